// What a goal is. Each has a file of its own, and multipliers.ts turns any of them into a series of weighted sums.
import type { Settings } from '../problem/settings.js';
import type { Batch } from '../problem/types.js';
import type { OneTone } from './one-tone.js';

/** Rate that a goal does not count still has this share of its worth, so that a user takes what costs the others nothing. */
export const TIE_SHARE = 1e-4;

/** One candidate of one scenario, summed over all tones. Arrays are [N]. */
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
  /** The logarithm of the factor by which the gap was widened for it. */
  widening: number;
}

/** The multipliers as a goal sees them. It reads the first three, and sets the others. Arrays are [N]. */
export interface Demands {
  /** What a bit was worth in the last weighted sum. */
  readonly weight: Float64Array;
  /** The bits that a user is expected to gain for a unit more of weight. */
  readonly compliance: Float64Array;
  /** The product of a constraint's multiplier and its slack that the update aims at. */
  readonly barrier: number;
  /** What a bit is worth to the goal itself. */
  readonly base: Float64Array;
  /** How fast that worth falls as the user's bits rise, once its powers have answered. It comes in as 0. */
  readonly curvature: Float64Array;
  /** The bits that a user must get. They come in as its minimum rate. */
  readonly need: Float64Array;
}

/** The goal of one scenario. */
export interface Goal {
  /** Each user's weight in the first weighted sum, [N]. */
  weight: Float64Array;
  /** What a watt costs, in weighted bits. */
  powerCost: number;
  /** Whether users with a minimum rate are held at it, for the sake of the rest. */
  holds?: boolean;
  /** The users whose lowest rate is maximised, if any. */
  fair: number[];
  /** Positive, and higher for a better answer. Minimum rates play no part in it. */
  merit(measure: Measure): number;
  /** Linearises the goal at an iterate. Returns what all of the goal is worth, in weighted bits. */
  demand(iterate: Iterate, demands: Demands): number;
  /** How far to widen the gap after the last `demand`, as a logarithm. */
  widening?(): number;
}

/** `plugged` is the users that can carry anything. */
export type CreateGoal = (scenario: Batch, plugged: number[], settings: Settings) => Goal;

/** The optimal watts of a scenario of one tone, if they meet the minimum rates. Some goals have such a closed form. */
export type ClosedForm = (tone: OneTone) => Float64Array | undefined;

export function sum(values: Float64Array): number {
  let total = 0;
  for (let n = 0; n < values.length; n++) total += values[n];
  return total;
}

export function dot(a: Float64Array, b: Float64Array): number {
  let total = 0;
  for (let n = 0; n < a.length; n++) total += a[n] * b[n];
  return total;
}

/** Deals out arrays of zeros from a few buffers. A buffer for each would cost a small scenario more than its algebra. */
export function slicer(): (length: number) => Float64Array {
  let [buffer, used] = [new ArrayBuffer(0), 0];
  return (length) => {
    if (used + 8 * length > buffer.byteLength) [buffer, used] = [new ArrayBuffer(256 * 8 * length), 0];
    used += 8 * length;
    return new Float64Array(buffer, used - 8 * length, length);
  };
}

/** The positive root x of x·(offset + compliance·x) = product, in a form that subtracts nothing. */
export function balance(offset: number, compliance: number, product: number): number {
  const root = Math.sqrt(offset * offset + 4 * compliance * product);
  return offset > 0 ? (2 * product) / (offset + root) : (root - offset) / (2 * compliance);
}
