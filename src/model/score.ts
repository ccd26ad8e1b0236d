import { directGain, interferenceAt } from './gains.js';
import type { Batch, Shape } from './types.js';

function sinrAt(batch: Batch, power: Float64Array, i: number): number {
  return (directGain(batch, i) * power[i]) / (batch.gap * interferenceAt(batch, power, i));
}

/** Each user's signal to interference and noise ratio on each tone, divided by the gap, [B,K,N]. */
export function sinr(batch: Batch, power: Float64Array): Float64Array {
  return power.map((_, i) => sinrAt(batch, power, i));
}

/** The bits that receiver i loads: the paper's equation (2), up to the cap. */
export function bitsAt(batch: Batch, power: Float64Array, i: number): number {
  return Math.min(Math.log1p(sinrAt(batch, power, i)) / Math.LN2, batch.maxBitsPerTone);
}

/** The bits that each user loads on each tone, [B,K,N]. */
export function bitLoading(batch: Batch, power: Float64Array): Float64Array {
  const bits = new Float64Array(power.length);
  for (let i = 0; i < bits.length; i++) bits[i] = bitsAt(batch, power, i);
  return bits;
}

/** Sums a [B,K,N] array over its tones, to [B,N]. */
export function sumOverTones({ scenarios, tones, users }: Shape, values: Float64Array): Float64Array {
  const sums = new Float64Array(scenarios * users);
  for (let b = 0, i = 0; b < scenarios; b++) {
    for (let k = 0; k < tones; k++) for (let n = 0; n < users; n++) sums[b * users + n] += values[i++];
  }
  return sums;
}

/** Cuts each user's bits per symbol, [B,N], to its ceiling, in place. */
export function withinCeilings({ ceilingBits }: Batch, bits: Float64Array): Float64Array {
  ceilingBits?.forEach((most, i) => (bits[i] = Math.min(bits[i], most)));
  return bits;
}

/** Bits per symbol of each user, [B,N]. */
export function userBits(batch: Batch, power: Float64Array): Float64Array {
  return withinCeilings(batch, sumOverTones(batch, bitLoading(batch, power)));
}

/** A tone that was given just the power for a whole number of bits may fall this far short by rounding. */
export const BIT_TOLERANCE = 1e-9;

/** Bits per symbol of each user if every tone carries whole bits, [B,N]. */
export function wholeBitsOf(batch: Batch, power: Float64Array): Float64Array {
  const loading = bitLoading(batch, power).map((bits) => Math.floor(bits + BIT_TOLERANCE));
  return withinCeilings(batch, sumOverTones(batch, loading));
}

/** The weighted sum of each scenario's bits, [B]. */
export function objectives({ scenarios, users, weight }: Batch, bits: Float64Array): Float64Array {
  const sums = new Float64Array(scenarios);
  for (let b = 0, i = 0; b < scenarios; b++) for (let n = 0; n < users; n++, i++) sums[b] += weight[i] * bits[i];
  return sums;
}
