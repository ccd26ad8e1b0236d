// The multipliers of the limits on watts. Each adds its row, times itself, to what the users' watts cost.
import { balance, type Iterate, type Measure } from '../../model/goals/goal.js';
import { type Limits, limitsOf } from '../../model/limits.js';
import type { Batch } from '../../model/types.js';

/** Where interference rules, a price sets how fast the powers drift rather than where they lie. This damps that swing. */
const DAMPING = 4;
/** Passes over the rows in an update. Rows that hold the same users need more than one. */
const SWEEPS = 2;

/** Methods change scenario b alone. */
export class Prices {
  /** What the limits add to the cost of each user's watt. */
  readonly charge: Float64Array;
  private readonly limits: Limits;
  /** [B,L]. */
  readonly price: Float64Array;
  private readonly feasible: Measure;
  private readonly lastWatts: Float64Array;
  /** Room for one scenario, [N]: each user's expected watts, and how many it gives up for a unit more of charge. */
  private readonly expected: Float64Array;
  private readonly yielded: Float64Array;

  constructor(private readonly batch: Batch) {
    this.limits = limitsOf(batch);
    this.price = new Float64Array(this.limits.room.length);
    [this.charge, this.lastWatts] = [0, 1].map(() => new Float64Array(batch.budget.length));
    this.feasible = { bits: this.charge.slice(), watts: this.charge.slice() };
    [this.expected, this.yielded] = [0, 1].map(() => new Float64Array(batch.users));
  }

  /** Gives each row the price that a function says, and the users their charges. */
  set(b: number, priceOf: (row: number) => number): void {
    const { charge, price } = this;
    const { rows, gain } = this.limits;
    const { users } = this.batch;
    if (rows > 0) charge.fill(0, b * users, (b + 1) * users);
    for (let row = b * rows; row < (b + 1) * rows; row++) {
      const own = (price[row] = priceOf(row));
      for (let n = 0, at = row * users; n < users; n++, at++) charge[b * users + n] += gain[at] * own;
    }
  }

  /** Each row begins at a price that would about fill it, if its users had a third of a bit on every tone. */
  reset(b: number, weight: Float64Array): void {
    const { tones, users } = this.batch;
    const { rows, gain, room } = this.limits;
    const loadOf = (row: number, n: number): number => gain[row * users + n] / room[row] || 0;
    const loads = new Float64Array(rows && users);
    for (let row = b * rows; row < (b + 1) * rows; row++) for (let n = 0; n < users; n++) loads[n] += loadOf(row, n);
    this.set(b, (row) => {
      let stake = 0;
      for (let n = 0; n < users; n++) stake += (weight[b * users + n] * loadOf(row, n)) / loads[n] || 0;
      return room[row] > 0 ? (stake * tones) / room[row] / 3 : 0;
    });
    this.lastWatts.fill(0, b * users, (b + 1) * users);
  }

  /**
   * Moves each price to where its product with the row's slack is the barrier, as far as a linear model can tell. A user's
   * watts times all that one costs it are weight·slope. Returns the weighted bits by which the rows were out of balance.
   */
  update({ watts, slope }: Iterate, b: number, weight: Float64Array, barrier: number): number {
    const { expected, yielded, lastWatts, charge } = this;
    const { rows, gain, room } = this.limits;
    const { users } = this.batch;
    for (let n = 0, i = b * users; n < users && rows > 0; n++, i++) {
      const drift = lastWatts[i] > 0 ? Math.min(Math.max(watts[i] / lastWatts[i], 1 / 2), 2) : 1;
      expected[n] = watts[i] * drift;
      const cost = Math.max(charge[i], (weight[i] * slope[i]) / watts[i]);
      yielded[n] = cost > 0 ? (DAMPING * watts[i]) / cost : 0;
      lastWatts[i] = watts[i];
    }
    let imbalance = 0;
    for (let sweep = 0; sweep < SWEEPS; sweep++) {
      for (let row = b * rows; row < (b + 1) * rows; row++) {
        const price = this.price[row];
        if (room[row] === 0) continue;
        let slack = room[row];
        let sensitivity = 0;
        for (let n = 0, at = row * users; n < users; n++, at++) {
          slack -= gain[at] * expected[n];
          sensitivity += gain[at] * gain[at] * yielded[n];
        }
        const next =
          sensitivity && balance(slack - sensitivity * price, sensitivity, barrier / Math.max(1, rows / users));
        if (sweep === 0) imbalance += Math.abs(sensitivity * (next - price)) * next;
        this.price[row] = next;
        for (let n = 0, at = row * users; n < users; n++, at++) expected[n] -= yielded[n] * gain[at] * (next - price);
      }
    }
    this.set(b, (row) => this.price[row]);
    return imbalance;
  }

  /** An iterate once it is scaled down into the limits. For each e-fold a tone loses at most a nat, or its own nats. */
  withinLimits(iterate: Iterate, b: number): Measure {
    const { tones, users } = this.batch;
    const { rows, gain, room } = this.limits;
    if (rows === 0) return iterate;
    const { bits, watts } = iterate;
    const [excess, into] = [this.expected.fill(1), this.feasible];
    for (let row = b * rows; row < (b + 1) * rows; row++) {
      let load = 0;
      for (let n = 0; n < users; n++) load += gain[row * users + n] * watts[b * users + n];
      for (let n = 0; n < users && load > room[row]; n++)
        if (gain[row * users + n] > 0) excess[n] = Math.max(excess[n], load / room[row]);
    }
    for (let n = 0, i = b * users; n < users; n++, i++) {
      into.bits[i] = bits[i] && Math.max(0, bits[i] - Math.min(bits[i], tones / Math.LN2) * Math.log(excess[n]));
      into.watts[i] = watts[i] / excess[n];
    }
    return into;
  }
}
