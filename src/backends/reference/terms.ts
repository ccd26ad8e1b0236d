import type { UserScales } from '../../model/scales.js';
import type { Batch } from '../../model/types.js';
import type { Terms } from '../backend.js';

/** The terms of the batch's weighted sum of rates. Each scenario's largest weight becomes 1. */
export function termsOf(batch: Batch, scales: UserScales): Terms {
  const { users, weight } = batch;
  const { rateScale, allowance, exact } = scales;
  const { length } = weight;
  const scaled = new Float32Array(length);
  for (let first = 0; first < length; first += users) {
    const end = first + users;
    let largest = Number.MIN_VALUE;
    for (let i = first; i < end; i++) if (weight[i] * rateScale[i] > largest) largest = weight[i] * rateScale[i];
    for (let i = first; i < end; i++) scaled[i] = (weight[i] * rateScale[i]) / largest;
  }
  return { weight: scaled, price: new Float32Array(length), allowance: new Float32Array(allowance), exact };
}
