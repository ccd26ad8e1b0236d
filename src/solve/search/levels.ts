import type { Level } from '../../backends/backend.js';
import { scheduleOf } from '../../backends/schedule.js';
import { seededRandom } from '../../model/random.js';

/** The share of unlike values then has a standard error of 5%, against 57% under fading and a threshold of 30%. */
const SAMPLE_SIZE = 96;

/** `count` of a scenario's `tones` tones. */
export function levelOf(tones: number, count: number, seed: number): Level {
  const level = { tones: new Uint32Array(count), nearest: new Uint32Array(tones), ...scheduleOf(count, seed) };
  for (let t = 0; t < count; t++) level.tones[t] = ((t + 0.5) * tones) / count;
  for (let k = 0; k < tones; k++) level.nearest[k] = ((k + 0.5) * count) / tones;
  return level;
}

/** The places at which a backend tests whether the level is a guide to a scenario. See `Backend.load`. */
export function sampleOf({ tones, nearest }: Level, users: number): Uint32Array {
  const random = seededRandom(nearest.length);
  const sample = new Uint32Array(4 * SAMPLE_SIZE);
  for (let i = 0; i < SAMPLE_SIZE; i++) {
    const tone = Math.floor(((i + random()) * nearest.length) / SAMPLE_SIZE);
    const n = Math.floor(random() * users);
    const m = (n + 1 + Math.floor(random() * (users - 1))) % users;
    sample.set([tone, tones[nearest[tone]], n, m], 4 * i);
  }
  return sample;
}
