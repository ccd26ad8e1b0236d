// Minimum rates, and the compromise when they cannot all be met.
import { directGain } from '../gains.js';
import { shortfallOf, type Merit } from '../goal-value.js';
import { maxSinrOf } from '../scales.js';
import { withinCeilings } from '../score.js';
import type { Batch } from '../types.js';
import { waterFill } from '../water-fill.js';
import { sum } from './goal.js';

/** Targets are aimed at with this to spare, for float32's rounding. */
const ROUNDING = 1 + 1e-5;
/** When targets are missed, 1% more rate for a user that is short is worth this many percent of the goal. */
const PENALTY_WEIGHT = 1e4;
/** The same for a target that its user could not meet even alone. It must not cost the others theirs. */
export const HOPELESS_PENALTY_WEIGHT = 100;

/** Whether user n of scenario b meets its minimum rate alone, at these watts on each tone or at one level on all. */
function sufficesAlone(
  batch: Batch,
  n: number,
  b: number,
  maxSinr: number,
  level: number,
  power?: Float64Array,
): boolean {
  const { tones, users, noise, selfGain, mask, gap } = batch;
  const target = batch.minBits[b * users + n];
  // `excess` is a product of 1 + ratio, less 1, which saves most of the logarithms.
  let bits = 0;
  let excess = 0;
  for (let k = 0, i = b * tones * users + n; k < tones && bits < target; k++, i += users) {
    const watts = Math.min(mask[i], power ? power[k] : level);
    const ratio = Math.min(maxSinr, (watts * directGain(batch, i)) / (gap * (noise[i] + (selfGain?.[i] ?? 0) * watts)));
    excess += ratio + excess * ratio;
    if (excess < 1e20 && k < tones - 1) continue;
    bits += Math.log1p(excess) / Math.LN2;
    excess = 0;
  }
  return shortfallOf(target, bits) === 0;
}

/** Whether user n of scenario b could meet its minimum rate if all others were silent. */
function isWithinReach(batch: Batch, n: number, b: number, maxSinr: number): boolean {
  const { tones, users, noise, mask, gap } = batch;
  const budget = batch.budget[b * users + n];
  if (sufficesAlone(batch, n, b, maxSinr, budget / tones)) return true;
  if (!sufficesAlone(batch, n, b, maxSinr, budget)) return false;
  const all = new Float64Array(4 * tones);
  const [power, interference, limit, price] = [0, 1, 2, 3].map((j) => all.subarray(j * tones, (j + 1) * tones));
  for (let k = 0, i = b * tones * users + n; k < tones; k++, i += users) {
    interference[k] = Math.min((gap * noise[i]) / directGain(batch, i), 1e100);
    limit[k] = Math.min(mask[i], budget, maxSinr * interference[k]);
  }
  waterFill({ interference, limit, price }, { weight: 1, budget, isExact: false, guess: tones / budget / 2 }, power);
  return sufficesAlone(batch, n, b, maxSinr, 0, power);
}

export interface PenalisedMerit extends Merit {
  /** The score without what the missed targets cost. */
  ofGoal: number;
  /** 1 and the penalty weights of the missed targets: how much the score moves for a share of rate. */
  penaltyWeight: number;
  /** What users lack of targets within their reach, as a share of all the bits that are carried or wanted. */
  missed: number;
}

/** The minimum rates of a chunk. */
export class Targets {
  /** Bits per symbol. It is 0 for a user that has none, or is unplugged, and at most its ceiling. */
  readonly bits: Float64Array;
  /** The bits to aim at: the targets, and more where whole bits have been seen to lose some. */
  readonly wanted: Float64Array;
  /** Each is 0 until `penaltyWeightOf` or `markReachable` has found it, since that may take a pass over the tones. */
  private readonly penaltyWeight: Float64Array;
  private readonly maxSinr: number;

  constructor(
    private readonly batch: Batch,
    plugged: Uint8Array,
  ) {
    this.bits = withinCeilings(
      batch,
      batch.minBits.map((bits, i) => bits * plugged[i]),
    );
    this.wanted = this.bits.map((bits) => bits * ROUNDING);
    this.penaltyWeight = new Float64Array(plugged.length);
    this.maxSinr = maxSinrOf(batch);
  }

  hasAny(b: number): boolean {
    return sum(this.bits, this.batch.users, b) > 0;
  }

  /** A target that feasible powers meet with these bits is within its user's reach. */
  markReachable(bits: Float64Array): void {
    for (let i = 0; i < bits.length; i++) if (bits[i] >= this.bits[i]) this.penaltyWeight[i] = PENALTY_WEIGHT;
  }

  penaltyWeightOf(i: number): number {
    const { batch } = this;
    const { users } = batch;
    return (this.penaltyWeight[i] ||= isWithinReach(batch, i % users, Math.floor(i / users), this.maxSinr)
      ? PENALTY_WEIGHT
      : HOPELESS_PENALTY_WEIGHT);
  }

  isHopeless(i: number): boolean {
    return this.bits[i] > 0 && this.penaltyWeightOf(i) === HOPELESS_PENALTY_WEIGHT;
  }

  /** What scenario b misses of `wanted` costs its logarithm, so users that are short share the loss in proportion. */
  meritOf(bits: Float64Array, b: number, goalMerit: number, wanted = this.bits): PenalisedMerit {
    const { users } = this.batch;
    const ofGoal = Math.log(goalMerit + Number.MIN_VALUE);
    const merit = { isMet: true, score: ofGoal, ofGoal, penaltyWeight: 1, missed: 0 };
    let total = Number.MIN_VALUE;
    for (let i = b * users; i < (b + 1) * users; i++) {
      total += Math.max(wanted[i], bits[i]);
      if (bits[i] >= wanted[i] || shortfallOf(wanted[i], bits[i]) === 0) continue;
      const penaltyWeight = this.penaltyWeightOf(i);
      merit.penaltyWeight += penaltyWeight;
      merit.score += penaltyWeight * Math.log(bits[i] / wanted[i] + 1e-30);
      if (penaltyWeight === HOPELESS_PENALTY_WEIGHT) total -= wanted[i];
      else merit.missed += wanted[i] - bits[i];
    }
    merit.isMet = merit.missed === 0;
    if (!merit.isMet) merit.missed /= total;
    return merit;
  }
}
