// A step sees only the tangent of the others' rates, which overstates the harm of switching a user on and understates the
// gain of switching one off. And the user that steps first has the choice of tones. These two methods have neither fault.
import type { Level, Population } from '../../backends/backend.js';
import type { Ascents } from './ascents.js';
import type { Context } from './context.js';
import type { Stage } from './plan.js';
import { startFlat } from './starts.js';

/** From silence, switches on or off on each tone the user for which that gains most, for as long as one gains. */
async function switchGreedily(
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
async function runWmmse(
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

/** The simple answers that a stage asks for, evaluated. Each is released when the next is asked for. */
export async function* simpleAnswers(context: Context, ascents: Ascents, stage: Stage): AsyncGenerator<Population> {
  for (const [method, count] of [
    [switchGreedily, stage.switches],
    [runWmmse, stage.iterations],
  ] as const) {
    if (count === 0 || ascents.isExhausted) continue;
    const one = await method(context, ascents, stage.level, count);
    yield one;
    one.release();
  }
}
