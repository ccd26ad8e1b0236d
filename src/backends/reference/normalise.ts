import { DEAD_NOISE, LEAST_CROSS, LEAST_NOISE, MOST_CROSS } from '../../model/bounds.js';
import { directGain, interferingGain } from '../../model/gains.js';
import type { UserScales } from '../../model/scales.js';
import type { Batch } from '../../model/types.js';

/** Two values are unlike if they differ by this factor, 4 dB. Under Rayleigh fading, 57% are. */
export const UNLIKE = 2.5;
export const MOST_UNLIKE_SHARE = 0.3;
/** The share by which sampled rates may differ in all. Near the noise, far less than 4 dB decides who should get a tone. */
export const MOST_RATE_ERROR = 0.11;

/**
 * One tone as the kernels see it. User n carries ln(1 + s[n]/I[n]) nats on it, where I[n] = noise[n] + Σ cross[n,m]·s[m],
 * and s is in the user's own `unit`. Every number is finite.
 */
export interface Gains {
  /** [receiver,transmitter], with self-interference on the diagonal. */
  cross: Float64Array;
  /** A user for which the tone is dead has DEAD_NOISE and a zero row of `cross`. */
  noise: Float64Array;
  /** Never above K. */
  mask: Float64Array;
}

/** The tones of scenario b, [K]. */
export function normalise(batch: Batch, { unit, exact, rateScale }: UserScales, b: number): Gains[] {
  const { tones, users, gap, budget } = batch;
  return Array.from({ length: tones }, (_, k) => {
    const [cross, noise, mask] = [users * users, users, users].map((length) => new Float64Array(length));
    for (let n = 0, i = (b * tones + k) * users, user = b * users; n < users; n++, i++, user++) {
      const scale = (gap * rateScale[user]) / unit[user] / directGain(batch, i);
      const isLive = batch.noise[i] * scale < DEAD_NOISE;
      noise[n] = isLive ? Math.max(batch.noise[i] * scale, LEAST_NOISE) : DEAD_NOISE;
      if (unit[user] > 0 && (isLive || exact[user])) mask[n] = Math.min(batch.mask[i], budget[user]) / unit[user];
      for (let m = 0; isLive && m < users; m++) {
        const coupling = interferingGain(batch, i, m) * unit[b * users + m] * scale;
        if (coupling >= LEAST_CROSS) cross[n * users + m] = Math.min(coupling, MOST_CROSS);
      }
    }
    return { cross, noise, mask };
  });
}

export function isUnlike(a: number, b: number): boolean {
  return a > UNLIKE * b || b > UNLIKE * a;
}

/**
 * Whether few of the sampled noises, few of the masks and few of the couplings are unlike those that stand for them, and
 * the rates that users would have alone at the flat level are alike too.
 */
export function isSmooth(tones: Gains[], sample: Uint32Array): boolean {
  const users = tones[0].noise.length;
  const isAlike = (valueOf: (tone: Gains, n: number, m: number) => number): boolean => {
    let [present, unlike] = [0, 0];
    for (let i = 0; i < sample.length; i += 4) {
      const [here, there] = [sample[i], sample[i + 1]].map((k) => valueOf(tones[k], sample[i + 2], sample[i + 3]));
      present += Number(here + there > 0);
      unlike += Number(isUnlike(here, there));
    }
    return unlike <= MOST_UNLIKE_SHARE * (present + 1);
  };
  let [nats, error] = [0, 0];
  for (let i = 0; i < sample.length; i += 4) {
    const n = sample[i + 2];
    const [here, there] = [tones[sample[i]], tones[sample[i + 1]]].map(({ mask, noise }) =>
      Math.log1p(Math.min(1, mask[n]) / noise[n]),
    );
    nats += here;
    error += Math.abs(here - there);
  }
  return (
    sample.length > 0 &&
    error <= MOST_RATE_ERROR * nats &&
    isAlike(({ noise }, n) => noise[n]) &&
    isAlike(({ mask }, n) => mask[n]) &&
    isAlike(({ cross }, n, m) => cross[n * users + m])
  );
}
