import type { Normalised } from '../../problem/normalise.js';
import { seededRandom } from '../../problem/random.js';
import type { FloatArray } from '../../problem/types.js';

/** Evenly spaced tones, each of which stands for its neighbours. With T of the K tones, a user has T/K of its budget. */
export interface Level {
  /** Ascending, [T]. */
  tones: Uint32Array;
  /** For each tone of the scenario, the place in `tones` of the one that stands for it, [K]. */
  nearest: Uint32Array;
}

const SAMPLE_SIZE = 96;
/** Two values are unlike if they differ by this factor, 4 dB. Under Rayleigh fading, 57% are. */
const UNLIKE = 2.5;
const MOST_UNLIKE_SHARE = 0.3;

/** Every chunk of a batch asks for the same levels, so those of the last few shapes are kept. */
const levels = new Map<string, Level>();
const MOST_KEPT_LEVELS = 16;

export function levelOf(tones: number, count: number): Level {
  const kept = levels.get(`${count} of ${tones}`);
  if (kept) return kept;
  const level = { tones: new Uint32Array(count), nearest: new Uint32Array(tones) };
  for (let t = 0; t < count; t++) level.tones[t] = ((t + 0.5) * tones) / count;
  for (let k = 0; k < tones; k++) level.nearest[k] = ((k + 0.5) * count) / tones;
  if (levels.size === MOST_KEPT_LEVELS) levels.clear();
  levels.set(`${count} of ${tones}`, level);
  return level;
}

/** Pairs of places in a scenario's [K,N] arrays, a sampled tone's and that of the tone standing for it, and a disturber. */
const samples = new WeakMap<Level, Map<number, Uint32Array>>();

function drawSample({ tones, nearest }: Level, users: number): Uint32Array {
  const random = seededRandom(nearest.length);
  const sample = new Uint32Array(3 * SAMPLE_SIZE);
  for (let i = 0; i < SAMPLE_SIZE; i++) {
    const tone = Math.floor(((i + random()) * nearest.length) / SAMPLE_SIZE);
    const n = Math.floor(random() * users);
    const m = (n + 1 + Math.floor(random() * (users - 1))) % users;
    sample.set([tone * users + n, tones[nearest[tone]] * users + n, m], 3 * i);
  }
  return sample;
}

export function isUnlike(a: number, b: number): boolean {
  return a > UNLIKE * b || b > UNLIKE * a;
}

/** The share of the sampled pairs of values that are unlike, among those that are not both zero. */
function unlikeShare(values: FloatArray, sample: Uint32Array, first: number, width: number): number {
  let present = 0;
  let unlike = 0;
  for (let i = 0; i < sample.length; i += 3) {
    const column = sample[i + 2] % width;
    const here = values[(first + sample[i]) * width + column];
    const there = values[(first + sample[i + 1]) * width + column];
    present += +(here + there > 0);
    unlike += +(here > UNLIKE * there) + +(there > UNLIKE * here);
  }
  return unlike / (present + 1);
}

/** For each scenario, whether a level is a guide to it: whether its tones resemble those that stand for them. */
export function findSmooth({ scenarios, tones, users, cross, noise, mask }: Normalised, level: Level): boolean[] {
  const byUsers = samples.get(level) ?? new Map<number, Uint32Array>();
  const sample = byUsers.get(users) ?? drawSample(level, users);
  samples.set(level, byUsers.set(users, sample));
  return Array.from({ length: scenarios }, (_, b) => {
    const isAlike = (values: FloatArray, width: number): boolean =>
      unlikeShare(values, sample, b * tones * users, width) <= MOST_UNLIKE_SHARE;
    return isAlike(noise, 1) && isAlike(cross, users) && isAlike(mask, 1);
  });
}
