import { type Random, seededRandom } from '../../problem/random.js';
import { type Points, repeat, usersOf } from './points.js';

/** 40 dB below the flat spectrum. */
export const QUIET = 1e-4;

type Start = (power: Float32Array, users: number, random: Random) => void;

/** Each user has a flat spectrum of its own height. */
const uneven: Start = (power, users, random) => {
  const heights = Array.from({ length: users }, () => QUIET ** random());
  for (let i = 0; i < power.length; i++) power[i] = heights[i % users];
};

/** Each tone begins with one user on it, which suits users that do best in separate bands. */
const dealt: Start = (power, users, random) => {
  for (let row = 0; row < power.length; row += users) power[row + Math.floor(random() * users)] = 1;
};

const flat: Start = (power) => void power.fill(1);

/** Draws start number `index` into the powers of one lane. The first is quiet: it finds the best optima most often. */
export function drawStart(power: Float32Array, users: number, seed: number, index: number): void {
  power.fill(QUIET);
  if (index === 0) return;
  const start = index === 3 ? flat : index % 2 ? uneven : dealt;
  start(power, users, seededRandom(seed, index));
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
