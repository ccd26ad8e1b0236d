import type { Normalised } from '../../problem/normalise.js';
import type { FloatArray } from '../../problem/types.js';

/** One tone of one lane: its share of the problem, and its state. Arrays are per user. */
export interface Tone {
  cross: FloatArray;
  noise: FloatArray;
  mask: FloatArray;
  weight: Float32Array;
  power: Float64Array;
  spare: Float64Array;
  /** How much of its weight a user puts on being spared interference: 1, or less while it is at the cap on bits. */
  care: Float64Array;
  interference: Float64Array;
}

/** `row` counts tones from the start of the chunk. */
export function createTone(
  problem: Normalised,
  row: number,
  user: { weight: Float32Array; power: Float32Array; spare: Float32Array },
): Tone {
  const { users } = problem;
  return {
    cross: problem.cross.subarray(row * users * users, (row + 1) * users * users),
    noise: problem.noise.subarray(row * users, (row + 1) * users),
    mask: problem.mask.subarray(row * users, (row + 1) * users),
    weight: user.weight,
    power: Float64Array.from(user.power),
    spare: Float64Array.from(user.spare),
    care: new Float64Array(users).fill(1),
    interference: new Float64Array(users),
  };
}

/** The partner of a tone that steps alone: no power fits on it. */
export function closedTone(users: number): Tone {
  const filled = (value: number, length = users): Float64Array => new Float64Array(length).fill(value);
  return {
    cross: filled(0, users * users),
    noise: filled(1),
    mask: filled(0),
    weight: new Float32Array(users),
    power: filled(0),
    spare: filled(0),
    care: filled(1),
    interference: filled(1),
  };
}

function interferenceAt({ cross, noise, power }: Tone, m: number): number {
  let sum = noise[m];
  for (let n = 0; n < power.length; n++) sum += cross[m * power.length + n] * power[n];
  return sum;
}

export function rebuildInterference(tone: Tone): void {
  for (let m = 0; m < tone.power.length; m++) tone.interference[m] = interferenceAt(tone, m);
}

/** Sets a user's power, and updates what the others hear. */
export function setPower(tone: Tone, n: number, value: number): void {
  const { cross, power, interference } = tone;
  const change = value - power[n];
  power[n] = value;
  for (let m = 0; m < power.length; m++) {
    const updated = interference[m] + cross[m * power.length + n] * change;
    // When a dominant disturber goes quiet, the difference is mostly rounding.
    interference[m] = updated < interference[m] / 4 ? interferenceAt(tone, m) : updated;
  }
}

/** The slope of the other users' weighted rates in user n's power, negated: the linear part of the paper's f_ccv. */
export function priceOf({ cross, weight, power, care, interference }: Tone, n: number): number {
  let price = 0;
  for (let m = 0; m < power.length; m++) {
    const harm = (weight[m] * care[m] * power[m]) / (interference[m] * (interference[m] + power[m]));
    price += cross[m * power.length + n] * harm;
  }
  return price;
}

/** The tone's weighted nats. */
export function valueOf({ weight, power, interference }: Tone, maxSinr: number): number {
  return power.reduce((sum, own, n) => sum + weight[n] * Math.log1p(Math.min(own / interference[n], maxSinr)), 0);
}
