// The answers of simpler methods, which the search must not lose to. A step sees only the tangent of the others' rates,
// which overstates the harm of switching a user on and understates the gain of switching one off.
import type { Level, Population } from '../../backends/backend.js';
import type { Ascents } from './ascents.js';
import type { Context } from './context.js';
import type { Contest } from './plan.js';
import { startFlat } from './starts.js';

/** Takes up to `count` steps on a new candidate, and leaves it feasible. */
type SimpleMethod = (context: Context, ascents: Ascents, one: Population, count: number) => Promise<void>;

/** From silence, switches on or off on each tone the user for which that gains most, for as long as one gains. */
const switchGreedily: SimpleMethod = ({ chunk }, ascents, one, count) => {
  chunk.fit(one);
  return ascents.repeat(count, (times) => chunk.leap(one, 'switch', times));
};

/** Iterative water-filling, in which users that drown each other keep out of each other's way. */
const fillInTurn: SimpleMethod = ({ chunk }, ascents, one, count) => {
  chunk.fit(one);
  return ascents.repeat(count, async (times) => {
    for (let i = 0; i < times; i++) await chunk.fillInTurn(one, 0);
  });
};

/** WMMSE from flat spectra, which moves all users at once and a little at a time. */
const runWmmse: SimpleMethod = ({ batch, chunk }, ascents, one, count) => {
  startFlat(chunk, one, batch.users);
  return ascents.repeat(count, (times) => chunk.respond(one, 'wmmse', times));
};

/** The simple answers that a contest asks for, if any. */
export async function simpleAnswers(
  context: Context,
  ascents: Ascents,
  { switches, fillings, iterations }: Contest,
  level: Level,
): Promise<Population | undefined> {
  const { chunk } = context;
  const wanted = [
    { method: switchGreedily, count: switches },
    { method: fillInTurn, count: fillings },
    { method: runWmmse, count: iterations },
  ].filter(({ count }) => count > 0);
  if (wanted.length === 0) return undefined;
  const all = chunk.create(level, wanted.length);
  for (const [place, { method, count }] of wanted.entries()) {
    const one = chunk.create(level, 1);
    await method(context, ascents, one, count);
    chunk.copy(one, all, place);
    one.release();
  }
  return all;
}
