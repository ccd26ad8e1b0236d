import { interferenceAt, writtenOut } from '../../model/gains.js';
import { pow } from '../../model/pow.js';
import type { Batch } from '../../model/types.js';

/** Normalised gains and noise stay within this factor of 1, so that their fourth powers fit in float64. */
export const EXTREME = 1e40;

/**
 * One scenario in the paper's normalised form: every direct gain is 1 and the gap is folded in. Each user's power is
 * counted in its own unit, which makes its budget K. A dead tone has no crosstalk and a noise of `EXTREME`.
 */
export interface Model extends Batch {
  gain: Float64Array;
  /** Watts in one unit of each user's power, [N]. */
  unit: Float64Array;
  /** The ratio of signal to interference at which a tone reaches the cap on bits. */
  maxSinr: number;
  /** The users whose spectra can be changed. */
  controlled: number[];
}

/** An equal share, for each tone, of what a user can spend. */
function unitOf({ tones, users, mask, budget }: Batch, n: number): number {
  let room = 0;
  for (let k = 0; k < tones; k++) room += mask[k * users + n];
  return Math.min(budget[n], room) / tones;
}

export function toModel(scenario: Batch): Model {
  const { tones, users, gap } = scenario;
  const unit = scenario.budget.map((_, n) => unitOf(scenario, n));
  const gain = new Float64Array(writtenOut(scenario));
  const noise = new Float64Array(tones * users);
  const mask = new Float64Array(tones * users);
  for (let i = 0; i < noise.length; i++) {
    const n = i % users;
    const scale = gap / (gain[i * users + n] * unit[n]);
    noise[i] = Math.max(1 / EXTREME, Math.min(EXTREME, scenario.noise[i] * scale));
    mask[i] = unit[n] > 0 ? Math.min(tones, scenario.mask[i] / unit[n]) : 0;
    for (let m = 0, j = i * users; m < users; m++, j++) {
      gain[j] = noise[i] < EXTREME ? Math.min(EXTREME, gain[j] * unit[m] * scale) : 0;
    }
    gain[i * users + n] = 1;
  }
  const heaviest = Math.max(...scenario.weight) || 1;
  return {
    ...scenario,
    paths: undefined,
    pathGain: gain,
    gain,
    noise,
    mask,
    budget: unit.map((watts) => (watts > 0 ? tones : 0)),
    weight: scenario.weight.map((weight) => weight / heaviest),
    gap: 1,
    unit,
    maxSinr: pow(2, scenario.maxBitsPerTone) - 1,
    controlled: [...unit.keys()].filter((n) => unit[n] > 0 && !scenario.fixed[n]),
  };
}

export function fromWatts({ users, unit }: Model, watts: Float64Array): Float64Array {
  const power = new Float64Array(watts.length);
  for (let i = 0; i < power.length; i++) power[i] = watts[i] && watts[i] / unit[i % users];
  return power;
}

export function toWatts({ users, unit }: Model, power: Float64Array): Float64Array {
  const watts = new Float64Array(power.length);
  for (let i = 0; i < power.length; i++) watts[i] = power[i] * unit[i % users];
  return watts;
}

/** The rate of one user on one tone, in nats. */
export function nats({ maxSinr }: Model, power: number, interference: number): number {
  return Math.log1p(Math.min(power / interference, maxSinr));
}

/** The weighted rate of all users on tone `k`, in nats. */
export function toneValue(model: Model, power: Float64Array, k: number, weight = model.weight): number {
  let sum = 0;
  for (let n = 0, i = k * model.users; n < model.users; n++, i++) {
    if (power[i] > 0) sum += weight[n] * nats(model, power[i], interferenceAt(model, power, i));
  }
  return sum;
}

/**
 * The power at a `position` from 0 (off) to 1 (the mask) on the scale that `isb` and `osb` search, for entry `i` of
 * [K,N]. Equal steps along it add about equal numbers of bits.
 */
export function powerAt({ noise, mask }: Model, i: number, position: number): number {
  if (position >= 1 || mask[i] === 0) return mask[i];
  const knee = Math.min(noise[i], mask[i], 1);
  return knee * Math.expm1(position * Math.log1p(mask[i] / knee));
}
