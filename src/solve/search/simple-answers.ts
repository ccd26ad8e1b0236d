// The answers of simpler methods, which the search must not lose to. A step sees only the tangent of the others' rates,
// which overstates the harm of switching a user on and understates the gain of switching one off.
import type { Population } from '../../backends/backend.js';
import type { Ascents } from './ascents.js';
import type { Context } from './context.js';
import { startFlat } from './starts.js';

/** Takes up to `count` steps on a new candidate, and leaves it feasible. */
export type SimpleMethod = (context: Context, ascents: Ascents, one: Population, count: number) => Promise<void>;

/** From silence, switches on or off on each tone the user for which that gains most, for as long as one gains. */
export const switchGreedily: SimpleMethod = ({ chunk }, ascents, one, count) => {
  chunk.fit(one);
  return ascents.repeat(count, (times) => chunk.leap(one, 'switch', times));
};

/** Iterative water-filling, in which users that drown each other keep out of each other's way. */
export const fillInTurn: SimpleMethod = ({ chunk }, ascents, one, count) => {
  chunk.fit(one);
  return ascents.repeat(count, async (times) => {
    for (let i = 0; i < times; i++) await chunk.fillInTurn(one, 0);
  });
};

/** WMMSE from flat spectra, which moves all users at once and a little at a time. */
export const runWmmse: SimpleMethod = ({ batch, chunk }, ascents, one, count) => {
  startFlat(chunk, one, batch.users);
  return ascents.repeat(count, (times) => chunk.respond(one, 'wmmse', times));
};
