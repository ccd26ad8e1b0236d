import { QUIET } from '../backends/backend.js';
import { pow } from '../problem/pow.js';
import { type Random, seededRandom } from '../problem/random.js';

/** Every power is drawn by itself, evenly in dB from quiet to flat. */
function scattered(power: Float32Array, random: Random): void {
  for (let i = 0; i < power.length; i++) power[i] = pow(QUIET, random());
}

/**
 * Each tone begins with one user on it, or two, which suits users that drown each other. Successive turns, and
 * successive tones, go through all users and then through all pairs of them.
 */
function dealt(power: Float32Array, users: number, turn: number): void {
  const distance = Math.floor(turn / users);
  for (let t = 0; t < power.length / users; t++) {
    power[t * users + ((t + turn) % users)] = 1;
    power[t * users + ((t + turn + distance) % users)] = 1;
  }
}

/** The turns after which `dealt` has given every tone to every user and to every pair. */
export function turnsForPairs(users: number): number {
  return users * (1 + Math.floor(users / 2));
}

/** [starts,T,N]. The first is quiet, which finds the best optima most often. The dealt ones follow, then scattered ones. */
export function drawStarts(
  starts: number,
  dealtStarts: number,
  tones: number,
  users: number,
  seed: number,
): Float32Array {
  const all = new Float32Array(starts * tones * users).fill(QUIET);
  for (let i = 1; i < starts; i++) {
    const power = all.subarray(i * tones * users, (i + 1) * tones * users);
    if (i <= dealtStarts) dealt(power, users, i - 1);
    else scattered(power, seededRandom(seed, i));
  }
  return all;
}
