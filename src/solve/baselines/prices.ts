import type { Baseline } from './baseline.js';
import { interferenceAt, type Model, usefulPower } from './model.js';
import { MultiplierSearch } from './multiplier.js';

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
    interference[i] = interferenceAt(model, power, k, m);
    const harm = (weight[m] * power[i]) / (interference[i] * (interference[i] + power[i]));
    for (let n = 0; n < users; n++) if (n !== m) price[tone + n] += harm * gain[i * users + n];
  }
}

/** A user's next power on a tone, from its last. `cost` > 0 is its multiplier plus its price there. */
type Update = (weight: number, power: number, interference: number, cost: number) => number;

/** A multiplicative update cannot leave zero, so it is told that a tone holds at least this share of the noise. */
const TRACE = 1e-12;

/** The frame that DSB, SCALE and WMMSE share: price every tone, then let all users answer those prices at once. */
export function pricedBaseline(update: Update): Baseline {
  return {
    maxRounds: 1000,
    tolerance: 1e-6,
    patience: 10,
    begin(search) {
      const { model, power } = search;
      const { tones, users } = model;
      const prices = createPrices(model);
      const multipliers = new MultiplierSearch(search);
      const respond = (n: number, multiplier: number, spectrum: Float64Array): number => {
        let spent = 0;
        for (let k = 0, i = n; k < tones; k++, i += users) {
          const floor = prices.interference[i];
          const cost = multiplier + prices.price[i];
          const wanted = update(model.weight[n], Math.max(power[i], TRACE * Math.min(1, floor)), floor, cost);
          // Only an exact budget can make power free. It then has to go somewhere, useful or not.
          spent += spectrum[k] = cost > 0 ? Math.max(0, Math.min(wanted, usefulPower(model, i, floor))) : model.mask[i];
        }
        return spent;
      };
      return function* () {
        for (let k = 0; k < tones; k++) yield priceTone(model, power, k, prices);
        for (const n of model.controlled) {
          multipliers.spend(n, (multiplier, spectrum) => respond(n, multiplier, spectrum));
          yield;
        }
      };
    },
  };
}
