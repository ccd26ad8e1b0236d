// The main loop, on every backend. docs/algorithm.md describes its phases in the same order.
import type { Population, Terms } from '../../backends/backend.js';
import { Ascents } from './ascents.js';
import { type Context, whereSmooth } from './context.js';
import type { Stage } from './plan.js';

/** Looks for the best local optimum on a stage's level, and leaves it in `best`, which `isWarm` makes one more start. */
async function explore(
  context: Context,
  ascents: Ascents,
  stage: Stage,
  best: Population,
  isWarm: boolean,
): Promise<void> {
  const { chunk } = context;
  const { level, rounds, escapeRounds, tolerance, untested } = stage;
  if (isWarm) await ascents.run(best, { rounds, tolerance });

  // Ascend from every start.
  const starts = chunk.create(level, stage.starts);
  chunk.start(starts, stage.startPower);
  await ascents.run(starts, { rounds, tolerance, untested, isRamped: stage.isRamped });
  chunk.keepBest(starts, best);
  if (stage.starts === 1 && stage.generations === 0 && !isWarm) return starts.release();

  // Take each tone from the candidate that does best on it, and try to escape from there.
  const child = chunk.create(level, 1);
  const escaped = stage.generations > 0 ? chunk.create(level, stage.escapes + 1) : undefined;
  let population = starts;
  for (const escapes of stage.moves) {
    if (!escaped || ascents.isExhausted) break;
    chunk.recombine(best, population, child);
    chunk.escape(child, (population = escaped), escapes);
    await ascents.run(escaped, { rounds: escapeRounds, tolerance, untested });
    chunk.keepBest(escaped, best);
  }
  if ((population.size > 1 || isWarm) && !ascents.isExhausted) {
    chunk.recombine(best, population, child);
    await ascents.run(child, { rounds: escapeRounds, tolerance });
    chunk.keepBest(child, best);
  }
  for (const used of [escaped, child, starts]) used?.release();
}

/** Exact budgets hide the best optima behind power that has to go somewhere, so they are first explored as upper limits. */
async function exploreCold(context: Context, ascents: Ascents, terms: Terms, stage: Stage): Promise<Population> {
  const { chunk, batch, settings } = context;
  const best = chunk.create(stage.level, 1);
  if (settings.budgetMode === 'at-most') return explore(context, ascents, stage, best, false).then(() => best);

  const relaxed = chunk.create(stage.level, 1);
  chunk.setTerms({ ...terms, exact: Uint8Array.from(batch.fixed, (fixed) => Number(fixed > 0)) });
  await explore(context, ascents, stage, relaxed, false);
  chunk.setTerms(terms);
  chunk.copy(relaxed, best, 0);
  chunk.respond(best, 'water-fill');
  relaxed.release();
  await explore(context, ascents, stage, best, true);
  return best;
}

/** Ascends to convergence. Power spreads slowly through pairs when a user has few good tones, so users water-fill too. */
async function converge(
  { chunk, plan }: Context,
  ascents: Ascents,
  best: Population,
  isDirect: boolean,
): Promise<void> {
  const { rounds, waterFillings, leastGain } = plan.convergence;
  const tolerance = plan.convergence[isDirect ? 'directTolerance' : 'tolerance'];
  const trial = chunk.create(best.level, 1);
  await ascents.run(best, { rounds, tolerance, isFinal: true, before: leastGain > 0 ? trial : undefined });
  // A scenario that gained little had its power in the right places already, and is deselected.
  if (leastGain > 0) chunk.keepBest(best, trial, leastGain);
  for (let i = 0; i < waterFillings && !ascents.isExhausted; i++) {
    chunk.copy(best, trial, 0);
    chunk.respond(trial, 'water-fill');
    await ascents.run(trial, { rounds, tolerance, isFinal: true });
    chunk.keepBest(trial, best, tolerance);
  }
  trial.release();
}

/** Searches the selected scenarios, which are all smooth or all not, under the terms that are set. */
async function searchSelected(
  context: Context,
  terms: Terms,
  best: Population,
  isSmooth: boolean,
  isWarm: boolean,
): Promise<void> {
  const { chunk, plan } = context;
  const ascents = new Ascents(context);

  // Find the broad shape of the spectra, on a few tones where those are a guide to the rest.
  if (!isWarm) {
    const found = await exploreCold(context, ascents, terms, isSmooth ? plan.coarse! : plan.direct);
    if (isSmooth) chunk.refine(found, best);
    else chunk.copy(found, best, 0);
    found.release();
  }

  // Mend what the coarse level or the given start could not see.
  if (plan.fine && (isWarm || isSmooth) && !ascents.isExhausted) await explore(context, ascents, plan.fine, best, true);

  await converge(context, ascents, best, !isSmooth && !isWarm);
}

/**
 * Maximises `terms`, and leaves the answer in `best`, on all tones, evaluated. If it `isWarm`, `best` holds a start, which
 * takes the place of the coarse level and its starts. It changes which scenarios are selected.
 */
export async function search(context: Context, terms: Terms, best: Population, isWarm: boolean): Promise<void> {
  context.chunk.setTerms(terms);
  for (const isSmooth of [true, false])
    await whereSmooth(context, isSmooth, () => searchSelected(context, terms, best, isSmooth, isWarm));
}
