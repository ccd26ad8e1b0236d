// A gain is stated over the best baseline, since one over a poor baseline says little.
import { readBatch } from '../../model/batch.js';
import { flatPower } from '../../model/feasible.js';
import { goalOf, goalValues } from '../../model/goals/index.js';
import { shortfallOf } from '../../model/goal-value.js';
import { evenSplit } from '../../model/groups.js';
import { userBits, wholeBitsOf } from '../../model/score.js';
import { type Goal, type Settings } from '../../model/settings.js';
import type { ShapedProblem } from '../../model/shape.js';
import type { Batch } from '../../model/types.js';
import { modemPower, underBackOff } from './back-off.js';

export interface Standing {
  goalValue: number;
  /** How many minimum rates are missed. */
  missed: number;
}

/** Sorts the best first. Power that is saved by missing minimum rates is no saving, so there the misses come first. */
export function bestFirst(goal: Goal): (a: Standing, b: Standing) => number {
  return (a, b) =>
    (goalOf(goal).needsMinRates && a.missed - b.missed) || goalOf(goal).sign * (b.goalValue - a.goalValue);
}

export interface PlainBaseline extends Standing {
  algorithm: 'flat' | 'back-off';
  power: Float64Array;
  bits: Float64Array;
}

/** For one scenario, the better of flat spectra and, if it has settings for that, power back-off. Neither needs a solve. */
export function bestPlainBaseline(problem: ShapedProblem, batch: Batch, settings: Settings): PlainBaseline {
  const scored = (algorithm: PlainBaseline['algorithm'], power: Float64Array): PlainBaseline => {
    const bits = (settings.wholeBits ? wholeBitsOf : userBits)(batch, power);
    const missed = bits.filter((own, n) => shortfallOf(batch.minBits[n], own) > 0).length;
    return { algorithm, power, bits, missed, goalValue: goalValues(batch, settings, bits, power)[0] };
  };
  const flat = scored('flat', flatPower(batch, settings.budgetMode));
  if (!problem.arrays.backOffMask || settings.budgetMode === 'exact' || settings.algorithm === 'back-off') return flat;
  const { mask } = readBatch({ ...underBackOff(problem), cancellationDb: 0 });
  return [scored('back-off', modemPower(evenSplit({ ...batch, mask }))), flat].sort(bestFirst(settings.goal))[0];
}
