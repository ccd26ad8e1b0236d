// The search for a good local optimum on one level.
import type { Population } from '../../backends/backend.js';
import type { Ascents } from './ascents.js';
import type { Context } from './context.js';
import type { Stage } from './plan.js';
import { leapToKinks } from './settle-at-cap.js';

/** Leaves the best candidate of a stage in `best`, which is new or holds one more. */
export async function explore(context: Context, ascents: Ascents, stage: Stage, best: Population): Promise<void> {
  const { chunk } = context;
  const { level, rounds, escapeRounds, tolerance, untested, isRamped } = stage;

  // Ascend from every start.
  const starts = chunk.create(level, stage.starts);
  chunk.start(starts, stage.startPower);
  await ascents.run(starts, { rounds, tolerance, untested, isRamped });
  if (stage.starts > 1 && !ascents.isStopped) leapToKinks(context, starts);
  chunk.keepBest(starts, best);
  if (stage.generations === 0) return starts.release();

  // Take each tone from the candidate that does best on it, and try to escape from there.
  const [child, escaped] = [1, stage.escapes + 1].map((size) => chunk.create(level, size));
  let latest = starts;
  for (const escapes of stage.moves) {
    if (ascents.isExhausted) break;
    chunk.recombine(best, latest, child);
    chunk.escape(child, (latest = escaped), escapes);
    await ascents.run(escaped, { rounds: escapeRounds, tolerance, untested });
    chunk.keepBest(escaped, best);
  }
  if (!ascents.isExhausted) {
    chunk.recombine(best, latest, child);
    await ascents.run(child, { rounds: escapeRounds, tolerance });
    chunk.keepBest(child, best);
  }
  for (const used of [escaped, child, starts]) used.release();
}
