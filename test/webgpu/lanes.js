import { seededRandom } from '../../src/problem/random.js';
import { matching } from '../../src/solver/search/schedule.js';

const filled = (length, value, Type = Float32Array) => Type.from({ length }, (_, i) => value(i));

/** A normalised chunk whose crosstalk spans `decades`, and adds up to about as much as a user's own signal at most. */
export function randomChunk({ scenarios = 1, tones, users, decades = 3, maxSinr = Infinity, seed = 1 }) {
  const random = seededRandom(seed, scenarios, tones, users);
  const rows = scenarios * tones * users;
  const isDiagonal = (i) => i % users === Math.floor(i / users) % users;
  return {
    scenarios,
    tones,
    users,
    maxSinr,
    cross: filled(rows * users, (i) => (isDiagonal(i) ? 0 : (2 / users) * 10 ** (-decades * random()))),
    noise: filled(rows, () => 10 ** (-decades * random())),
    mask: filled(rows, () => 1 + 3 * random()),
  };
}

/** `starts` lanes on each scenario, over every `every`th tone. */
export function randomLanes({ scenarios, tones, users }, { starts = 1, every = 1 } = {}) {
  const random = seededRandom(scenarios, starts);
  const count = scenarios * starts;
  const level = filled(Math.ceil(tones / every), (i) => i * every, Uint32Array);
  return {
    tones: level,
    scenario: filled(count, (lane) => Math.floor(lane / starts), Uint32Array),
    weight: filled(count * users, () => 0.2 + 0.8 * random()),
    exact: filled(count * users, () => random() < 0.2, Uint8Array),
    power: filled(count * level.length * users, random),
    spare: filled(count * users, () => 0.3 * random()),
  };
}

export function roundsFor(lanes, count, rules = {}) {
  return Array.from({ length: count }, (_, round) => ({
    pairs: matching(1, lanes.tones.length, round),
    ceiling: 3,
    approximations: 1,
    ...rules,
  }));
}

/** Runs the rounds, `stride` to a call, and reads everything. */
export async function climb(backend, problem, lanes, rounds, stride = rounds.length) {
  const chunk = await backend.load(problem);
  const ascent = await chunk.open(lanes);
  for (let first = 0; first < rounds.length; first += stride) await ascent.advance(rounds.slice(first, first + stride));
  const reading = await ascent.read('prices');
  ascent.release();
  chunk.release();
  return reading;
}

/** The sum of the differences between two arrays, as a share of the sum of the second. */
export function distance(found, expected) {
  const difference = expected.reduce((sum, value, i) => sum + Math.abs(found[i] - value), 0);
  return difference && difference / expected.reduce((sum, value) => sum + value, 0);
}
