import type { Chunk, Population, Terms } from '../../backends/backend.js';
import type { Host } from '../../backends/host.js';
import { evenSplit } from '../../model/limits.js';
import type { UserScales } from '../../model/scales.js';
import type { Settings } from '../../model/settings.js';
import type { Deadline } from '../../model/stop.js';
import type { Batch } from '../../model/types.js';
import type { Plan } from './plan.js';

/** A chunk on a backend, and how to search it. */
export interface Context {
  host: Host;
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
  /** 1 for the scenarios that a search without a start is for, if not all, [B]. */
  among?: Uint8Array;
  /** Takes the place of `whereSmooth` in a recording, which cannot look at the chunk. */
  whereSmooth?: (isSmooth: boolean, work: Branch) => Promise<void>;
}

/** Work on some of the scenarios, which are selected when it begins and whenever it calls `select`. */
export type Branch = (select: () => void) => Promise<void>;

/** Runs `work` on the scenarios that are smooth, or on the others, if there are any. */
export async function whereSmooth(context: Context, isSmooth: boolean, work: Branch): Promise<void> {
  const { chunk, plan } = context;
  if (isSmooth && !plan.middle) return;
  if (context.whereSmooth) return context.whereSmooth(isSmooth, work);
  const selected = chunk.smooth.map((smooth, b) => Number(smooth > 0 === isSmooth && context.among?.[b] !== 0));
  if (!selected.includes(1)) return;
  chunk.select(selected);
  await work(() => chunk.select(selected));
}

/** The terms of the batch's own weighted sum, in which groups split their budgets evenly. */
export function evenTermsOf(context: Context): Terms {
  const { host, batch, scales } = context;
  const terms = host.termsOf(batch, scales);
  evenSplit(batch).budget.forEach((watts, i) => {
    if (watts < batch.budget[i])
      terms.allowance[i] = Math.min(terms.allowance[i], watts / scales.unit[i] / batch.tones || 0);
  });
  return terms;
}
