import { basename } from 'node:path';
import { naming } from '../../formats/node/file-source.js';
import { openResult } from '../../formats/node/read-result.js';
import { InputError } from '../../problem/errors.js';
import { shapeProblem } from '../../problem/shape.js';
import type { Shape } from '../../problem/types.js';
import { findFault } from '../../problem/validate.js';
import type { Report } from '../../report/content.js';
import { solveContent, type Solved } from '../../report/solve/content.js';
import { pickScenario, type Scenario } from '../../report/solve/scenario.js';
import { retrace, solveAfresh, storedAnswer } from '../../report/solve/solved.js';
import { createSolver } from '../../solver/solver.js';
import type { Solver } from '../../solver/options.js';
import type { ReportFlags } from '../commands/report.js';
import { openInput } from '../input.js';
import { warn } from '../progress.js';

async function readSolved(path: string, shape: Shape, scenario: Scenario, solver: Solver): Promise<Solved> {
  const stored = await openResult(path);
  try {
    return await retrace(solver, scenario, storedAnswer(stored, shape, scenario), stored);
  } catch (error) {
    throw naming(path, error);
  } finally {
    stored.close();
  }
}

export async function solveReport(path: string, resultPath: string | undefined, flags: ReportFlags): Promise<Report> {
  const { problem, binder, close } = await openInput(path, flags);
  const solver = await createSolver({ backend: flags.backend, threads: flags.threads, onWarning: warn });
  try {
    const shape = shapeProblem(problem);
    const scenario = pickScenario(problem, flags.scenario ?? 0, binder);
    const fault = findFault(scenario.batch, 'at-most');
    if (fault) throw new InputError(`${path}: ${fault}`);
    const solved =
      resultPath === undefined
        ? await solveAfresh(solver, scenario, flags)
        : await readSolved(resultPath, shape, scenario, solver);
    const which = shape.scenarios > 1 ? `, scenario ${scenario.batch.first}` : '';
    return solveContent(`${binder?.name ?? basename(path)}${which}`, scenario, solved);
  } finally {
    await solver.dispose();
    close();
  }
}
