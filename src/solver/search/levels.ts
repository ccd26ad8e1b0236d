import type { Normalised } from '../../problem/normalise.js';
import { seededRandom } from '../../problem/random.js';

/** Evenly spaced tones, each of which stands for its neighbours. With T of the K tones, a user has T/K of its budget. */
export interface Level {
  /** Ascending, [T]. */
  tones: Uint32Array;
  /** For each tone of the scenario, the place in `tones` of the one that stands for it, [K]. */
  nearest: Uint32Array;
}

const SAMPLED_TONES = 24;
const SAMPLED_USERS = 8;
/** Two values are unlike if they differ by this factor, 4 dB. Under Rayleigh fading, 57% are. */
const UNLIKE = 2.5;
const MOST_UNLIKE_SHARE = 0.3;

export function levelOf(tones: number, count: number): Level {
  const level = { tones: new Uint32Array(count), nearest: new Uint32Array(tones) };
  for (let t = 0; t < count; t++) level.tones[t] = ((t + 0.5) * tones) / count;
  for (let k = 0; k < tones; k++) level.nearest[k] = ((k + 0.5) * count) / tones;
  return level;
}

function unlike(a: number, b: number): number {
  return a > UNLIKE * b || b > UNLIKE * a ? 1 : 0;
}

/** For each scenario, whether a level is a guide to it: whether a sample of its tones resemble those that stand for them. */
export function findSmooth({ scenarios, tones, users, cross, noise, mask }: Normalised, level: Level): boolean[] {
  const random = seededRandom(tones);
  const sample = Array.from({ length: SAMPLED_TONES }, (_, i) => Math.floor(((i + random()) * tones) / SAMPLED_TONES));
  const victims = Math.min(users, SAMPLED_USERS);
  return Array.from({ length: scenarios }, (_, b) => {
    let unlikeUsers = 0;
    let couplings = 0;
    let unlikeCouplings = 0;
    for (let i = 0; i < SAMPLED_TONES * victims; i++) {
      const tone = sample[Math.floor(i / victims)];
      const n = i % users;
      const m = (n + 1 + (Math.floor(i / users) % Math.max(1, users - 1))) % users;
      const here = (b * tones + tone) * users + n;
      const there = (b * tones + level.tones[level.nearest[tone]]) * users + n;
      unlikeUsers += unlike(noise[here], noise[there]) | unlike(mask[here], mask[there]);
      couplings += cross[here * users + m] + cross[there * users + m] > 0 ? 1 : 0;
      unlikeCouplings += unlike(cross[here * users + m], cross[there * users + m]);
    }
    return (
      unlikeUsers <= MOST_UNLIKE_SHARE * SAMPLED_TONES * victims && unlikeCouplings <= MOST_UNLIKE_SHARE * couplings
    );
  });
}
