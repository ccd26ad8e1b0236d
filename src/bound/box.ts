// A node of the search is a box: an interval of SINR and one of power for each user. Tightening shrinks it, and keeps
// every point in it that could be the tone's best.
import type { Terms, Tone } from './tone.js';

/** Each limit that is derived is moved outward by this share, which is far more than its rounding. */
const UP = 1 + 1e-12;
const DOWN = 1 - 1e-12;

/** A third pass costs more time than the nodes that it saves. */
const PASSES = 2;

export class Box {
  /** The six arrays below, end to end. They are all that the search stores of a box. */
  readonly stored: Float64Array;
  readonly sinrLow: Float64Array;
  readonly sinrHigh: Float64Array;
  readonly powerLow: Float64Array;
  readonly powerHigh: Float64Array;
  /** Where the relaxation's iteration stands, which a child takes up. A slope is NaN until its user is loud. */
  readonly power: Float64Array;
  readonly slope: Float64Array;

  /** The users that may send, as of the last tightening. The arrays below hold for them. */
  readonly live: Int32Array;
  liveCount = 0;
  /** The range of a user's interference, and what it would be if all sent `powerLow`, which may be less. */
  readonly noiseLow: Float64Array;
  readonly noiseHigh: Float64Array;
  readonly noiseAtLow: Float64Array;

  /** The range of the rate at which a user loses value as its interference rises. */
  private readonly harmLow: Float64Array;
  private readonly harmHigh: Float64Array;
  /** The least of harm·s, beyond harmLow·powerLow. It holds however all the powers are scaled. */
  private readonly echo: Float64Array;
  /** The reciprocal of the interference that a user can take beyond `noiseAtLow`. */
  private readonly tightness: Float64Array;
  /** The reciprocal of the interference that it can do without, from the most, before its SINR is too high. */
  private readonly need: Float64Array;
  private readonly isShared: Uint8Array;

  constructor(users: number) {
    const array = (): Float64Array => new Float64Array(users);
    const part = (i: number): Float64Array => this.stored.subarray(i * users, (i + 1) * users);
    this.stored = new Float64Array(6 * users);
    this.sinrLow = part(0);
    this.sinrHigh = part(1);
    this.powerLow = part(2);
    this.powerHigh = part(3);
    this.power = part(4);
    this.slope = part(5);
    this.live = new Int32Array(users);
    this.noiseLow = array();
    this.noiseHigh = array();
    this.noiseAtLow = array();
    this.harmLow = array();
    this.harmHigh = array();
    this.echo = array();
    this.tightness = array();
    this.need = array();
    this.isShared = new Uint8Array(users);
  }

  /** Becomes the whole tone. One of its best points has no user that sends power which brings it nothing. */
  reset({ users, noise, least, most, floor, cap, shared }: Tone, { weight, price }: Terms, start: Float64Array): void {
    for (let n = 0; n < users; n++) {
      const isFrugal = price[n] >= 0;
      this.powerLow[n] = least[n];
      this.powerHigh[n] = isFrugal && floor[n] === 0 && weight[n] === 0 ? least[n] : most[n];
      this.sinrLow[n] = floor[n];
      this.sinrHigh[n] = Math.min((UP * most[n]) / noise[n], isFrugal && least[n] === 0 ? cap : Infinity);
    }
    this.power.set(start);
    this.slope.fill(NaN);
    this.isShared.fill(0);
    for (const { members } of shared) for (const n of members) this.isShared[n] = 1;
  }

  /** Returns false if the box holds no point that could be the best. */
  tighten(tone: Tone, terms: Terms): boolean {
    const { live, powerHigh, sinrLow } = this;
    for (let pass = 0; pass < PASSES; pass++) {
      let count = 0;
      for (let n = 0; n < live.length; n++) if (powerHigh[n] > 0 || sinrLow[n] > 0) live[count++] = n;
      this.liveCount = count;
      if (!(this.matchSinrs(tone, terms) && this.shareLimits(tone) && this.matchPrices(tone, terms))) return false;
    }
    return true;
  }

  /** Applies s = SINR·I in every direction. */
  private matchSinrs({ users, noise, cross, floor, cap }: Tone, { weight }: Terms): boolean {
    const { live, liveCount, sinrLow, sinrHigh, powerLow, powerHigh } = this;
    for (let i = 0; i < liveCount; i++) {
      const n = live[i];
      let atLow = noise[n];
      let high = atLow;
      for (let j = 0, row = n * users; j < liveCount; j++) {
        const m = live[j];
        const coupling = cross[row + m];
        atLow += coupling * powerLow[m];
        high += coupling * powerHigh[m];
      }
      atLow *= DOWN;
      const atHigh = UP * high;
      if (sinrLow[n] * high > powerHigh[n]) high = powerHigh[n] / sinrLow[n];
      high *= UP;
      const low = sinrHigh[n] * atLow < powerLow[n] ? (DOWN * powerLow[n]) / sinrHigh[n] : atLow;
      if (low > high) return false;

      if (sinrLow[n] * low > powerLow[n]) powerLow[n] = sinrLow[n] * low;
      if (sinrHigh[n] * high < powerHigh[n]) powerHigh[n] = sinrHigh[n] * high;
      if (sinrLow[n] * high < powerLow[n]) sinrLow[n] = powerLow[n] / high;
      if (sinrHigh[n] * low > powerHigh[n]) sinrHigh[n] = powerHigh[n] / low;
      this.noiseLow[n] = low;
      this.noiseHigh[n] = high;
      this.noiseAtLow[n] = atLow;
      this.tightness[n] = DOWN / (high - atLow);
      this.need[n] = DOWN / (atHigh - low);

      // A victim at the cap gains nothing from less interference, and one on its floor can take no more.
      const harm = sinrHigh[n] >= cap * DOWN ? 0 : (DOWN * weight[n] * sinrLow[n]) / ((1 + sinrLow[n]) * high);
      const isOnFloor = floor[n] > 0 && sinrLow[n] <= floor[n] * UP;
      this.harmLow[n] = harm;
      this.harmHigh[n] = isOnFloor ? Number.MAX_VALUE : (UP * weight[n] * sinrHigh[n]) / ((1 + sinrHigh[n]) * low);
      this.echo[n] = harm * (sinrLow[n] * high - powerLow[n]);
    }
    return true;
  }

  private shareLimits({ shared }: Tone): boolean {
    const { powerLow, powerHigh } = this;
    for (let g = 0; g < shared.length; g++) {
      const { members, watts } = shared[g];
      let room = UP * watts;
      for (let i = 0; i < members.length; i++) room -= powerLow[members[i]];
      if (room < 0) return false;
      for (let i = 0; i < members.length; i++) {
        const n = members[i];
        powerHigh[n] = Math.min(powerHigh[n], powerLow[n] + room);
      }
    }
    return true;
  }

  /**
   * At the best point no user gains by moving alone. Unless a limit holds it, s + I = weight / p, where p is its price
   * plus the harm that a watt does to the others. The box bounds p, and so s and the SINR.
   */
  private matchPrices({ users, cross, least, most, floor, cap }: Tone, { weight, price }: Terms): boolean {
    const { live, liveCount, sinrLow, sinrHigh, powerLow, powerHigh, harmLow, harmHigh, echo, tightness, need } = this;
    for (let i = 0; i < liveCount; i++) {
      const n = live[i];
      let cheapest = price[n];
      let dearest = cheapest;
      let mutual = 0;
      let tightest = 0;
      let neediest = 0;
      for (let j = 0, row = n * users; j < liveCount; j++) {
        const m = live[j];
        const coupling = cross[m * users + n];
        cheapest += coupling * harmLow[m];
        dearest += coupling * harmHigh[m];
        mutual += coupling * cross[row + m] * echo[m];
        if (coupling * tightness[m] > tightest) tightest = coupling * tightness[m];
        if (coupling * need[m] > neediest) neediest = coupling * need[m];
      }
      const low = this.noiseLow[n];
      const high = this.noiseHigh[n];
      let top = Math.min(powerHigh[n], UP * powerLow[n] + 1 / tightest);
      powerLow[n] = Math.max(powerLow[n], DOWN * powerHigh[n] - 1 / neediest);

      if (cheapest > 0) {
        const level = (UP * weight[n]) / cheapest;
        const wanted = Math.min(level - low, (level * sinrHigh[n]) / (1 + sinrHigh[n]));
        top = Math.min(top, Math.max(wanted, least[n], floor[n] * high));
        // The least of p·I. A victim's own power is part of I, so a pair that hear each other cannot both be loud.
        const cost = Math.max(cheapest * low, price[n] >= 0 ? cheapest * this.noiseAtLow[n] + mutual : 0);
        if (least[n] === 0) sinrHigh[n] = Math.min(sinrHigh[n], Math.max(floor[n], (UP * weight[n]) / cost - 1));
        if (sinrHigh[n] === 0) top = 0;
      }
      const canRise = !this.isShared[n];
      if (canRise && dearest < 0) powerLow[n] = most[n];
      else if (canRise && weight[n] > 0) {
        const level = (DOWN * weight[n]) / dearest;
        const wanted = Math.max(level - high, sinrLow[n] > 0 ? (level * sinrLow[n]) / (1 + sinrLow[n]) : 0);
        powerLow[n] = Math.max(powerLow[n], Math.min(wanted, cap * low, most[n]));
        sinrLow[n] = Math.max(sinrLow[n], Math.min(level / high - 1, cap, most[n] / high));
      }
      powerHigh[n] = top;
      if (powerLow[n] > top * UP || sinrLow[n] > sinrHigh[n] * UP) return false;
    }
    return true;
  }
}
