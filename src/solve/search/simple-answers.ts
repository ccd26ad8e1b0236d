// A step sees only the tangent of the others' rates, which overstates the harm of switching a user on and understates the
// gain of switching one off. And the user that steps first has the choice of tones. These two methods have neither fault.
import type { Level, Population } from '../../backends/backend.js';
import type { Ascents } from './ascents.js';
import type { Context } from './context.js';
import { startFlat } from './starts.js';

/** From silence, switches on or off on each tone the user for which that gains most, for as long as one gains. */
export async function switchGreedily(
  { chunk }: Context,
  ascents: Ascents,
  level: Level,
  switches: number,
): Promise<Population> {
  const one = chunk.create(level, 1);
  chunk.fit(one);
  await ascents.repeat(switches, (count) => chunk.leap(one, 'switch', count));
  return one;
}

/** WMMSE from flat spectra, which moves all users at once and a little at a time. */
export async function runWmmse(
  { batch, chunk }: Context,
  ascents: Ascents,
  level: Level,
  iterations: number,
): Promise<Population> {
  const one = chunk.create(level, 1);
  startFlat(chunk, one, batch.users);
  await ascents.repeat(iterations, (times) => chunk.respond(one, 'wmmse', times));
  return one;
}
