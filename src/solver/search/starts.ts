import { type Random, seededRandom } from '../../problem/random.js';
import { type Points, repeat, usersOf } from './points.js';

/** 40 dB below the flat spectrum. */
export const QUIET = 1e-4;

/** Each user has a flat spectrum of its own height. */
function uneven(power: Float32Array, users: number, random: Random): void {
  const heights = Array.from({ length: users }, () => QUIET ** random());
  for (let i = 0; i < power.length; i++) power[i] = heights[i % users];
}

/** Each tone begins with one user on it, which suits users that do best in separate bands. Each turn passes it on. */
function dealt(power: Float32Array, users: number, random: Random, turn: number): void {
  for (let row = 0; row < power.length; row += users) power[row + ((Math.floor(random() * users) + turn) % users)] = 1;
}

/** Draws start number `index` into the powers of one lane. The first is quiet: it finds the best optima most often. */
function drawStart(power: Float32Array, users: number, seed: number, index: number): void {
  power.fill(index === 3 ? 1 : QUIET);
  if (index === 0 || index === 3) return;
  if (index % 4 === 1) uneven(power, users, seededRandom(seed, index));
  else dealt(power, users, seededRandom(seed), index - Math.ceil(index / 4));
}

/** `count` starts for each lane, whose powers are ignored. Every scenario gets the same ones. */
export function coldStarts(points: Points, count: number, seed: number): Points {
  const users = usersOf(points);
  const size = points.level.tones.length * users;
  const power = new Float32Array(points.scenario.length * count * size);
  for (let i = 0; i < count; i++) drawStart(power.subarray(i * size, (i + 1) * size), users, seed, i);
  for (let done = count * size; done < power.length; done *= 2) power.copyWithin(done, 0, done);
  return { ...repeat({ ...points, power: new Float32Array(0) }, count), power };
}
