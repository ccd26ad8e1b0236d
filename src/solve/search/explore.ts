// The search for a good local optimum on one level.
import type { Population, Terms } from '../../backends/backend.js';
import type { Ascents } from './ascents.js';
import type { Context } from './context.js';
import type { Stage } from './plan.js';
import { leapToKinks } from './settle-at-cap.js';
import { simpleAnswers } from './simple-answers.js';

/** Leaves the best candidate of a stage in `best`, which is new or holds one more. */
async function exploreOnce(context: Context, ascents: Ascents, stage: Stage, best: Population): Promise<void> {
  const { chunk } = context;
  const { level, rounds, tolerance, untested, isRamped } = stage;
  const brief = { rounds: stage.briefRounds, tolerance };

  /** Takes each tone from the candidate that does best on it, and keeps that if it gains. */
  const absorb = async (others: Population): Promise<void> => {
    const child = chunk.create(level, 1);
    chunk.recombine(best, others, child);
    chunk.keepBest(others, best);
    await ascents.run(child, brief);
    chunk.keepBest(child, best);
    child.release();
  };

  // Never lose to a simple answer.
  for await (const simple of simpleAnswers(context, ascents, stage)) {
    await ascents.run(simple, brief);
    await absorb(simple);
  }

  // Ascend from every start.
  const starts = chunk.create(level, stage.starts);
  chunk.start(starts, stage.startPower);
  await ascents.run(starts, { rounds, tolerance, untested, isRamped });
  if (stage.starts > 1 && !ascents.isStopped) leapToKinks(context, starts);
  chunk.keepBest(starts, best);

  // Recombine, and try to escape from there.
  const [parent, escaped] =
    stage.moves.length > 0 ? [1, stage.moves[0].length].map((size) => chunk.create(level, size)) : [];
  let latest = starts;
  for (const escapes of stage.moves) {
    if (ascents.isExhausted) break;
    chunk.recombine(best, latest, parent);
    chunk.escape(parent, (latest = escaped), escapes);
    await ascents.run(escaped, { ...brief, untested });
    chunk.keepBest(escaped, best);
  }
  if (brief.rounds > 0 && !ascents.isExhausted) await absorb(latest);
  for (const used of [escaped, parent, starts]) used?.release();
}

/** Exact budgets hide the best optima behind power that has to go somewhere, so they are first explored as upper limits. */
export async function explore(
  context: Context,
  ascents: Ascents,
  stage: Stage,
  best: Population,
  terms: Terms,
): Promise<void> {
  const { chunk, batch, settings } = context;
  if (settings.budgetMode === 'at-most') return exploreOnce(context, ascents, stage, best);
  const relaxed = chunk.create(stage.level, 1);
  chunk.setTerms({ ...terms, exact: Uint8Array.from(batch.fixed, (fixed) => Number(fixed > 0)) });
  await exploreOnce(context, ascents, stage, relaxed);
  chunk.setTerms(terms);
  chunk.respond(relaxed, 'water-fill');
  await ascents.run(relaxed, { rounds: stage.rounds, tolerance: stage.tolerance });
  chunk.keepBest(relaxed, best);
  relaxed.release();
  await exploreOnce(context, ascents, { ...stage, switches: 0 }, best);
}
