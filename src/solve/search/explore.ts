// The search for a good local optimum on one level.
import type { Population, Terms } from '../../backends/backend.js';
import type { Ascents } from './ascents.js';
import type { Context } from './context.js';
import type { Stage } from './plan.js';
import { leapToKinks } from './settle-at-cap.js';
import { simpleAnswers } from './simple-answers.js';

/** Leaves the best candidate of a stage in `best`, which is new or holds one more. */
export async function explore(context: Context, ascents: Ascents, stage: Stage, best: Population): Promise<void> {
  const { chunk } = context;
  const { level, rounds, tolerance, untested, isRamped } = stage;
  const brief = { rounds: stage.briefRounds, tolerance };
  const child = chunk.create(level, 1);

  /** Takes each tone from the candidate that does best on it, and keeps the best of all. */
  const absorb = async (others: Population): Promise<void> => {
    chunk.recombine(best, others, child);
    chunk.keepBest(others, best);
    await ascents.run(child, brief);
    chunk.keepBest(child, best);
  };

  // Ascend from every start.
  const starts = chunk.create(level, stage.starts);
  chunk.start(starts, stage.startPower);
  await ascents.run(starts, { rounds, tolerance, untested, isRamped });
  if (stage.starts > 1 && !ascents.isStopped) leapToKinks(context, starts);
  chunk.keepBest(starts, best);
  if (stage.starts > 1 && !ascents.isExhausted) await absorb(starts);
  starts.release();

  // Never lose to a simple answer.
  for await (const simple of simpleAnswers(context, ascents, stage)) {
    if (brief.rounds > 0) await ascents.run(simple, brief);
    await absorb(simple);
  }

  // Try to escape from the best so far.
  const escaped = stage.generations > 0 ? chunk.create(level, stage.escapes) : undefined;
  for (const escapes of stage.moves) {
    if (!escaped || ascents.isExhausted) break;
    chunk.escape(best, escaped, escapes);
    await ascents.run(escaped, { ...brief, untested });
    await absorb(escaped);
  }
  escaped?.release();
  child.release();
}

/** Exact budgets hide the best optima behind power that has to go somewhere, so they are first explored as upper limits. */
export async function exploreExact(
  context: Context,
  ascents: Ascents,
  stage: Stage,
  best: Population,
  terms: Terms,
): Promise<void> {
  const { chunk, batch } = context;
  const relaxed = chunk.create(stage.level, 1);
  chunk.setTerms({ ...terms, exact: Uint8Array.from(batch.fixed, (fixed) => Number(fixed > 0)) });
  await explore(context, ascents, stage, relaxed);
  chunk.setTerms(terms);
  chunk.respond(relaxed, 'water-fill');
  await ascents.run(relaxed, { rounds: stage.rounds, tolerance: stage.tolerance });
  chunk.keepBest(relaxed, best);
  relaxed.release();
  await explore(context, ascents, { ...stage, switches: 0 }, best);
}
