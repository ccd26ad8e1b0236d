import type { Chunk, Population, Terms } from '../../backends/backend.js';
import { evenSplit } from '../../model/groups.js';
import type { UserScales } from '../../model/scales.js';
import type { Settings } from '../../model/settings.js';
import type { Deadline } from '../../model/stop.js';
import type { Batch } from '../../model/types.js';
import type { Plan } from './plan.js';

/** A chunk on a backend, and how to search it. */
export interface Context {
  batch: Batch;
  scales: UserScales;
  chunk: Chunk;
  plan: Plan;
  settings: Settings;
  deadline: Deadline;
  /**
   * Shown the candidates every few rounds. It tells whether any has run a round since it last looked. `rounds`, [B],
   * takes the place of the chunk's own count.
   */
  watch?: (chunk: Chunk, population: Population, rounds?: ArrayLike<number>) => Promise<boolean>;
}

/** The terms of a weighted sum of rates, with `weight` [B,N]. Each scenario's largest weight becomes 1. */
export function termsOf({ batch, scales }: Context, weight: Float64Array): Terms {
  const { users } = batch;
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

/** The terms of the batch's own weighted sum, in which groups split their budgets evenly. */
export function evenTermsOf(context: Context): Terms {
  const { batch, scales } = context;
  const terms = termsOf(context, batch.weight);
  evenSplit(batch).budget.forEach((watts, i) => {
    if (watts < batch.budget[i])
      terms.allowance[i] = Math.min(terms.allowance[i], watts / scales.unit[i] / batch.tones || 0);
  });
  return terms;
}
