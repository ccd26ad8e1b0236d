// On one tone, least SINRs are linear constraints on the powers. So a linear system decides whether they can be met,
// and gives the least powers that meet them.
import { interferenceOn } from '../../model/gains.js';
import type { Tone } from './tone.js';

export class Floors {
  /** The least powers that meet the floors, or undefined if no powers within the limits do. */
  readonly least?: Float64Array;
  /** The LU factors of 1 − diag(floor)·cross, in which a user that cannot move has no floor. */
  private readonly factors: Float64Array;
  private readonly lack: Float64Array;

  constructor(
    private readonly tone: Tone,
    private readonly floor: Float64Array,
  ) {
    const { users, cross } = tone;
    this.lack = new Float64Array(users);
    this.factors = cross.map((coupling, i) => {
      const n = Math.floor(i / users);
      return i % users === n ? 1 : -this.ownFloor(n) * coupling;
    });
    if (floor.some((sinr) => sinr > tone.cap) || !this.factorise()) return;
    const least = tone.least.slice();
    this.raise(least);
    if (this.feasibleShare(least, least) === 1) this.least = least;
  }

  private ownFloor(n: number): number {
    return this.tone.least[n] < this.tone.most[n] ? this.floor[n] : 0;
  }

  /** The floors can be met by some powers exactly if every pivot is positive. */
  private factorise(): boolean {
    const { factors } = this;
    const { users } = this.tone;
    for (let p = 0; p < users; p++) {
      if (!(factors[p * users + p] > 0)) return false;
      for (let n = p + 1; n < users; n++) {
        const ratio = (factors[n * users + p] /= factors[p * users + p]);
        for (let m = p + 1; ratio !== 0 && m < users; m++) factors[n * users + m] -= ratio * factors[p * users + m];
      }
    }
    return true;
  }

  /** Adds to the powers what brings every user that can move up to its floor. */
  private raise(power: Float64Array): void {
    const { factors, lack, tone } = this;
    const { users } = tone;
    for (let n = 0; n < users; n++) {
      lack[n] = Math.max(0, this.ownFloor(n) * interferenceOn(tone, power, n) - power[n]);
      for (let m = 0; m < n; m++) lack[n] -= factors[n * users + m] * lack[m];
    }
    for (let n = users - 1; n >= 0; n--) {
      for (let m = n + 1; m < users; m++) lack[n] -= factors[n * users + m] * lack[m];
      power[n] += lack[n] /= factors[n * users + n];
    }
  }

  /** How far one can go from `from` toward `to` within the limits that `raise` does not see to. */
  private feasibleShare(from: Float64Array, to: Float64Array): number {
    const { tone, floor } = this;
    let share = 1;
    const limit = (start: number, end: number, most: number): void => {
      if (!(end <= most)) share = Math.min(share, end > start ? Math.max(0, (most - start) / (end - start)) : 0);
    };
    for (let n = 0; n < tone.users; n++) {
      limit(from[n], to[n], tone.most[n]);
      if (floor[n] > this.ownFloor(n))
        limit(interferenceOn(tone, from, n), interferenceOn(tone, to, n), to[n] / floor[n]);
    }
    for (const { members, watts } of tone.shared) {
      const spent = (power: Float64Array): number => members.reduce((sum, n) => sum + power[n], 0);
      limit(spent(from), spent(to), watts);
    }
    return share;
  }

  /** Makes powers feasible, in place, and tells whether it could. Those that are nearly so move little. */
  restore(power: Float64Array): boolean {
    const { least } = this;
    if (!least) return false;
    this.raise(power);
    const share = this.feasibleShare(least, power);
    for (let n = 0; n < power.length; n++) power[n] = least[n] + share * (power[n] - least[n]);
    return true;
  }
}
