// What every host's loading of whole bits is told: who needs bits most, and what each user may spend on them.
import { evenShares, limitsOf, loadsOf } from '../model/limits.js';
import { sumOverTones } from '../model/score.js';
import type { Batch } from '../model/types.js';

/** What a goal says of who needs bits most. Arrays are per user. */
export interface Claims {
  /** Bits per symbol, or 0. */
  target: ArrayLike<number>;
  /** No bit beyond these counts. */
  ceiling?: ArrayLike<number>;
  /** The bits that each user has on tones that are loaded apart. Default 0. */
  elsewhere?: Float64Array;
  /** The targets that their users could not meet even alone. */
  isHopeless: boolean[];
  /** Whether the lowest rate is maximised. */
  isFair: boolean;
  weight: ArrayLike<number>;
  /** Whether no bit beyond a target is worth its power. */
  savesPower?: boolean;
}

/** Each user's budget, [N]. Under limits, that is what it spends under `power`, and an even share of what is left. */
export function allowancesOf(scenario: Batch, power: Float64Array): Float64Array {
  if (!scenario.limit) return scenario.budget;
  const [spent, limits] = [sumOverTones(scenario, power), limitsOf(scenario)];
  const room = loadsOf(scenario, limits.gain, spent).map((load, row) => Math.max(0, limits.room[row] - load));
  return evenShares(scenario, { ...limits, room }).map((watts, n) => Math.min(scenario.budget[n], spent[n] + watts));
}

/** Roughly how long the C kernels take to load one scenario in which every user has bits on every tone. */
export function loadingMs({ tones, users }: Batch): number {
  return 2e-7 * tones * users * (users * users + 1000);
}
