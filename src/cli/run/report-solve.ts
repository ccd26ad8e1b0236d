import { basename } from 'node:path';
import { naming } from '../../formats/node/file-source.js';
import { openResult } from '../../formats/node/read-result.js';
import { editsNote, withEdits } from '../../formats/results/edits.js';
import type { StoredResult } from '../../formats/results/stored.js';
import { InputError } from '../../model/errors.js';
import { shapeProblem } from '../../model/shape.js';
import type { Shape } from '../../model/types.js';
import { findFault } from '../../model/validate.js';
import type { Report } from '../../report/content.js';
import { solveContent, type Solved } from '../../report/solve/content.js';
import { pickScenario, type ShownScenario } from '../../report/solve/scenario.js';
import { retrace, solveAfresh, storedAnswer } from '../../report/solve/solved.js';
import { createSolver } from '../../solve/solver.js';
import type { Solver } from '../../solve/options.js';
import type { InputFlags } from '../input-flags.js';
import { type Input, openInput } from '../input.js';
import { withPlanningFlags } from '../planning-flags.js';
import type { PlanningFlags } from '../planning-input.js';
import type { MachineFlags, SettingFlags } from '../solver-flags.js';
import { warn } from '../progress.js';

export interface ReportFlags extends InputFlags, PlanningFlags, MachineFlags, SettingFlags {
  output?: string;
  svg?: string;
  scenario?: number;
}

async function readSolved(
  path: string,
  stored: StoredResult,
  shape: Shape,
  scenario: ShownScenario,
  solver: Solver,
): Promise<Solved> {
  try {
    return await retrace(solver, scenario, storedAnswer(stored, shape, scenario), stored);
  } catch (error) {
    throw naming(path, error);
  }
}

/** A result alone has no channel to plot, and is the likeliest file to be given in place of a problem. */
async function openProblem(path: string, flags: ReportFlags): Promise<Input> {
  try {
    return await openInput(path, flags);
  } catch (error) {
    const stored = await openResult(path).catch(() => undefined);
    stored?.close();
    if (!stored?.status) throw error;
    throw new InputError(`${path} is a result. Give its problem first: fipdb report PROBLEM ${path}`);
  }
}

export async function solveReport(path: string, resultPath: string | undefined, flags: ReportFlags): Promise<Report> {
  const { problem: given, binder, close } = await openProblem(path, flags);
  let solver: Solver | undefined;
  let stored: Awaited<ReturnType<typeof openResult>> | undefined;
  try {
    stored = resultPath === undefined ? undefined : await openResult(resultPath);
    const edits = stored?.edits;
    if (edits) warn(editsNote(edits));
    const problem = await withPlanningFlags(edits ? withEdits(given, edits) : given, flags);
    const shape = shapeProblem(problem);
    const scenario = pickScenario(problem, edits ? 0 : (flags.scenario ?? 0), binder);
    const fault = findFault(scenario.batch, 'at-most');
    if (fault) throw new InputError(`${path}: ${fault}`);
    const { backend, threads, gpu, gpuMemory } = flags;
    solver = await createSolver({ backend, threads, gpu, gpuMemory, onWarning: warn });
    const solved = stored
      ? await readSolved(resultPath!, stored, shape, scenario, solver)
      : await solveAfresh(solver, scenario, flags);
    const which = edits || shape.scenarios > 1 ? `, scenario ${edits?.scenario ?? scenario.batch.first}` : '';
    return solveContent(`${binder?.name ?? basename(path)}${which}`, scenario, solved);
  } finally {
    await solver?.dispose();
    stored?.close();
    close();
  }
}
