import { DEAD_NOISE, LEAST_CROSS, LEAST_NOISE, MOST_CROSS } from './bounds.js';
import { pow } from './pow.js';
import type { Batch, BudgetMode, FloatArray, Shape } from './types.js';

/** Below a signal to noise ratio of 1/LINEAR_NOISE, rate is proportional to power. */
const LINEAR_NOISE = 1e3;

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
  fixed: Uint8Array;
  /**
   * Nearly always 1. A user so weak that rate is proportional to power has its noise and crosstalk multiplied by this,
   * to stay within float32. Its true rate is `rateScale` times the one that the kernels see.
   */
  rateScale: Float64Array;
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
  /** [B,K,N], never above K. */
  mask: FloatArray;
  /** The s/I at which the cap on bits per tone is reached, or Infinity. */
  maxSinr: number;
}

/**
 * Each user's scales from two figures, [B,N]. `room` is the sum over its tones of the lesser of mask and budget, and
 * `reach` is its best direct gain over noise on a tone that its mask leaves open.
 */
export function userScales(batch: Batch, room: Float64Array, reach: Float64Array, budgetMode: BudgetMode): UserScales {
  const { tones, budget, fixed, gap } = batch;
  const unit = new Float64Array(budget.length);
  const allowance = new Float64Array(budget.length);
  const rateScale = new Float64Array(budget.length);
  const exact = new Uint8Array(budget.length);
  for (let i = 0; i < budget.length; i++) {
    unit[i] = Math.min(budget[i], room[i]) / tones;
    allowance[i] = budget[i] > room[i] ? Math.min(budget[i] / room[i], MOST_ALLOWANCE) : 1;
    const bestSnr = (reach[i] * unit[i] * tones) / gap;
    rateScale[i] = bestSnr > 0 ? Math.min(1, LINEAR_NOISE * bestSnr) : 1;
    exact[i] = Number(fixed[i] > 0 || budgetMode === 'exact');
  }
  return { unit, allowance, exact, fixed: exact.map((_, i) => Number(fixed[i] > 0)), rateScale };
}

/** The signal to noise ratio, over the gap, that loads the most bits allowed on a tone. */
export function maxSinrOf(batch: Batch): number {
  return pow(2, batch.maxBitsPerTone) - 1;
}

/** Normalises a valid batch in float64. */
export function normalise(batch: Batch, budgetMode: BudgetMode): Normalised {
  const { scenarios, tones, users, gain, gap, budget } = batch;
  const userOf = (i: number): number => Math.floor(i / (tones * users)) * users + (i % users);
  const direct = (i: number): number => gain[i * users + (i % users)];

  const limit = batch.mask.map((watts, i) => Math.min(watts, budget[userOf(i)]));
  const room = new Float64Array(scenarios * users);
  const reach = new Float64Array(scenarios * users);
  limit.forEach((watts, i) => {
    room[userOf(i)] += watts;
    if (watts > 0) reach[userOf(i)] = Math.max(reach[userOf(i)], direct(i) / batch.noise[i]);
  });
  const scales = userScales(batch, room, reach, budgetMode);
  const { unit, exact, rateScale } = scales;

  const cross = new Float64Array(gain.length);
  const noise = new Float64Array(limit.length);
  const mask = new Float64Array(limit.length);
  for (let i = 0; i < noise.length; i++) {
    const user = userOf(i);
    const n = i % users;
    const scale = (gap * rateScale[user]) / unit[user] / direct(i);
    const isLive = batch.noise[i] * scale < DEAD_NOISE;
    noise[i] = isLive ? Math.max(batch.noise[i] * scale, LEAST_NOISE) : DEAD_NOISE;
    if (unit[user] > 0 && (isLive || exact[user])) mask[i] = limit[i] / unit[user];
    for (let m = 0; isLive && m < users; m++) {
      const coupling = gain[i * users + m] * unit[user - n + m] * scale;
      if (m !== n && coupling >= LEAST_CROSS) cross[i * users + m] = Math.min(coupling, MOST_CROSS);
    }
  }
  return { scenarios, tones, users, ...scales, cross, noise, mask, maxSinr: maxSinrOf(batch) };
}
