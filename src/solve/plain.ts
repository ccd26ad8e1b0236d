// The plain solve: a weighted sum, from a loaded chunk to scored watts. chunk.ts runs it, and recorded.ts records it. So
// nothing here may look at a number that a kernel has written.
import type { Reading, Terms } from '../backends/backend.js';
import type { Score } from '../backends/host.js';
import { evenSplit } from '../model/limits.js';
import { trimsToCap } from '../model/settings.js';
import { fromWatts } from '../model/watts.js';
import { runBatched } from './baselines/batched.js';
import type { Context } from './search/context.js';
import { search } from './search/search.js';

export interface Found extends Omit<Reading, 'power'> {
  /** Feasible watts, [B,K,N]. */
  power: Float64Array;
}

/** Searches a loaded chunk for a weighted sum, from the flat spectrum or from `given` watts. */
export async function searchFrom(
  context: Context,
  terms: Terms,
  given?: Float64Array,
  room?: Float32Array,
): Promise<Reading> {
  const { batch, scales, chunk, plan } = context;
  const best = chunk.create(plan.allTones, 1);
  if (given) chunk.write(best, fromWatts(batch, scales.unit, given));
  await search(context, terms, best, given !== undefined);
  return chunk.read(best, room).finally(() => best.release());
}

/** Runs the context's algorithm for the batch's own weights. Groups split their budgets evenly. */
export async function findPowers(context: Context, given?: Float64Array): Promise<Found> {
  const { host, batch, scales, settings } = context;
  const room = host.arena.float32(batch.noise.length);
  const found = await (settings.algorithm === 'fipdb'
    ? searchFrom(context, host.termsOf(batch, scales), given, room)
    : runBatched(context, given, room));
  return { ...found, power: host.toWatts(evenSplit(batch), settings.budgetMode, scales.unit, found.power) };
}

export async function solvePlain(context: Context, given?: Float64Array): Promise<Found & Score> {
  const { host, batch, settings } = context;
  const found = await findPowers(context, given);
  // IWF pursues no objective, so its answer stands even where its start does better.
  const start = settings.algorithm === 'iwf' ? found.power : (given ?? host.flatPower(batch, settings.budgetMode));
  return { ...found, ...host.finish(batch, found.power, start, trimsToCap(batch, settings)) };
}
