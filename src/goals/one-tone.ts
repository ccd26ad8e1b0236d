// Exact answers on one tone, in float64. A user has the ratio 1/x of signal to interference if x·p = u + F·p, with its
// noise u and crosstalk F over its direct gain. So a set of ratios is a linear system, and every limit on power is linear.
import { freeGroupBudgets } from '../problem/groups.js';
import type { Batch } from '../problem/types.js';
import { dot } from './goal.js';

/** The x of a user that needs nothing. */
const SILENT = 1e60;
/** Ratios are this much above what their bits need, and powers may be as far above a limit, for rounding. */
const ROUNDING = 1 + 1e-11;
const MOST_ITERATIONS = 200;

/** One serves all the scenarios of a chunk in turn, since fresh arrays would cost as much as the algebra. */
export class OneTone {
  /** The x that carries each user's target, or SILENT. Arrays are [N], and fixed users have p = 0 and are noise. */
  readonly required: Float64Array;
  readonly ones: Float64Array;
  hasTargets = false;
  private readonly cross: Float64Array;
  private readonly noise: Float64Array;
  private readonly limit: Float64Array;
  /** Further limits, as row·p ≤ most: shared budgets, and the targets of fixed users. */
  private rows: { row: Float64Array; most: number }[] = [];
  /** The LU factors of diag(x) − F. */
  private readonly factors: Float64Array;
  private readonly scratch: Float64Array[];

  constructor(users: number) {
    [this.required, this.ones, this.noise, this.limit, ...this.scratch] = Array.from({ length: 7 }, () =>
      new Float64Array(users).fill(1),
    );
    this.cross = new Float64Array(users * users);
    this.factors = new Float64Array(users * users);
  }

  pose(scenario: Batch, target: Float64Array, plugged: number[]): void {
    const { users, gain, noise, mask, budget, fixed, gap, budgetGroup } = scenario;
    this.hasTargets = false;
    for (let n = 0; n < users; n++) {
      this.required[n] = Math.min(SILENT, 1 / (ROUNDING * Math.expm1(target[n] * Math.LN2)));
      this.hasTargets ||= target[n] > 0;
      this.limit[n] = Math.min(budget[n], mask[n]);
    }
    this.cross.fill(0);
    this.noise.fill(0);
    this.rows = [];
    for (const n of plugged) {
      const scale = gap / gain[n * users + n];
      this.noise[n] = scale * noise[n];
      for (let m = 0; m < users; m++) {
        if (m !== n && fixed[m]) this.noise[n] += scale * gain[n * users + m] * mask[m];
        else if (m !== n) this.cross[n * users + m] = scale * gain[n * users + m];
      }
      if (!fixed[n]) continue;
      const row = this.cross.subarray(n * users, (n + 1) * users);
      if (target[n] > 0) this.rows.push({ row: row.slice(), most: this.required[n] * mask[n] - this.noise[n] });
      row.fill(0);
      this.noise[n] = 0;
    }
    if (!budgetGroup) return;
    freeGroupBudgets(scenario).forEach((most, g) => {
      if (budgetGroup.includes(g + 1)) this.rows.push({ row: budgetGroup.map((own) => Number(own === g + 1)), most });
    });
  }

  /** Gaussian elimination. The ratios can be had at some power if and only if every pivot is positive. */
  private factorise(x: Float64Array): boolean {
    const { factors, cross } = this;
    const size = x.length;
    for (let i = 0; i < factors.length; i++) factors[i] = -cross[i];
    for (let n = 0; n < size; n++) factors[n * size + n] = x[n];
    for (let n = 0; n < size; n++) {
      if (!(factors[n * size + n] > 0)) return false;
      for (let m = n + 1; m < size; m++) {
        const multiple = (factors[m * size + n] /= factors[n * size + n]);
        for (let j = n + 1; j < size; j++) factors[m * size + j] -= multiple * factors[n * size + j];
      }
    }
    return true;
  }

  /** Solves with the last factors, in place. */
  private solve(p: Float64Array): Float64Array {
    const { factors } = this;
    const size = p.length;
    for (let n = 0; n < size; n++) for (let m = 0; m < n; m++) p[n] -= factors[n * size + m] * p[m];
    for (let n = size - 1; n >= 0; n--) {
      for (let m = n + 1; m < size; m++) p[n] -= factors[n * size + m] * p[m];
      p[n] /= factors[n * size + n];
    }
    return p;
  }

  /** Moves `p` along a direction as far as the limits allow, in place. */
  private advance(p: Float64Array, direction: Float64Array): Float64Array {
    let step = Infinity;
    for (let n = 0; n < p.length; n++)
      if (direction[n] > 0) step = Math.min(step, (this.limit[n] - p[n]) / direction[n]);
    for (const { row, most } of this.rows) {
      if (dot(row, direction) > 0) step = Math.min(step, (most - dot(row, p)) / dot(row, direction));
    }
    if (step > 0 && step < Infinity) for (let n = 0; n < p.length; n++) p[n] += step * direction[n];
    return p;
  }

  /** The least watts that meet the targets, if any do. */
  leastPowers(): Float64Array | undefined {
    if (!this.factorise(this.required)) return undefined;
    const p = this.solve(this.noise.slice());
    const leeway = ROUNDING ** 2 * ROUNDING ** 2;
    const fits = p.every((watts, n) => watts <= leeway * this.limit[n]);
    return fits && this.rows.every(({ row, most }) => dot(row, p) <= leeway * most) ? p : undefined;
  }

  /** Gives user n all the power that it can have, while the others keep the ratios of the last answer. */
  raise(p: Float64Array, n: number): Float64Array {
    const unit = new Float64Array(p.length);
    unit[n] = 1;
    return this.advance(p, this.solve(unit));
  }

  /** Sets each counted user's noise and interference at `p`, over its `scale`. Returns the level: the most of that over p. */
  private levelAt(p: Float64Array, counted: number[], scale: Float64Array, heard: Float64Array): number {
    const { cross, noise } = this;
    let level = 0;
    for (const n of counted) {
      let sum = noise[n];
      for (let m = 0, i = n * p.length; m < p.length; m++, i++) sum += cross[i] * p[m];
      heard[n] = sum / scale[n];
      level = Math.max(level, heard[n] / p[n]);
    }
    return level;
  }

  /** Some steps of the damped power method, which together cost one elimination. Returns a level that can be had. */
  private approach(p: Float64Array, counted: number[], scale: Float64Array): number {
    const [heard, next] = this.scratch;
    this.levelAt(next.fill(0), counted, scale, heard.fill(0));
    this.advance(p.fill(0), heard);
    for (let i = 0; i < p.length / 3; i++) {
      this.levelAt(p, counted, scale, heard);
      this.advance(next.fill(0), heard);
      for (const n of counted) p[n] = Math.sqrt(p[n] * next[n]);
    }
    return this.levelAt(p, counted, scale, heard);
  }

  /**
   * The watts that minimise the level at which each of `counted` has x ≤ level·`scale`, and every user x ≤ `most`, which
   * must be feasible. This is Newton's method on the Perron root, as Noda posed it: every iterate is feasible.
   */
  balance(counted: number[], scale: Float64Array, most?: Float64Array): Float64Array {
    const { noise } = this;
    const [direction, next, x] = this.scratch;
    const p = noise.slice();
    if (most) x.set(most);
    else x.fill(SILENT);
    for (let i = 0, level = most ? SILENT / 1e20 : this.approach(p, counted, scale); i < MOST_ITERATIONS; i++) {
      direction.fill(0);
      for (const n of counted) {
        x[n] = Math.min(most ? most[n] : SILENT, level * scale[n]);
        if (level * scale[n] <= x[n] * (1 + 1e-9)) direction[n] = scale[n] * p[n];
      }
      if (!this.factorise(x)) break;
      next.set(noise);
      p.set(this.advance(this.solve(next), this.solve(direction)));
      const last = level;
      level = this.levelAt(p, counted, scale, next);
      if (!(level < last * (1 - 1e-9))) break;
    }
    return p;
  }

  /** The watts that meet the targets, which must be feasible, and beyond that keep the ratios at `near` in proportion. */
  restore(near: Float64Array, free: number[]): Float64Array {
    const sending = free.filter((n) => near[n] > 0);
    const heard = new Float64Array(near.length);
    this.levelAt(near, sending, this.ones, heard);
    return this.balance(
      sending,
      heard.map((watts, n) => watts / near[n]),
      this.required,
    );
  }

  /** The watts with the highest margin over the targets, which may be negative. */
  widest(counted: number[]): Float64Array {
    return this.balance(counted, this.required);
  }
}
