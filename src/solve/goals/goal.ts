// What a goal is. Each has a file of its own, and multipliers.ts turns any of them into a series of weighted sums.
// In this folder an array is [B,N] unless it says otherwise, so that a chunk allocates a few and a scenario none.
import type { Settings } from '../../model/settings.js';
import type { Batch } from '../../model/types.js';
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
  /** The logarithm of the factor by which the gap was widened for it, [B]. */
  widening: Float64Array;
}

/** The multipliers as a goal sees them. It reads the first three, and sets the others. */
export interface Demands {
  /** What a bit was worth in the last weighted sum. */
  readonly weight: Float64Array;
  /** The bits that a user is expected to gain for a unit more of weight. */
  readonly compliance: Float64Array;
  /** The product of a constraint's multiplier and its slack that the update aims at, [B]. */
  readonly barrier: Float64Array;
  /** What a bit is worth to the goal itself. */
  readonly base: Float64Array;
  /** How fast that worth falls as the user's bits rise, once its powers have answered. It comes in as 0. */
  readonly curvature: Float64Array;
  /** The bits that a user must get. They come in as its minimum rate. */
  readonly need: Float64Array;
}

/** The goal of a chunk. Its methods look at scenario b alone. */
export interface Goal {
  /** Each user's weight in the first weighted sum. */
  weight: Float64Array;
  /** What a watt costs, in weighted bits. */
  powerCost: number;
  /** 1 where users with a minimum rate are held at it, for the sake of the rest, [B]. */
  holds?: Uint8Array;
  /** How far to widen the gap after the last `demand`, as a logarithm, [B]. */
  margin?: Float64Array;
  /** Positive, and higher for a better answer. Minimum rates play no part in it. */
  merit(measure: Measure, b: number): number;
  /** Linearises the goal at an iterate. Returns what all of the goal is worth, in weighted bits. */
  demand(iterate: Iterate, demands: Demands, b: number): number;
}

/** `plugged` is 1 for a user that can carry anything. `plain` is the bits without minimum rates, once they are known. */
export type CreateGoal = (batch: Batch, plugged: Uint8Array, settings: Settings, plain?: Float64Array) => Goal;

/** The optimal watts of a scenario of one tone, if they meet the minimum rates. Some goals have such a closed form. */
export type ClosedForm = (tone: OneTone) => Float64Array | undefined;

/** Over the users of scenario b. */
export function sum(values: Float64Array, users: number, b: number): number {
  let total = 0;
  for (let i = b * users; i < (b + 1) * users; i++) total += values[i];
  return total;
}

/** The positive root x of x·(offset + compliance·x) = product, in a form that subtracts nothing. */
export function balance(offset: number, compliance: number, product: number): number {
  const root = Math.sqrt(offset * offset + 4 * compliance * product);
  return offset > 0 ? (2 * product) / (offset + root) : (root - offset) / (2 * compliance);
}
