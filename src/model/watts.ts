import { project } from './feasible.js';
import type { Batch, BudgetMode, Shape } from './types.js';

/** Watts, [B,K,N], in each user's own unit. */
export function fromWatts({ scenarios, tones, users }: Shape, unit: Float64Array, watts: Float64Array): Float32Array {
  const power = new Float32Array(watts.length);
  for (let first = 0, i = 0; first < scenarios * users; first += users) {
    for (let k = 0; k < tones; k++)
      for (let n = first; n < first + users; n++, i++) power[i] = unit[n] && watts[i] / unit[n];
  }
  return power;
}

/** The reverse, with float32's rounding repaired, so that the result is feasible. */
export function toWatts(batch: Batch, budgetMode: BudgetMode, unit: Float64Array, power: Float32Array): Float64Array {
  const { scenarios, tones, users } = batch;
  const watts = new Float64Array(power.length);
  for (let first = 0, i = 0; first < scenarios * users; first += users) {
    for (let k = 0; k < tones; k++) for (let n = first; n < first + users; n++, i++) watts[i] = power[i] * unit[n];
  }
  return project(batch, watts, budgetMode);
}
