// Exact budgets hide the best optima behind power that has to go somewhere, so the search first takes them as upper limits.
import type { Population, Terms } from '../../backends/backend.js';
import type { AscentOptions, Ascents } from './ascents.js';
import type { Context } from './context.js';

/** In the second, users see where the others have put their excess. */
const SPENDING_FILLS = 2;

/** Makes a candidate spend its exact budgets where that does least harm. `fit` would refill the tones that were just cleared. */
export type Spend = (one: Population) => void;

/** Runs `work` on `best`. Under exact budgets it first runs on a new candidate, whose budgets are upper limits. */
export async function relaxFirst(
  { batch, chunk, settings }: Context,
  terms: Terms,
  ascents: Ascents,
  { rounds, tolerance }: AscentOptions,
  best: Population,
  work: (into: Population, spend?: Spend) => Promise<void>,
): Promise<void> {
  if (settings.budgetMode === 'at-most') return work(best);
  const relaxedTerms = { ...terms, exact: Uint8Array.from(batch.fixed, (fixed) => Number(fixed > 0)) };
  const relaxed = chunk.create(best.level, 1);
  chunk.setTerms(relaxedTerms);
  await work(relaxed);
  chunk.setTerms(terms);
  await ascents.run(relaxed, { rounds, tolerance, isFilled: true });
  chunk.keepBest(relaxed, best);
  relaxed.release();

  await work(best, (one) => {
    chunk.setTerms(relaxedTerms);
    chunk.fit(one);
    chunk.setTerms(terms);
    chunk.respond(one, 'water-fill', SPENDING_FILLS);
  });
}
