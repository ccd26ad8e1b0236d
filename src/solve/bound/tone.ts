// The problem of one tone once the budgets are priced: maximise Σ weight·ln(1 + min(SINR, cap)) − price·s over the
// powers s, in watts. A user's SINR is s / I, where I = noise + Σ cross·s is referred to its transmitter.
import { interferenceOn } from '../../model/gains.js';

/** Users whose powers on a tone may add up to at most `watts`. */
export interface SharedLimit {
  members: number[];
  watts: number;
}

/** What does not change with the prices. It can be posted to a worker. Arrays are per user. */
export interface Tone {
  users: number;
  noise: Float64Array;
  /** [victim, source], with a zero diagonal. */
  cross: Float64Array;
  least: Float64Array;
  most: Float64Array;
  /** The SINR beyond which a user gains no bits. */
  cap: number;
  /** The least SINRs, and the shared budgets. Only a scenario's sole tone has them; many tones have prices instead. */
  floor: Float64Array;
  shared: SharedLimit[];
}

/** The worth of a nat, and the cost of a watt, to each user. A price is negative only under an exact budget. */
export interface Terms {
  weight: Float64Array;
  price: Float64Array;
}

export function natsOf(tone: Tone, power: Float64Array, n: number): number {
  return power[n] > 0 ? Math.log1p(Math.min(tone.cap, power[n] / interferenceOn(tone, power, n))) : 0;
}

export function valueOf(tone: Tone, { weight, price }: Terms, power: Float64Array): number {
  let value = 0;
  for (let n = 0; n < tone.users; n++) value += weight[n] * natsOf(tone, power, n) - price[n] * power[n];
  return value;
}

/** A bound that ignores crosstalk, and so takes no search. */
export function boundAlone({ users, noise, least, most, cap }: Tone, { weight, price }: Terms): number {
  let bound = 0;
  for (let n = 0; n < users; n++) {
    const wanted = price[n] > 0 ? Math.min(weight[n] / price[n] - noise[n], cap * noise[n]) : Infinity;
    const watts = Math.max(least[n], Math.min(most[n], wanted));
    bound += weight[n] * Math.log1p(Math.min(cap, watts / noise[n])) - price[n] * watts;
  }
  return bound;
}
