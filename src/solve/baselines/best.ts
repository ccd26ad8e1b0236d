// A gain is stated over the best baseline, since one over a poor baseline says little.
import { goalOf } from '../../model/goals/index.js';
import { type Algorithm, type Goal, type Result, type Settings } from '../../model/settings.js';
import type { Problem } from '../../model/types.js';
import type { SolveOptions, Solver } from '../options.js';

export interface Achievement {
  goalValue: number;
  /** How many minimum rates are missed. */
  missed: number;
}

/** The algorithms in which each user looks after itself alone. Of equals, the first is taken for the best. */
export const BASELINES: Algorithm[] = ['back-off', 'flat', 'iwf'];

/** Sorts the best first. Power that is saved by missing minimum rates is no saving, so there the misses come first. */
export function bestFirst(goal: Goal): (a: Achievement, b: Achievement) => number {
  return (a, b) =>
    (goalOf(goal).needsMinRates && a.missed - b.missed) || goalOf(goal).sign * (b.goalValue - a.goalValue);
}

/** Whether `back-off` describes a problem's users: modems have a mask on real tones, and need not spend their budget. */
export function hasModems({ backOffMask, mask, toneSpacingHz }: Problem, { budgetMode }: Partial<Settings>): boolean {
  return budgetMode !== 'exact' && (backOffMask ?? (toneSpacingHz && mask)) !== undefined;
}

/** Solves one scenario with each baseline but the algorithm of the settings, under the same rules, and returns the best. */
export async function bestBaseline(
  solver: Solver,
  problem: Problem,
  settings: Settings,
  stop: Pick<SolveOptions, 'signal' | 'deadlineMs'> = {},
): Promise<Result> {
  const achievement = ({ goalValue, shortfall }: Result): Achievement => ({
    goalValue: goalValue[0],
    missed: shortfall.filter(Boolean).length,
  });
  const { goal, budgetMode, wholeBits, minRateMode } = settings;
  let best: Result | undefined;
  for (const algorithm of BASELINES) {
    if (algorithm === settings.algorithm || (algorithm === 'back-off' && !hasModems(problem, settings))) continue;
    const result = await solver.solve(problem, { algorithm, goal, budgetMode, wholeBits, minRateMode, ...stop });
    if (!best || bestFirst(goal)(achievement(result), achievement(best)) < 0) best = result;
  }
  return best!;
}
