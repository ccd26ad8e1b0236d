// The main loop, on every backend. docs/algorithm.md describes its phases in the same order.
import type { Population, Terms } from '../../backends/backend.js';
import { trimsToCap } from '../../model/settings.js';
import { Ascents } from './ascents.js';
import { type Context, whereSmooth } from './context.js';
import type { Convergence } from './efforts.js';
import { explore, exploreExact } from './explore.js';
import type { Tier } from './plan.js';
import { settleAtCap, trim } from './settle-at-cap.js';

/** The share of the rounds that are left of `maxRounds` that an effort below the chosen one may take. */
const LOWER_SHARE = 1 / 4;
/** A given start may take this many of `maxRounds`, or half of them if that is more. */
const WARM_ROUNDS = 100;

/** Scenarios that are searched together. */
interface Selection {
  context: Context;
  terms: Terms;
  isSmooth: boolean;
  /** Selects them all again. */
  select(): void;
}

/** Ascends to convergence. Power spreads slowly through pairs when a user has few good tones, so users water-fill too. */
async function converge(
  { context, isSmooth, select }: Selection,
  ascents: Ascents,
  convergence: Convergence,
  best: Population,
): Promise<void> {
  const { chunk, batch } = context;
  const { rounds, waterFillings, leastGain } = convergence;
  const tolerance = isSmooth ? convergence.tolerance : convergence.directTolerance;
  const trial = chunk.create(best.level, 1);
  chunk.amplify(best);
  await ascents.run(best, { rounds, tolerance, isFinal: true, before: leastGain > 0 ? trial : undefined });
  // A scenario that gained little had its power in the right places already, and is deselected.
  if (leastGain > 0) chunk.keepBest(best, trial, leastGain);
  for (let i = 0; i < waterFillings && !ascents.isExhausted; i++) {
    chunk.copy(best, trial, 0);
    chunk.respond(trial, 'water-fill');
    await ascents.run(trial, { rounds, tolerance, isFinal: true });
    chunk.keepBest(trial, best, tolerance);
  }
  select();

  if (batch.maxBitsPerTone < Infinity && !ascents.isStopped) await settleAtCap(context, best, trial);
  trial.release();
}

/** The search of one effort. It explores in `found`, which may hold a candidate, and is `best` itself if direct. */
async function searchTier(
  selection: Selection,
  ascents: Ascents,
  tier: Tier,
  found: Population,
  best: Population,
): Promise<void> {
  const { context, terms, isSmooth } = selection;
  const { chunk, settings } = context;

  // Find the broad shape of the spectra, on a few tones where those are a guide to the rest.
  const stage = isSmooth ? tier.coarse! : tier.direct;
  await (settings.budgetMode === 'exact' ? exploreExact : explore)(context, ascents, stage, found, terms);
  if (isSmooth) chunk.refine(found, best);

  // Mend what the coarse level could not see.
  if (isSmooth && tier.fine && !ascents.isExhausted) {
    await ascents.run(best, { rounds: tier.fine.rounds, tolerance: tier.fine.tolerance });
    await explore(context, ascents, tier.fine, best);
  }

  await converge(selection, ascents, tier.convergence, best);
}

/** Runs every effort up to the chosen one and keeps the best answer, so that more effort never gives less. */
async function searchCold(selection: Selection, best: Population, rounds: number): Promise<void> {
  const { context, isSmooth } = selection;
  const { batch, chunk, plan, settings } = context;
  let coarse: Population | undefined;
  for (const [i, tier] of plan.tiers.entries()) {
    const ascents = new Ascents(context, 0, i < plan.tiers.length - 1 ? Math.floor(LOWER_SHARE * rounds) : rounds);
    if (i > 0 && ascents.isStopped) break;
    // An effort begins with what the one below has found on the same level.
    if (isSmooth && coarse?.level !== tier.coarse!.level) {
      coarse?.release();
      coarse = chunk.create(tier.coarse!.level, 1);
    }
    const own = i === 0 ? best : chunk.create(best.level, 1);
    if (i > 0 && !isSmooth) {
      chunk.copy(best, own, 0);
      if (trimsToCap(batch, settings)) await trim(context, ascents, best, own);
    }
    await searchTier(selection, ascents, tier, coarse ?? own, own);
    if (i > 0) {
      chunk.keepBest(own, best);
      own.release();
    }
    rounds -= ascents.charged;
  }
  coarse?.release();
}

/**
 * Maximises `terms`, and leaves the powers in `best`, on all tones and not evaluated. If it `isWarm`, `best` holds a start,
 * which is one more candidate and the first to be worked on. It changes which scenarios are selected.
 */
export async function search(context: Context, terms: Terms, best: Population, isWarm: boolean): Promise<void> {
  const { batch, chunk, plan, settings } = context;
  const searchBoth = async (into: Population, rounds: number): Promise<void> => {
    for (const isSmooth of [true, false]) {
      await whereSmooth(context, isSmooth, async (select) => {
        await searchCold({ context, terms, isSmooth, select }, into, rounds);
        if (!isWarm) chunk.amplify(into);
      });
    }
  };
  const rounds = settings.maxRounds ?? Infinity;
  chunk.setTerms(terms);
  if (!isWarm) return searchBoth(best, rounds);

  const select = (): void => chunk.select(new Uint8Array(batch.scenarios).fill(1));
  const ascents = new Ascents(context, 0, Math.max(Math.min(rounds, WARM_ROUNDS), Math.floor(rounds / 2)));
  select();
  await converge({ context, terms, isSmooth: true, select }, ascents, plan.convergence, best);
  if (ascents.charged < rounds && !ascents.isStopped) {
    const cold = chunk.create(best.level, 1);
    await searchBoth(cold, rounds - ascents.charged);
    select();
    chunk.keepBest(cold, best);
    cold.release();
  }
  chunk.amplify(best);
}
