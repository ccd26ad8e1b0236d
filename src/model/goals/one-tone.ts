// Exact answers on one tone, in float64. A user has the ratio 1/x of signal to interference if x·p = u + F·p, with its
// noise u and crosstalk F over its direct gain, and self-interference on F's diagonal. So a set of ratios is a linear
// system, and every limit on power is linear.
import { directGain, interferenceOn, interferingGain } from '../gains.js';
import { isPlugged } from '../goal-value.js';
import { type Limits, limitsOf } from '../limits.js';
import type { Batch } from '../types.js';

/** The x of a user that needs nothing. */
const SILENT = 1e60;
/** Ratios are this much above what their bits need, and powers may be as far above a limit, for rounding. */
const ROUNDING = 1 + 1e-11;
const MOST_ITERATIONS = 200;
const TOLERANCE = 1e-9;

function dot(a: Float64Array, b: Float64Array): number {
  let total = 0;
  for (let n = 0; n < a.length; n++) total += a[n] * b[n];
  return total;
}

/** One serves all the scenarios of a chunk in turn, since fresh arrays would cost as much as the algebra. */
export class OneTone {
  /** The x that carries each user's target, or SILENT. Arrays are [N], and fixed users have p = 0 and are noise. */
  readonly required: Float64Array;
  readonly ones: Float64Array;
  /** The users that are plugged and not fixed. */
  free: number[] = [];
  hasTargets = false;
  hasFixedTargets = false;
  /** Whether some user does not hear another at all. */
  hasUnheard = false;
  readonly cross: Float64Array;
  readonly noise: Float64Array;
  private readonly limit: Float64Array;
  private readonly limits: Limits;
  /** Further limits, as row·p ≤ most: the batch's own, and the targets of fixed users. */
  private rows: { row: Float64Array; most: number }[] = [];
  /** The LU factors of diag(x) − F. */
  private readonly factors: Float64Array;
  private readonly scratch: Float64Array[];

  constructor(
    private readonly batch: Batch,
    private readonly wholeBits: boolean,
  ) {
    const { users } = batch;
    [this.required, this.ones, this.noise, this.limit, ...this.scratch] = Array.from({ length: 8 }, () =>
      new Float64Array(users).fill(1),
    );
    this.limits = limitsOf(batch);
    this.cross = new Float64Array(users * users);
    this.factors = new Float64Array(users * users);
  }

  /** Turns to scenario b. */
  pose(b: number): void {
    const { batch, required, cross, noise } = this;
    const { users, mask, budget, fixed, minBits, gap } = batch;
    const first = b * users;
    [this.free, this.rows] = [[], []];
    this.hasTargets = this.hasFixedTargets = this.hasUnheard = false;
    for (let n = 0, i = first; n < users; n++, i++) {
      const isLive = isPlugged(batch, n, b);
      const target = !isLive ? 0 : this.wholeBits ? Math.ceil(minBits[i]) : minBits[i];
      const scale = isLive ? gap / directGain(batch, i) : 0;
      required[n] = target > 0 ? Math.min(SILENT, 1 / (ROUNDING * Math.expm1(target * Math.LN2))) : SILENT;
      this.hasTargets ||= target > 0;
      this.limit[n] = Math.min(budget[i], mask[i]);
      noise[n] = scale * batch.noise[i];
      for (let m = 0; m < users; m++) {
        const coupling = scale * interferingGain(batch, i, m);
        if (fixed[first + m]) noise[n] += coupling * mask[first + m];
        cross[n * users + m] = fixed[first + m] ? 0 : coupling;
        this.hasUnheard ||= m !== n && coupling === 0;
      }
      if (isLive && !fixed[i]) this.free.push(n);
      if (!fixed[i]) continue;
      const row = cross.subarray(n * users, (n + 1) * users);
      if (target > 0) this.rows.push({ row: row.slice(), most: required[n] * mask[i] - noise[n] });
      this.hasFixedTargets ||= target > 0;
      row.fill(0);
      noise[n] = 0;
    }
    const { rows, gain, room } = this.limits;
    for (let row = b * rows; row < (b + 1) * rows; row++)
      this.rows.push({ row: gain.subarray(row * users, (row + 1) * users), most: room[row] });
  }

  /** Gaussian elimination. The ratios can be had at some power if and only if every pivot is positive. */
  private factorise(x: Float64Array): boolean {
    const { factors, cross } = this;
    const size = x.length;
    for (let i = 0; i < factors.length; i++) factors[i] = -cross[i];
    for (let n = 0; n < size; n++) factors[n * size + n] += x[n];
    // Each row takes four earlier ones at a time, which saves most of the loads and stores.
    for (let n = 0, row = 0; n < size; n++, row += size) {
      for (let m = 0; m < n; m += 4) {
        const end = Math.min(n, m + 4);
        for (let k = m; k < end; k++) {
          const multiple = (factors[row + k] /= factors[k * size + k]);
          for (let j = k + 1; j < (end < m + 4 ? size : end); j++) factors[row + j] -= multiple * factors[k * size + j];
        }
        if (end < m + 4) break;
        const a = factors[row + m],
          b = factors[row + m + 1],
          c = factors[row + m + 2],
          d = factors[row + m + 3];
        for (let i = row + end, j = m * size + end; i < row + size; i++, j++)
          factors[i] -=
            a * factors[j] + b * factors[j + size] + (c * factors[j + 2 * size] + d * factors[j + 3 * size]);
      }
      if (!(factors[row + n] > 0)) return false;
    }
    return true;
  }

  /** Solves with the last factors, in place. */
  private solve(p: Float64Array): Float64Array {
    const { factors } = this;
    const size = p.length;
    for (let n = 0; n < size; n++) {
      let rest = p[n];
      for (let m = 0, i = n * size; m < n; m++, i++) rest -= factors[i] * p[m];
      p[n] = rest;
    }
    for (let n = size - 1; n >= 0; n--) {
      let rest = p[n];
      for (let m = n + 1, i = n * size + m; m < size; m++, i++) rest -= factors[i] * p[m];
      p[n] = rest / factors[n * size + n];
    }
    return p;
  }

  /** Moves `p` along a direction as far as the limits allow, in place. */
  private advance(p: Float64Array, direction: Float64Array): Float64Array {
    let step = Infinity;
    for (let n = 0; n < p.length; n++)
      if (direction[n] > 0) step = Math.min(step, (this.limit[n] - p[n]) / direction[n]);
    for (const { row, most } of this.rows) {
      const rise = dot(row, direction);
      if (rise > 0) step = Math.min(step, (most - dot(row, p)) / rise);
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
    let level = 0;
    for (const n of counted) {
      heard[n] = interferenceOn(this, p, n) / scale[n];
      level = Math.max(level, heard[n] / p[n]);
    }
    return level;
  }

  /** Some steps of the damped power method, which cost less than the elimination that they save. Returns a level that can be had. */
  private approach(p: Float64Array, counted: number[], scale: Float64Array): number {
    const [heard, next] = this.scratch;
    this.levelAt(next.fill(0), counted, scale, heard.fill(0));
    this.advance(p.fill(0), heard);
    for (let i = 0; i < p.length / 16; i++) {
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
    const [direction, next, x, least] = this.scratch;
    const p = noise.slice();
    for (let n = 0; n < p.length; n++) x[n] = most ? most[n] : SILENT;
    let level = most ? SILENT / 1e20 : this.approach(p, counted, scale);
    for (let i = 0, gain = 1; i < MOST_ITERATIONS && gain > TOLERANCE; i++) {
      const shift = level;
      for (const n of counted) x[n] = Math.min(most ? most[n] : SILENT, shift * scale[n]);
      if (!this.factorise(x)) break;
      for (let n = 0; n < p.length; n++) least[n] = noise[n];
      this.solve(least);
      // An elimination costs about as much as N/8 more steps with its factors. They go on while each halves the last one's gain.
      for (let step = 0, lastGain = Infinity; step <= p.length / 8; step++, lastGain = gain) {
        for (let n = 0; n < p.length; n++) direction[n] = 0;
        for (const n of counted) if (shift * scale[n] <= x[n] * (1 + TOLERANCE)) direction[n] = scale[n] * p[n];
        for (let n = 0; n < p.length; n++) p[n] = least[n];
        this.advance(p, this.solve(direction));
        const last = level;
        level = this.levelAt(p, counted, scale, next);
        gain = 1 - level / last;
        const isSlow = gain > lastGain / 2 || (step > 0 && most !== undefined);
        if (isSlow) gain = 1;
        if (isSlow || !(gain > TOLERANCE)) break;
      }
    }
    return p;
  }

  /** The watts that meet the targets, which must be feasible, and beyond that keep the ratios at `near` in proportion. */
  restore(near: Float64Array): Float64Array {
    const sending = this.free.filter((n) => near[n] > 0);
    const heard = new Float64Array(near.length);
    this.levelAt(near, sending, this.ones, heard);
    return this.balance(
      sending,
      heard.map((watts, n) => watts / near[n]),
      this.required,
    );
  }

  /** The watts with the highest margin over the targets, which may be negative. */
  widest(): Float64Array {
    const { free, required } = this;
    return this.balance(
      free.filter((n) => required[n] < SILENT),
      required,
    );
  }
}
