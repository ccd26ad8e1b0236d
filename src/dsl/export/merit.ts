// What the search for masks maximises.
import type { Settings } from '../../model/settings.js';
import type { Batch } from '../../model/types.js';

/** Each line's bits per symbol and watts. */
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
/** A rate that the goal does not count still has this weight, so that a line takes what costs the others nothing. */
const TIE_WEIGHT = 1e-4;
/** A minimum is aimed at with this share to spare, for what the cells get wrong. */
const SPARE = 1e-3;
const FIRST_PENALTY = 10;

function dot(weights: ArrayLike<number>, values: ArrayLike<number>): number {
  let sum = 0;
  for (let n = 0; n < values.length; n++) sum += weights[n] * values[n];
  return sum;
}

/** The goal's value, relative to that of the optimised spectra. */
export function valueOf(batch: Batch, settings: Settings, planned: Outcome): Value {
  const { weight, minBits, fixed } = batch;
  const lines = [...weight.keys()].filter((n) => !fixed[n] && planned.bits[n] > 0);
  const linear = (weights: ArrayLike<number>, key: keyof Outcome): Value => {
    const whole = dot(weights, planned[key]) || 1;
    return (outcome) => dot(weights, outcome[key]) / whole;
  };
  const lowestShare = (among: number[], of: (n: number) => number): Value => {
    const sumOfRates = linear(weight, 'bits');
    return (outcome) => {
      const shares = among.map((n) => outcome.bits[n] / of(n));
      const lowest = Math.min(...shares);
      const sum = shares.reduce((sum, share) => sum + Math.exp(SHARPNESS * (lowest - share)), 0);
      return (among.length > 0 ? lowest - Math.log(sum) / SHARPNESS : 0) + SUM_SHARE * sumOfRates(outcome);
    };
  };
  switch (settings.goal) {
    case 'max-min': {
      const lowest = Math.min(...lines.map((n) => planned.bits[n]));
      return lowestShare(lines, () => lowest);
    }
    case 'max-margin':
      return lowestShare(
        lines.filter((n) => minBits[n] > 0),
        (n) => Math.min(minBits[n], planned.bits[n]),
      );
    case 'proportional-fair': {
      const total = lines.reduce((sum, n) => sum + weight[n], 0) || 1;
      return ({ bits }) => lines.reduce((sum, n) => sum + weight[n] * Math.log(Math.max(bits[n], 1e-9)), 0) / total;
    }
    case 'least-power': {
      const power = linear(
        fixed.map((isFixed) => 1 - isFixed),
        'watts',
      );
      return (outcome) => -Math.log(Math.max(power(outcome), 1e-9));
    }
    default: {
      const holds = settings.minRateMode === 'hold' && lines.some((n) => weight[n] > 0 && minBits[n] === 0);
      return linear(
        weight.map((own, n) => (holds && minBits[n] > 0 ? TIE_WEIGHT * own : own)),
        'bits',
      );
    }
  }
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
