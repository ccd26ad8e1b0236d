import { pow } from './pow.js';
import type { Batch } from './types.js';

/** Below a signal to noise ratio of 1/LINEAR_NOISE, rate is proportional to power. */
const LINEAR_NOISE = 1e3;

/** A budget beyond this many times what the mask holds is as good as none. */
const MOST_ALLOWANCE = 64;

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
  const unit = new Float64Array(budget.length);
  const allowance = new Float64Array(budget.length);
  const rateScale = new Float64Array(budget.length);
  const exact = new Uint8Array(budget.length);
  for (let i = 0; i < budget.length; i++) {
    unit[i] = Math.min(budget[i], room[i]) / tones;
    allowance[i] = fixed[i] ? tones : budget[i] > room[i] ? Math.min(budget[i] / room[i], MOST_ALLOWANCE) : 1;
    const bestSnr = (reach[i] * unit[i] * tones) / gap;
    rateScale[i] = bestSnr > 0 ? Math.min(1, LINEAR_NOISE * bestSnr) : 1;
    exact[i] = Number(fixed[i] > 0 || isExact);
  }
  return { unit, allowance, exact, rateScale };
}

/** The signal to noise ratio, over the gap, that loads the most bits allowed on a tone. */
export function maxSinrOf(batch: Batch): number {
  return pow(2, batch.maxBitsPerTone) - 1;
}
