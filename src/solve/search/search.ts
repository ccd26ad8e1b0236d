// The main loop, on every backend. docs/algorithm.md describes its phases in the same order.
import type { Population, Terms } from '../../backends/backend.js';
import { trimsToCap } from '../../model/settings.js';
import { type AscentOptions, Ascents } from './ascents.js';
import { type Context, whereSmooth } from './context.js';
import type { Convergence } from './efforts.js';
import { explore } from './explore.js';
import type { Tier } from './plan.js';
import { settleAtCap, trim } from './settle-at-cap.js';
import { runTrials } from './trials.js';

/** The share of the rounds that are left of `maxRounds` that an effort below the chosen one may take. */
const LOWER_SHARE = 1 / 4;
/** A given start may take this many of `maxRounds`, or half of them if that is more. */
const WARM_ROUNDS = 100;

/** Scenarios that are searched together. */
interface Selection {
  context: Context;
  terms: Terms;
  isSmooth: boolean;
  /** Selects them all again. Without it, none may drop out of the selection. */
  select?: () => void;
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
  await ascents.run(best, { rounds, tolerance, isFinal: true, before: leastGain > 0 ? trial : undefined });
  // A scenario that gained little had its power in the right places already, and is deselected.
  if (leastGain > 0) chunk.keepBest(best, trial, select && leastGain);
  for (let i = 0; i < waterFillings && !ascents.isExhausted; i++) {
    chunk.copy(best, trial, 0);
    chunk.respond(trial, 'water-fill');
    await ascents.run(trial, { rounds, tolerance, isFinal: true });
    chunk.keepBest(trial, best, select && tolerance);
  }
  select?.();

  if (batch.maxBitsPerTone < Infinity && !ascents.isStopped) await settleAtCap(context, best, trial);
  trial.release();
}

/** Exact budgets hide the best optima behind power that has to go somewhere, so `work` first takes them as upper limits. */
async function relaxing(
  { context, terms }: Selection,
  ascents: Ascents,
  ascent: AscentOptions,
  best: Population,
  work: (into: Population) => Promise<void>,
): Promise<void> {
  const { chunk, batch, settings } = context;
  if (settings.budgetMode === 'exact') {
    const relaxed = chunk.create(best.level, 1);
    chunk.setTerms({ ...terms, exact: Uint8Array.from(batch.fixed, (fixed) => Number(fixed > 0)) });
    await work(relaxed);
    chunk.setTerms(terms);
    chunk.respond(relaxed, 'water-fill');
    await ascents.run(relaxed, { rounds: ascent.rounds, tolerance: ascent.tolerance });
    chunk.keepBest(relaxed, best);
    relaxed.release();
  }
  await work(best);
}

/** Searches further from `best`, on all tones. */
async function searchContested(selection: Selection, ascents: Ascents, tier: Tier, best: Population): Promise<void> {
  const { context } = selection;
  const { batch, chunk, settings } = context;
  const own = chunk.create(best.level, 1);
  chunk.copy(best, own, 0);
  if (trimsToCap(batch, settings)) await trim(context, ascents, best, own);
  await relaxing(selection, ascents, tier.contest, own, (into) => runTrials(context, ascents, tier.contest, into));
  chunk.amplify(own);
  await converge(selection, ascents, tier.convergence, own);
  chunk.keepBest(own, best);
  own.release();
}

/** Runs every effort up to the chosen one and keeps the best answer, so that more effort never gives less. */
async function searchCold(selection: Required<Selection>, best: Population, rounds: number): Promise<void> {
  const { context, isSmooth, select } = selection;
  const { chunk, plan } = context;
  for (const [i, tier] of plan.tiers.entries()) {
    const ascents = new Ascents(context, 0, i < plan.tiers.length - 1 ? Math.floor(LOWER_SHARE * rounds) : rounds);
    if (i > 0 && ascents.isStopped) break;

    // Find the broad shape of the spectra, on a few tones where those are a guide to the rest.
    const stage = isSmooth ? tier.coarse! : tier.direct;
    const found = chunk.create(stage.level, 1);
    await relaxing(selection, ascents, stage, found, (into) => explore(context, ascents, stage, into));

    // Converge from there on all tones.
    const own = i === 0 ? best : chunk.create(best.level, 1);
    if (isSmooth) chunk.refine(found, own);
    else chunk.copy(found, own, 0);
    await converge(selection, ascents, tier.convergence, own);
    if (i > 0) {
      chunk.keepBest(own, best);
      own.release();
    }

    // Where users drown each other, that was one local optimum of many.
    const { share } = tier.contest;
    if (!ascents.isExhausted && (share === 0 || (await chunk.selectContested(found, share))))
      await searchContested({ ...selection, select: undefined }, ascents, tier, best);
    select();
    found.release();
    rounds -= ascents.charged;
  }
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
  chunk.amplify(best);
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
