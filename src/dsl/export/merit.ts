// What the search for masks maximises.
import { goalOf } from '../../model/goals/index.js';
import { withinCeilings } from '../../model/score.js';
import type { Settings } from '../../model/settings.js';
import type { Batch } from '../../model/types.js';

/** Each line's bits per symbol, which are not cut to its ceiling, and watts. */
export interface Outcome {
  bits: Float64Array;
  watts: Float64Array;
}

/** Larger is better, and a change of 0.01 is about one percent. */
export type Value = (outcome: Outcome) => number;

/** The soft minimum of rates tells apart those that differ by more than about the inverse of this. */
const SHARPNESS = 200;
/** Beside it the sum of rates counts this much, or the other lines would give up a lot for very little. */
const SUM_SHARE = 0.02;
/** A minimum is aimed at with this share to spare, for what the cells get wrong. */
const SPARE = 1e-3;
const FIRST_PENALTY = 10;

function dot(weights: ArrayLike<number>, values: ArrayLike<number>): number {
  let sum = 0;
  for (let n = 0; n < values.length; n++) sum += weights[n] * values[n];
  return sum;
}

/** The goal's value, relative to that of the optimised spectra. A lowest share is smoothed. */
export function valueOf(batch: Batch, settings: Settings, planned: Outcome): Value {
  const goal = goalOf(settings.goal);
  const isServed = Uint8Array.from(planned.bits, (bits, n) => Number(bits > 0 && !batch.fixed[n]));
  const shares = goal.shares?.(batch, isServed);
  if (!shares) {
    const { merit } = goal.pursue(batch, isServed, settings);
    const whole = merit(planned, 0) || 1;
    return (outcome) => Math.log(merit(outcome, 0) / whole + Number.MIN_VALUE);
  }
  const lines = [...shares.keys()].filter((n) => shares[n] > 0);
  const ratesOf = ({ bits }: Outcome): Float64Array => withinCeilings(batch, bits.slice());
  const rates = ratesOf(planned);
  const level = Math.min(...lines.map((n) => rates[n] / shares[n]));
  const sumOfRates = dot(batch.weight, rates) || 1;
  return (outcome) => {
    const bits = ratesOf(outcome);
    const reached = lines.map((n) => bits[n] / (level * shares[n]));
    const lowest = Math.min(...reached);
    const sum = reached.reduce((sum, share) => sum + Math.exp(SHARPNESS * (lowest - share)), 0);
    const softLowest = lines.length > 0 ? lowest - Math.log(sum) / SHARPNESS : 0;
    return softLowest + (SUM_SHARE * dot(batch.weight, bits)) / sumOfRates;
  };
}

/** The augmented Lagrangian's term for minimum rates. */
export class Floors {
  private readonly multipliers: Float64Array;
  private penalty = FIRST_PENALTY;

  /** Bits per symbol, with 0 for none. */
  constructor(private readonly floors: Float64Array) {
    this.multipliers = new Float64Array(floors.length);
  }

  private multiplierAt(bits: Float64Array, n: number): number {
    if (this.floors[n] === 0) return 0;
    return Math.max(0, this.multipliers[n] + this.penalty * (1 + SPARE - bits[n] / this.floors[n]));
  }

  cost(bits: Float64Array): number {
    let sum = 0;
    for (let n = 0; n < bits.length; n++) sum += this.multiplierAt(bits, n) ** 2;
    return sum / (2 * this.penalty);
  }

  /** The sum of the shares by which the floors are missed. */
  shortfall(bits: Float64Array): number {
    return this.floors.reduce((sum, floor, n) => sum + (bits[n] < floor ? 1 - bits[n] / floor : 0), 0);
  }

  update(bits: Float64Array): void {
    this.multipliers.set(bits.map((_, n) => this.multiplierAt(bits, n)));
    if (this.shortfall(bits) > 0) this.penalty *= 2;
  }
}
