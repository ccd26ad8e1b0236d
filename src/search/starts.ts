import { QUIET } from '../backends/backend.js';
import { pow } from '../problem/pow.js';
import { type Random, seededRandom } from '../problem/random.js';

/** Each user has a flat spectrum of its own height. */
function uneven(power: Float32Array, users: number, random: Random): void {
  const heights = Array.from({ length: users }, () => pow(QUIET, random()));
  for (let i = 0; i < power.length; i++) power[i] = heights[i % users];
}

/** Each tone begins with one user on it, which suits users that do best in separate bands. Each turn passes it on. */
function dealt(power: Float32Array, users: number, turn: number): void {
  for (let t = 0; t < power.length / users; t++) power[t * users + ((t + turn) % users)] = 1;
}

/** `count` starts, [count,T,N]. The first is quiet, which finds the best optima most often. */
export function drawStarts(count: number, tones: number, users: number, seed: number): Float32Array {
  const starts = new Float32Array(count * tones * users).fill(QUIET);
  for (let i = 1, turn = 0; i < count; i++) {
    const power = starts.subarray(i * tones * users, (i + 1) * tones * users);
    if (i === 3) power.fill(1);
    else if (i % 4 === 1 || turn === users) uneven(power, users, seededRandom(seed, i));
    else dealt(power, users, turn++);
  }
  return starts;
}
