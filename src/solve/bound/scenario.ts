// A batch of one scenario, as the bound sees it: tones that are tied together by a few linear constraints.
import { directGain, gainAt } from '../../model/gains.js';
import { pow } from '../../model/pow.js';
import type { Stop } from '../../model/stop.js';
import type { Batch, BudgetMode } from '../../model/types.js';
import { BUDGET_TOLERANCE } from '../../model/validate.js';
import type { SharedLimit, Tone } from './tone.js';

/** A user without a direct gain is given this SINR at full power. It keeps the arithmetic finite, and only raises a bound. */
const LEAST_SINR = 1e-100;

export class BoundScenario {
  readonly tones: number;
  readonly users: number;
  /** The shared budgets, with their fixed users. */
  readonly groups: SharedLimit[] = [];
  /** What each user's masks hold in all, with each cut to its budget. */
  readonly room: Float64Array;
  /** The nats that each user would carry alone at that power, up to its ceiling. */
  readonly mostNats: Float64Array;
  private readonly cap: number;
  private readonly noFloor: Float64Array;

  constructor(
    readonly batch: Batch,
    readonly budgetMode: BudgetMode,
  ) {
    const { tones, users, noise, gap, budgetGroup, limit = [] } = batch;
    [this.tones, this.users] = [tones, users];
    this.cap = pow(2, batch.maxBitsPerTone) - 1;
    this.noFloor = new Float64Array(users);
    this.room = new Float64Array(users);
    this.mostNats = new Float64Array(users);
    for (let i = 0; i < tones * users; i++) {
      const n = i % users;
      const watts = this.most(i, n);
      this.room[n] += watts;
      this.mostNats[n] += Math.log1p(Math.min(this.cap, (watts * directGain(batch, i)) / (gap * noise[i])));
    }
    batch.ceilingBits?.forEach((bits, n) => (this.mostNats[n] = Math.min(this.mostNats[n], bits * Math.LN2)));
    // `checkGoal` lets no other limits through than shared budgets.
    limit.forEach((watts, g) => {
      const members = [...batch.budget.keys()].filter((n) => budgetGroup![n] === g + 1);
      const isBinding = members.reduce((sum, n) => sum + Math.min(this.room[n], batch.budget[n]), 0) > watts;
      if (isBinding && watts > 0) this.groups.push({ members, watts: watts * (1 + BUDGET_TOLERANCE) });
    });
  }

  /** The most watts at place i of a [K,N] array, which is user n's. */
  private most(i: number, n: number): number {
    return Math.min(this.batch.mask[i], this.batch.budget[n]);
  }

  /** Tone k. It is built anew each time, since all tones in float64 would take twice the memory of the gains. */
  tone(k: number, floor = this.noFloor): Tone {
    const { batch } = this;
    const { users, gap, fixed, budget } = batch;
    const numbers = new Float64Array(users * (users + 3));
    const part = (first: number, end: number): Float64Array => numbers.subarray(first * users, end * users);
    const [noise, least, most, cross] = [part(0, 1), part(1, 2), part(2, 3), part(3, users + 3)];
    for (let n = 0, i = k * users; n < users; n++, i++) {
      most[n] = this.most(i, n);
      const left = this.budgetMode === 'exact' ? budget[n] - (this.room[n] - most[n]) : 0;
      least[n] = fixed[n] ? most[n] : Math.min(most[n], left > BUDGET_TOLERANCE * budget[n] ? left : 0);
      const scale = gap / directGain(batch, i);
      noise[n] = scale * batch.noise[i];
      if (!(most[n] > LEAST_SINR * noise[n])) noise[n] = (most[n] || 1) / LEAST_SINR;
      else for (let m = 0; m < users; m++) if (m !== n) cross[n * users + m] = scale * gainAt(batch, i, m);
    }
    return { users, noise, cross, least, most, cap: this.cap, floor, shared: this.tones === 1 ? this.groups : [] };
  }

  /** Visits the tones in order, until the work is stopped. With a thousand users, building them all takes seconds. */
  async forEachTone(stop: Stop, visit: (tone: Tone, k: number) => void): Promise<void> {
    for (let k = 0; k < this.tones && !stop.reason(); k++) {
      visit(this.tone(k), k);
      if (k % 16 === 0) await stop.breathe();
    }
  }
}
