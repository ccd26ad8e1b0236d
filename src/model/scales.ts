import { pow } from './pow.js';
import type { Batch } from './types.js';

/** Below a signal to noise ratio of 1/LINEAR_NOISE, rate is proportional to power. */
export const LINEAR_NOISE = 1e3;

/** A budget beyond this many times what the mask holds is as good as none. */
export const MOST_ALLOWANCE = 64;

/** What brings each user's numbers within float32's range, [B,N]. */
export interface UserScales {
  /** The watts in one unit of power: 1/K of what the user can spend, and so 0 if it cannot transmit. */
  unit: Float64Array;
  /** The budget in units, divided by K. It is 1 unless the mask holds less, or the user is fixed and so has no limit. */
  allowance: Float64Array;
  /** 1 for a user that must spend its whole budget, even on tones that carry nothing. A fixed user does. */
  exact: Uint8Array;
  /**
   * Nearly always 1. A user so weak that rate is proportional to power has its noise and crosstalk multiplied by this.
   * Its true rate is `rateScale` times the one that the kernels see.
   */
  rateScale: Float64Array;
}

/**
 * Each user's scales from two figures, [B,N]. `room` is the sum over its tones of the lesser of mask and budget, and
 * `reach` is its best direct gain over noise on a tone that its mask leaves open.
 */
export function userScales(batch: Batch, room: Float64Array, reach: Float64Array, isExact: boolean): UserScales {
  const { tones, budget, fixed, gap } = batch;
  const { length } = budget;
  const unit = new Float64Array(length);
  const allowance = new Float64Array(length).fill(1);
  const rateScale = new Float64Array(length).fill(1);
  const exact = new Uint8Array(length).fill(Number(isExact));
  for (let i = 0; i < length; i++) {
    const own = budget[i];
    const held = room[i];
    const spendable = own > held ? held : own;
    unit[i] = spendable / tones;
    if (own > held) allowance[i] = Math.min(own / held, MOST_ALLOWANCE);
    if (fixed[i]) [allowance[i], exact[i]] = [tones, 1];
    const scale = (LINEAR_NOISE * reach[i] * spendable) / gap;
    if (scale < 1 && scale > 0) rateScale[i] = scale;
  }
  return { unit, allowance, exact, rateScale };
}

/** The signal to noise ratio, over the gap, that loads the most bits allowed on a tone. */
export function maxSinrOf(batch: Batch): number {
  return pow(2, batch.maxBitsPerTone) - 1;
}
