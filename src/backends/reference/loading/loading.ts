// A whole number of bits for each user on each tone, with the least powers that carry them.
import { pow } from '../../../model/pow.js';
import { BIT_TOLERANCE } from '../../../model/score.js';
import type { Batch } from '../../../model/types.js';
import type { Followers } from './followers.js';
import { followersOn } from './tone.js';

/** Each ratio is this much above what its bits need, so that they survive anyone's rounding. */
export const MARGIN = 1 + 1e-10;
/** Bits that fit a limit exactly fit, margin or not. */
export const LEEWAY = 1 + 3e-10;

/** The loading of a batch of one. It begins empty, and grows only within the masks, the budgets and the cap. */
export class Loading {
  /** [K,N]. */
  readonly bits: Uint16Array;
  /** Bits per symbol, [N]. */
  readonly rate: Float64Array;
  private readonly ratio: Float64Array;
  private readonly spent: Float64Array;
  private readonly tones: Followers[] = [];
  /** The watts of the fixed users alone, [K,N]. They load the bits that those carry. */
  private readonly fixedPower: Float64Array;
  private readonly responses: Float64Array;

  constructor(private readonly scenario: Batch) {
    const { tones, users, fixed, mask } = scenario;
    this.bits = new Uint16Array(mask.length);
    this.ratio = new Float64Array(mask.length);
    this.rate = new Float64Array(users);
    this.spent = new Float64Array(users);
    this.responses = new Float64Array(tones * users * users);
    this.fixedPower = mask.map((watts, i) => (fixed[i % users] ? watts : 0));
  }

  /** Opens the next tone, and loads bits on it that some feasible powers are known to carry. */
  open(known: Float64Array): void {
    const { scenario, spent } = this;
    const { users } = scenario;
    const k = this.tones.length;
    const response = this.responses.subarray(k * users * users, (k + 1) * users * users);
    const tone = followersOn(scenario, this.fixedPower, k, response);
    this.tones.push(tone);
    for (let n = 0; n < users; n++) {
      const bits = Math.floor(known[k * users + n] - BIT_TOLERANCE);
      if (bits > 0 && tone.injection(n, MARGIN * (pow(2, bits) - 1)) < Infinity) this.raise(k, n, bits);
    }
    for (let n = 0; n < users; n++) spent[n] += this.powerOf(k, n);
  }

  private powerOf(k: number, n: number): number {
    const ratio = this.ratio[k * this.scenario.users + n];
    return ratio > 0 ? ratio * this.tones[k].interference[n] : 0;
  }

  private raise(k: number, n: number, bits: number): void {
    const i = k * this.scenario.users + n;
    const ratio = MARGIN * (pow(2, bits) - 1);
    this.tones[k].follow(n, ratio - this.ratio[i]);
    this.rate[n] += bits - this.bits[i];
    this.bits[i] = bits;
    this.ratio[i] = ratio;
  }

  /** Gives user n one more bit on tone k if every user can afford to keep its own. If not, they never will. */
  tryAdding(k: number, n: number): boolean {
    const { ratio, spent } = this;
    const { users, mask, budget, maxBitsPerTone } = this.scenario;
    const { interference, response } = this.tones[k];
    const first = k * users;
    const bits = this.bits[first + n] + 1;
    const injected = this.tones[k].injection(n, MARGIN * (pow(2, bits) - 1) - ratio[first + n]);
    if (bits > maxBitsPerTone || !(injected < Infinity)) return false;
    for (let m = 0; m < users; m++) {
      if (m !== n && ratio[first + m] === 0) continue;
      const extra = (ratio[first + m] * response[m * users + n] + (m === n ? 1 : 0)) * injected;
      if (ratio[first + m] * interference[m] + extra > LEEWAY * mask[first + m]) return false;
      if (spent[m] + extra > LEEWAY * budget[m]) return false;
    }
    for (let m = 0; m < users; m++) spent[m] += ratio[first + m] * response[m * users + n] * injected;
    spent[n] += injected;
    this.raise(k, n, bits);
    return true;
  }

  /** Writes the watts, [K,N], once every tone is open. */
  writeTo(power: Float64Array): void {
    const { tones, users } = this.scenario;
    for (let k = 0; k < tones; k++) {
      for (let n = 0; n < users; n++) power[k * users + n] = this.powerOf(k, n);
    }
  }
}
