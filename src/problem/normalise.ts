import type { Batch, BudgetMode, FloatArray, Shape } from './types.js';

/** These bounds keep every product in the kernels within float32. The WebAssembly twin repeats them. */
export const LEAST_NOISE = 1e-15;
export const DEAD_NOISE = 1e13;
export const LEAST_CROSS = 1e-25;
export const MOST_CROSS = 1e12;

/** Below a signal to noise ratio of 1/LINEAR_NOISE, rate is proportional to power. */
export const LINEAR_NOISE = 1e3;

/** A budget beyond this many times what the mask holds is as good as none. */
const MOST_ALLOWANCE = 64;

/** What is known of each user, [B,N], before its tones are normalised. */
export interface UserScales {
  /** The watts in one unit of power: 1/K of what the user can spend, and so 0 if it cannot transmit. */
  unit: Float64Array;
  /** The budget in units, divided by K. It is 1 unless the mask holds less than the budget. */
  allowance: Float64Array;
  /** 1 for a user that must spend its whole budget. A fixed user does, which holds it at its mask. */
  exact: Uint8Array;
}

/**
 * A batch as the kernels see it. On each tone user n carries ln(1 + s[n]/I[n]) nats, where
 * I[n] = noise[n] + Σ cross[n,m]·s[m], and s is in the user's own `unit`. Every number is finite.
 */
export interface Normalised extends Shape, UserScales {
  /** [B,K,receiver,transmitter], with a zero diagonal. */
  cross: FloatArray;
  /** [B,K,N]. A dead tone has DEAD_NOISE and a zero row of `cross`. */
  noise: FloatArray;
  /** [B,K,N], never above K times the allowance. */
  mask: FloatArray;
  /**
   * [B,N], nearly always 1. A user so weak that rate is proportional to power has its noise and crosstalk multiplied
   * by this, to stay within float32. Its true rate is `rateScale` times the one that the kernels see.
   */
  rateScale: Float64Array;
  /** The s/I at which the cap on bits per tone is reached, or Infinity. */
  maxSinr: number;
}

/** `room` is the sum over each user's tones of the lesser of its mask and its budget, [B,N]. */
export function userScales(batch: Batch, room: Float64Array, budgetMode: BudgetMode): UserScales {
  const { tones, budget, fixed } = batch;
  return {
    unit: budget.map((watts, i) => Math.min(watts, room[i]) / tones),
    allowance: budget.map((watts, i) => (watts > room[i] ? Math.min(watts / room[i], MOST_ALLOWANCE) : 1)),
    exact: Uint8Array.from(fixed, (isFixed) => Number(isFixed > 0 || budgetMode === 'exact')),
  };
}

/** Normalises a valid batch in float64. */
export function normalise(batch: Batch, budgetMode: BudgetMode): Normalised {
  const { scenarios, tones, users, gain, gap, budget } = batch;
  const userOf = (i: number): number => Math.floor(i / (tones * users)) * users + (i % users);
  const direct = (i: number): number => gain[i * users + (i % users)];

  const limit = batch.mask.map((watts, i) => Math.min(watts, budget[userOf(i)]));
  const room = new Float64Array(scenarios * users);
  limit.forEach((watts, i) => (room[userOf(i)] += watts));
  const scales = userScales(batch, room, budgetMode);
  const { unit, allowance, exact } = scales;

  const noise = batch.noise.map((watts, i) => ((watts / direct(i)) * gap) / unit[userOf(i)]);
  const quietest = new Float64Array(scenarios * users).fill(Infinity);
  noise.forEach((level, i) => {
    if (limit[i] > 0 && level < quietest[userOf(i)]) quietest[userOf(i)] = level;
  });
  const rateScale = quietest.map((level) => (level < Infinity ? Math.min(1, (LINEAR_NOISE * tones) / level) : 1));

  const cross = new Float64Array(gain.length);
  const mask = new Float64Array(noise.length);
  for (let i = 0; i < noise.length; i++) {
    const user = userOf(i);
    const n = i % users;
    const level = noise[i] * rateScale[user];
    const isLive = level < DEAD_NOISE;
    noise[i] = isLive ? Math.max(level, LEAST_NOISE) : DEAD_NOISE;
    if (unit[user] > 0 && (isLive || exact[user])) mask[i] = Math.min(limit[i] / unit[user], tones * allowance[user]);
    for (let m = 0; isLive && m < users; m++) {
      const coupling = (gain[i * users + m] / direct(i)) * (unit[user - n + m] / unit[user]) * gap * rateScale[user];
      if (m !== n && coupling >= LEAST_CROSS) cross[i * users + m] = Math.min(coupling, MOST_CROSS);
    }
  }
  return { scenarios, tones, users, ...scales, cross, noise, mask, rateScale, maxSinr: 2 ** batch.maxBitsPerTone - 1 };
}
