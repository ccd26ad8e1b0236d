import { type Chunk, type Population, QUIET } from '../../backends/backend.js';
import { seededRandom } from '../../model/random.js';

/**
 * On each tone, a random half of the users share out their budgets and the rest are quiet. An odd turn swaps the halves of
 * the turn before, so that of two users who drown each other, each gets as many chances.
 */
function halved(power: Float32Array, turn: number, seed: number): void {
  const random = seededRandom(seed, Math.floor(turn / 2));
  for (let i = 0; i < power.length; i++) if (random() < 0.5 === (turn % 2 === 0)) power[i] = 2;
}

/**
 * Each tone begins with one user on it, or two, which suits users that drown each other. Successive turns, and
 * successive tones, go through all users and then through all pairs of them.
 */
function dealt(power: Float32Array, users: number, turn: number, level: number): void {
  const distance = Math.floor(turn / users);
  for (let t = 0; t < power.length / users; t++) {
    power[t * users + ((t + turn) % users)] = level;
    power[t * users + ((t + turn + distance) % users)] = level;
  }
}

/** [count,T,N]: the dealt starts from turn `first` on, at this many times the flat level. */
export function dealStarts(first: number, count: number, tones: number, users: number, level: number): Float32Array {
  const all = new Float32Array(count * tones * users).fill(QUIET);
  for (let i = 0; i < count; i++)
    dealt(all.subarray(i * tones * users, (i + 1) * tones * users), users, first + i, level);
  return all;
}

/** [starts,T,N]. The first is quiet, which finds the best optima most often. The dealt ones follow, then halved ones. */
export function drawStarts(
  starts: number,
  dealtStarts: number,
  tones: number,
  users: number,
  seed: number,
): Float32Array {
  const all = new Float32Array(starts * tones * users).fill(QUIET);
  all.set(dealStarts(0, dealtStarts, tones, users, 1), tones * users);
  for (let i = 1 + dealtStarts; i < starts; i++)
    halved(all.subarray(i * tones * users, (i + 1) * tones * users), i - 1 - dealtStarts, seed);
  return all;
}

/** Gives each scenario the flat spectrum, fitted to its constraints. A candidate that had converged still counts so. */
export function startFlat(chunk: Chunk, one: Population, users: number): void {
  chunk.start(one, new Float32Array(one.level.tones.length * users).fill(1));
  chunk.fit(one, true);
}
