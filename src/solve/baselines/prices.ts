import { interferenceAt } from '../../model/gains.js';
import { type Model } from './model.js';

/** The first-order picture of a point. Each array is [K,N]. */
export interface Prices {
  interference: Float64Array;
  /** The weighted nats that the other users lose for each further unit of this user's power. */
  price: Float64Array;
}

export function createPrices({ tones, users }: Model): Prices {
  return { interference: new Float64Array(tones * users), price: new Float64Array(tones * users) };
}

/** Brings `prices` up to date on tone `k`. */
export function priceTone(model: Model, power: Float64Array, k: number, { interference, price }: Prices): void {
  const { users, gain, weight } = model;
  const tone = k * users;
  for (let n = 0; n < users; n++) price[tone + n] = 0;
  for (let m = 0, i = tone; m < users; m++, i++) {
    interference[i] = interferenceAt(model, power, i);
    const harm = (weight[m] * power[i]) / (interference[i] * (interference[i] + power[i]));
    for (let n = 0; n < users; n++) if (n !== m) price[tone + n] += harm * gain[i * users + n];
  }
}
