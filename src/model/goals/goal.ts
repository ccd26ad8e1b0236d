// What a goal is. Each has a file of its own, and src/solve/goals turns any of them into a series of weighted sums.
// In both folders an array is [B,N] unless it says otherwise, so that a chunk allocates a few and a scenario none.
import type { Settings } from '../settings.js';
import type { Batch } from '../types.js';
import type { OneTone } from './one-tone.js';

/** Rate that a goal does not count still has this share of its worth, so that a user takes what costs the others nothing. */
export const TIE_SHARE = 1e-4;

/** One candidate of each scenario, summed over all tones. */
export interface Measure {
  bits: Float64Array;
  watts: Float64Array;
}

/** A measure from a backend, which also says how the bits would move. */
export interface Iterate extends Measure {
  /** The derivative of the bits in the logarithm of a factor on the user's own powers. */
  slope: Float64Array;
  /** The derivative of the bits in the logarithm of the user's weight, with all prices held. */
  response: Float64Array;
}

/** The multipliers as a goal sees them. It reads the first four, and sets the others. */
export interface Demands {
  /** What a bit was worth in the last weighted sum. */
  readonly weight: Float64Array;
  /** The bits that a user is expected to gain for a unit more of weight. */
  readonly rateSensitivity: Float64Array;
  /** The product of a constraint's multiplier and its slack that the update aims at, [B]. */
  readonly barrier: Float64Array;
  /** 1 for a user whose minimum rate the last update found too dear. */
  readonly isGivenUp: Float64Array;
  /** What a bit is worth to the goal itself. */
  readonly base: Float64Array;
  /** How fast that worth falls as the user's bits rise, once its powers have answered. It comes in as 0. */
  readonly curvature: Float64Array;
  /** The bits that a user must get. They come in as its minimum rate. */
  readonly need: Float64Array;
}

/** A goal as the outer loop sees it, for one chunk. Its methods look at scenario b alone. */
export interface Pursuit {
  /** Each user's weight in the first weighted sum. */
  weight: Float64Array;
  /** What each user's watt costs, in weighted bits, if it costs anything. `demand` may change it. */
  cost?: Float64Array;
  /** Whether it gives bits no worth of their own, so that only the ratios of the multipliers count. */
  isScaleFree?: boolean;
  /** 1 where users with a minimum rate are held at it, for the sake of the rest, [B]. */
  holds?: Uint8Array;
  /** Positive, and higher for a better answer. Minimum rates play no part in it. */
  merit(measure: Measure, b: number): number;
  /** Linearises the goal at an iterate. Returns what all of the goal is worth, in weighted bits. */
  demand(measure: Measure, demands: Demands, b: number): number;
}

export interface GoalDefinition {
  /** What its value is called. */
  name: string;
  unit: 'bits' | 'W' | 'dB' | 'bits/W';
  /** 1 if a higher value is better. */
  sign: 1 | -1;
  /** Whether its value is a result's `objective`, which is what the plain search and the rival algorithms maximise. */
  isObjective?: boolean;
  /** Whether its value is the weighted sum or the lowest of the rates, which a table of them shows. */
  isInRates?: boolean;
  /** Whether it is worth nothing while any user that it counts has no bits. */
  isFair?: boolean;
  /** Whether it has no value without minimum rates. */
  needsMinRates?: boolean;
  /** The same without the power that circuits draw. */
  needsCircuitPower?: boolean;
  /** Whether watts count against it, so that exact budgets leave it nothing to save. */
  savesPower?: boolean;
  /** Whether its value is how far the SNR gap can be widened. */
  widensGap?: boolean;
  /** Whether `certify` can bound it. */
  hasBound?: boolean;
  /** Its value in each scenario, [B], at powers [B,K,N] that carry `bits`, [B,N]. */
  values(batch: Batch, bits: Float64Array, power: Float64Array, wholeBits: boolean): Float64Array;
  /** For a goal that raises the lowest of bits / share: each user's share, or 0 if it does not count. */
  shares?(batch: Batch, plugged: Uint8Array): Float64Array;
  /** The optimal watts of a scenario of one tone, if they meet the minimum rates. */
  closedForm?(tone: OneTone): Float64Array | undefined;
  /** `plugged` is 1 for a user that can carry anything. */
  pursue(batch: Batch, plugged: Uint8Array, settings: Pick<Settings, 'minRateMode'>): Pursuit;
}

/** One number for each scenario. */
export function perScenario({ scenarios }: Batch, valueOf: (b: number) => number): Float64Array {
  return new Float64Array(scenarios).map((_, b) => valueOf(b));
}

/** Over the users of scenario b. */
export function sum(values: Float64Array, users: number, b: number): number {
  let total = 0;
  for (let i = b * users; i < (b + 1) * users; i++) total += values[i];
  return total;
}

/** The positive root x of x·(offset + sensitivity·x) = product, in a form that subtracts nothing. */
export function balance(offset: number, sensitivity: number, product: number): number {
  const root = Math.sqrt(offset * offset + 4 * sensitivity * product);
  return offset > 0 ? (2 * product) / (offset + root) : (root - offset) / (2 * sensitivity);
}
