import { interferenceAt } from '../../model/gains.js';
import { EXTREME, type Model, nats } from './model.js';

/** Tells a user above the cap on bits from one that sits on it, to within rounding. */
const WELL_ABOVE = 1 + 1e-9;

/** What every user hears on every tone, [K,N]. Yields after each tone. */
export function* listen(model: Model, power: Float64Array, interference: Float64Array): Generator<void> {
  for (let k = 0, i = 0; k < model.tones; k++) {
    for (let n = 0; n < model.users; n++, i++) interference[i] = interferenceAt(model, power, i);
    yield;
  }
}

/**
 * The objective on one tone as a function of one user's power there, with all else held still. Each call costs O(N).
 * Until it is opened, a view is a tone on which power neither helps nor harms.
 */
export class ToneView {
  power = 0;
  /** The most that the user may send, within its mask and the cap on bits. */
  limit = Infinity;
  weight = 0;
  /** What the user itself hears. */
  floor = EXTREME;
  private k = 0;
  private n = 0;
  /** What each user would hear if this one were silent, [N]. */
  private readonly rest: Float64Array;
  /** The other users that have a rate to lose here. */
  private readonly victims: Uint32Array;
  private victimCount = 0;

  /** `powers` and `interference` are [K,N], and `set` keeps them in step. */
  constructor(
    private readonly model: Model,
    private readonly powers: Float64Array,
    private readonly interference: Float64Array,
  ) {
    this.rest = new Float64Array(model.users);
    this.victims = new Uint32Array(model.users);
  }

  /** Whether there is a cap on bits. */
  get isCapped(): boolean {
    return this.model.maxSinr < Infinity;
  }

  open(k: number, n: number): void {
    const { model, powers, interference, rest } = this;
    const { users, gain, weight } = model;
    this.k = k;
    this.n = n;
    this.power = powers[k * users + n];
    this.weight = weight[n];
    this.floor = interference[k * users + n];
    this.limit = Math.min(model.mask[k * users + n], model.maxSinr * this.floor);
    this.victimCount = 0;
    powers[k * users + n] = 0;
    for (let m = 0, i = k * users; m < users; m++, i++) {
      if (m === n) continue;
      rest[m] = interference[i] - gain[i * users + n] * this.power;
      // Taking away the dominant disturber would leave mostly rounding error.
      if (rest[m] < interference[i] / 2) rest[m] = interferenceAt(model, powers, i);
      if (powers[i] > 0 && weight[m] > 0) this.victims[this.victimCount++] = m;
    }
    powers[k * users + n] = this.power;
  }

  /** The weighted nats of all users if this one sent `power`. */
  value(power: number): number {
    const { model, powers, rest, victims, n } = this;
    const { users, gain, weight } = model;
    let sum = this.weight * nats(model, power, this.floor);
    for (let v = 0; v < this.victimCount; v++) {
      const m = victims[v];
      const i = this.k * users + m;
      sum += weight[m] * nats(model, powers[i], rest[m] + gain[i * users + n] * power);
    }
    return sum;
  }

  /** How fast the other users' part of `value` falls at `power`. One that is above the cap on bits loses nothing. */
  price(power: number): number {
    const { powers, rest, victims, n } = this;
    const { users, gain, weight, maxSinr } = this.model;
    let sum = 0;
    for (let v = 0; v < this.victimCount; v++) {
      const m = victims[v];
      const i = this.k * users + m;
      const heard = rest[m] + gain[i * users + n] * power;
      if (powers[i] > WELL_ABOVE * maxSinr * heard) continue;
      sum += (weight[m] * gain[i * users + n] * powers[i]) / (heard * (heard + powers[i]));
    }
    return sum;
  }

  set(power: number): void {
    const { interference, rest, k, n } = this;
    const { users, gain } = this.model;
    this.power = this.powers[k * users + n] = Math.min(power, this.limit);
    for (let m = 0, i = k * users; m < users; m++, i++) {
      if (m !== n) interference[i] = rest[m] + gain[i * users + n] * this.power;
    }
  }
}

/** The paper's f of equation (6): the weighted nats on two tones after `move` has gone from one to the other. */
export function valueAfter(to: ToneView, from: ToneView, move: number): number {
  return to.value(to.power + move) + from.value(from.power - move);
}
