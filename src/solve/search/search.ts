// The main loop, on every backend. docs/algorithm.md describes its phases in the same order.
import type { Population, Terms } from '../../backends/backend.js';
import { trimsToCap } from '../../model/settings.js';
import { Ascents } from './ascents.js';
import { type Context, whereSmooth } from './context.js';
import type { Convergence } from './efforts.js';
import { relaxFirst } from './exact.js';
import { explore } from './explore.js';
import type { Stage, Tier } from './plan.js';
import { settleAtCap, trim } from './settle-at-cap.js';
import { runTrials } from './trials.js';

/** The share of the rounds that are left of `maxRounds` that an effort below the chosen one may take. */
const LOWER_SHARE = 1 / 4;
/** A given start may take this many of `maxRounds`, or half of them if that is more. */
const WARM_ROUNDS = 100;

// Shares of the objective that each tone's best user would have alone, as in `selectContested`.
/** Below this no one choice is worth much, so a lower effort cannot beat the next by luck, and need not converge. */
const LUCKY_SHARE = 0.2;
/** From here on, a lone start may have let the wrong user drown others on all the tones of a smooth scenario. */
const SWITCHING_SHARE = 0.55;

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
    await ascents.run(trial, { rounds, tolerance, isFilled: true, isFinal: true });
    chunk.keepBest(trial, best, select && tolerance);
  }
  select?.();

  if (batch.maxBitsPerTone < Infinity && !ascents.isStopped) await settleAtCap(context, best, trial);
  trial.release();
}

/** Leaves the best candidate of a stage in `found`, which is new. */
async function searchStage(
  selection: Required<Selection>,
  ascents: Ascents,
  stage: Stage,
  found: Population,
): Promise<void> {
  const { context, terms, select } = selection;
  const { chunk } = context;
  await relaxFirst(context, terms, ascents, stage, found, (into) => explore(context, ascents, stage, into));
  if (stage.switches === 0 || ascents.isExhausted) return;
  chunk.selectContested(found, SWITCHING_SHARE);
  const simple = chunk.create(stage.level, 1);
  chunk.fit(simple);
  chunk.leap(simple, 'switch', stage.switches);
  chunk.keepBest(simple, found);
  simple.release();
  select();
}

/** Improves `best` by trials on all tones. */
async function searchContested(selection: Selection, ascents: Ascents, tier: Tier, best: Population): Promise<void> {
  const { context, terms } = selection;
  const { chunk } = context;
  const { contest } = tier;
  const own = chunk.create(best.level, 1);
  chunk.copy(best, own, 0);
  await relaxFirst(context, terms, ascents, contest, own, (into, spend) =>
    runTrials({ context, ascents, contest, spend }, into),
  );
  chunk.amplify(own);
  await converge(selection, ascents, tier.convergence, own);
  chunk.keepBest(own, best);
  own.release();
}

/** Runs every effort up to the chosen one and keeps the best answer, so that more effort never gives less. */
async function searchCold(selection: Required<Selection>, best: Population, rounds: number): Promise<void> {
  const { context, isSmooth, select } = selection;
  const { batch, chunk, plan, settings } = context;
  for (const [i, tier] of plan.tiers.entries()) {
    const isLast = i === plan.tiers.length - 1;
    const ascents = new Ascents(context, 0, isLast ? rounds : Math.floor(LOWER_SHARE * rounds));
    if (i > 0 && ascents.isStopped) break;

    // Find the broad shape of the spectra, on a few tones where those are a guide to the rest.
    const stage = isSmooth ? tier.coarse! : tier.direct;
    const found = chunk.create(stage.level, 1);
    await searchStage(selection, ascents, stage, found);

    // Converge from there on all tones.
    const own = i === 0 ? best : chunk.create(best.level, 1);
    if (isSmooth) {
      chunk.refine(found, own);
      chunk.amplify(own);
      if (!isLast) chunk.selectContested(found, LUCKY_SHARE);
    } else chunk.copy(found, own, 0);
    await converge(selection, ascents, tier.convergence, own);
    if (i > 0) {
      chunk.keepBest(own, best);
      own.release();
    }

    // Where users drown each other, that was one local optimum of many.
    chunk.selectContested(found, tier.contest.share);
    if (!ascents.isExhausted && (tier.contest.share === 0 || (await chunk.isAnySelected()))) {
      await searchContested({ ...selection, select: undefined }, ascents, tier, best);
      if (!isLast && trimsToCap(batch, settings)) await trim(context, ascents, best);
    }
    select();

    // The next effort has to beat this one's answer as that would be returned. A smooth one was amplified above.
    if (isLast || !isSmooth) chunk.amplify(best);
    if (!isLast && !isSmooth) chunk.fit(best, true);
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
    for (const isSmooth of [true, false])
      await whereSmooth(context, isSmooth, (select) => searchCold({ context, terms, isSmooth, select }, into, rounds));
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
    chunk.fit(cold, true);
    chunk.keepBest(cold, best);
    cold.release();
  }
  chunk.amplify(best);
}
