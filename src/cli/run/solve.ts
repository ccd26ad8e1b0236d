import { openResultFile } from '../../formats/node/result-file.js';
import { shapeProblem } from '../../model/shape.js';
import type { RunInfo } from '../../model/settings.js';
import type { ArrayInput, Problem } from '../../model/types.js';
import { bestBaseline } from '../../solve/baselines/best.js';
import { createSolver } from '../../solve/solver.js';
import { printEachDirection } from '../directions.js';
import type { InputFlags } from '../input-flags.js';
import { openInputToSolve } from '../input.js';
import { untilInterrupted } from '../interrupt.js';
import { withPlanningFlags } from '../planning-flags.js';
import type { PlanningFlags } from '../planning-input.js';
import { showProgress, warn } from '../progress.js';
import { compileSparingly } from '../short-run.js';
import type { MachineFlags, SettingFlags } from '../solver-flags.js';
import { summaryJson, summaryTable, Tally } from './solve-summary.js';

interface SolveFlags extends InputFlags, PlanningFlags, MachineFlags, SettingFlags {
  output?: string;
  json?: boolean;
  start?: string;
  deadline?: number;
}

/** A batch may have thousands of invalid scenarios. The result file lists them all. */
const MOST_FAULTS_SHOWN = 5;

export function warnOfFaults({ faults }: RunInfo): void {
  for (const fault of faults.slice(0, MOST_FAULTS_SHOWN)) warn(`Skipped: ${fault}`);
  if (faults.length > MOST_FAULTS_SHOWN) warn(`Skipped ${faults.length - MOST_FAULTS_SHOWN} more invalid scenarios.`);
}

async function solveAndSummarise(
  problem: Problem,
  earlier: { power: ArrayInput; close(): void } | undefined,
  flags: SolveFlags,
  signal: AbortSignal,
): Promise<string> {
  const shaped = shapeProblem(problem);
  const solver = await createSolver({ ...flags, onWarning: warn });
  const progress = showProgress();
  let file: ReturnType<typeof openResultFile> | undefined;
  try {
    file = flags.output === undefined ? undefined : openResultFile(flags.output, shaped, problem);
    const tally = new Tally(shaped);
    const options = {
      ...flags,
      start: earlier?.power,
      signal,
      deadlineMs: flags.deadline,
      onProgress: progress.update,
    };
    if ((flags.algorithm ?? 'fipdb') === 'fipdb' && !flags.certify) void compileSparingly();
    const run = await solver.stream(
      problem,
      (solution, first) => {
        file?.write(solution, first);
        tally.add(solution, first);
      },
      options,
    );
    progress.finish();
    // The result may take its place, and Windows replaces no open file.
    earlier?.close();
    file?.finish(run);
    warnOfFaults(run);
    if (flags.json) return summaryJson(problem, tally, run);
    if (shaped.scenarios > 1 || run.faults.length > 0) return summaryTable(problem, tally, run);
    const baseline = await bestBaseline(solver, problem, run.settings, { signal, deadlineMs: flags.deadline });
    return summaryTable(problem, tally, run, baseline);
  } finally {
    progress.finish();
    file?.abandon();
    await solver.dispose();
  }
}

/** Ctrl-C stops the search, and the best answer so far is written as usual. */
export function runSolve(path: string, given: SolveFlags): Promise<void> {
  return untilInterrupted((signal) =>
    printEachDirection(given, async (flags) => {
      const input = await openInputToSolve(path, flags);
      const earlier =
        flags.start === undefined
          ? undefined
          : await (await import('../../formats/node/read-result.js')).openResult(flags.start, { mayBeReplaced: true });
      const summary = await solveAndSummarise(await withPlanningFlags(input.problem, flags), earlier, flags, signal);
      input.close();
      return summary;
    }),
  );
}
