import { ANY_GOAL, checkBaseline } from '../../solve/baselines/index.js';
import { hasModems } from '../../solve/baselines/best.js';
import { goalOf } from '../../model/goals/index.js';
import { type Algorithm, resolveSettings } from '../../model/settings.js';
import { shapeProblem } from '../../model/shape.js';
import type { Problem } from '../../model/types.js';
import { checkCertify } from '../../model/validate.js';
import type { SolveOptions, Solver } from '../../solve/options.js';
import { createSolver } from '../../solve/solver.js';
import { printEachDirection } from '../directions.js';
import type { InputFlags } from '../input-flags.js';
import { openInput } from '../input.js';
import { untilInterrupted } from '../interrupt.js';
import { withPlanningFlags } from '../planning-flags.js';
import type { PlanningFlags } from '../planning-input.js';
import { showProgress, warn } from '../progress.js';
import type { MachineFlags, SettingFlags } from '../solver-flags.js';
import { type Certificates, findCertificates } from './certificates.js';
import { type Entry, Totals } from './compare-entry.js';
import { comparisonJson, comparisonTables } from './compare-summary.js';
import { warnOfFaults } from './solve.js';

interface CompareFlags extends InputFlags, PlanningFlags, MachineFlags, SettingFlags {
  algorithms?: Algorithm[];
  deadline?: number;
  json?: boolean;
}

/** Those that search no grid, and so stay quick as the users grow in number. */
const DEFAULT_ALGORITHMS: Algorithm[] = ['fipdb', 'fipdb-paper', 'flat', 'back-off', 'iwf', 'dsb', 'scale', 'wmmse'];

/** Solved first, so that no algorithm's time includes loading code. */
const WARM_UP: Problem = { gain: [[[1]], [[2]]], noise: 1, budget: 1 };

async function measure(solver: Solver, problem: Problem, users: number, options: SolveOptions): Promise<Entry> {
  await solver.solve(WARM_UP, { algorithm: options.algorithm });
  const totals = new Totals(users);
  const progress = showProgress();
  const run = await solver
    .stream(problem, (solution) => totals.add(solution), { ...options, onProgress: progress.update })
    .finally(progress.finish);
  return totals.entry(run);
}

async function compare(problem: Problem, flags: CompareFlags, signal: AbortSignal): Promise<string> {
  const shaped = shapeProblem(problem);
  const usual = !flags.goal || goalOf(flags.goal).isObjective ? DEFAULT_ALGORITHMS : ANY_GOAL;
  const algorithms =
    flags.algorithms ?? usual.filter((algorithm) => algorithm !== 'back-off' || hasModems(problem, flags));
  for (const algorithm of algorithms) checkBaseline(shaped, resolveSettings({ ...flags, algorithm }));

  checkCertify(resolveSettings(flags));
  const { certify, certifyNodes, ...plain } = { ...flags, signal, deadlineMs: flags.deadline };

  const solver = await createSolver({ ...flags, onWarning: warn });
  const entries: Entry[] = [];
  let bounds: Certificates | undefined;
  try {
    for (const algorithm of algorithms) {
      entries.push(await measure(solver, problem, shaped.users, { ...plain, algorithm }));
      if (signal.aborted) break;
    }
    // The proof runs apart, so that it neither improves an algorithm's answer nor adds to its time.
    if (certify) bounds = await findCertificates(solver, problem, { ...plain, certify, certifyNodes });
  } finally {
    await solver.dispose();
  }
  warnOfFaults(entries[0].run);
  if (entries.length < algorithms.length) warn(`Interrupted before ${algorithms.slice(entries.length).join(', ')}.`);
  return (flags.json ? comparisonJson : comparisonTables)(problem, shaped, entries, bounds);
}

/** Ctrl-C stops the algorithm that is running, and the comparison so far is printed. */
export function runCompare(path: string, given: CompareFlags): Promise<void> {
  return untilInterrupted((signal) =>
    printEachDirection(given, async (flags) => {
      const { problem, close } = await openInput(path, flags);
      return compare(await withPlanningFlags(problem, flags), { ...problem.settings, ...flags }, signal).finally(close);
    }),
  );
}
