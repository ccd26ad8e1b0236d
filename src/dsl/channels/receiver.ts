// What one line receives under given spectra, in each draw of its couplings.
import { gainsInto } from '../../model/gains.js';
import { maxSinrOf } from '../../model/scales.js';
import type { Batch } from '../../model/types.js';
import { fromDb } from '../../model/units.js';
import type { Couplings } from './couplings.js';

/** Margins are looked for this far to either side of the target. */
const MARGIN_REACH_DB = 64;
/** A line's crosstalk is calibrated within this many dB of the typical. */
const CALIBRATION_REACH_DB = 12;
const HALVINGS = 14;
/** One logarithm serves the product of several tones' ratios, up to this size. */
const LARGEST_PRODUCT = 1e200;

/** The highest dB within `reach` of 0 at which a test still passes. */
function highestPassing(reachDb: number, passes: (db: number) => boolean): number {
  let [low, high] = [-reachDb, reachDb];
  for (let i = 0; i < HALVINGS; i++) {
    const middle = (low + high) / 2;
    if (passes(middle)) low = middle;
    else high = middle;
  }
  return low;
}

/** Sets `product` to the first `rows` rows of a matrix times a vector. Four sums at a time do not wait for one another. */
function multiply(matrix: Float64Array, rows: number, vector: Float64Array, product: Float64Array): void {
  const { length } = vector;
  let row = 0;
  for (; row + 4 <= rows; row += 4) {
    let a = 0;
    let b = 0;
    let c = 0;
    let d = 0;
    for (let m = 0, i = row * length; m < length; m++, i++) {
      const value = vector[m];
      a += value * matrix[i];
      b += value * matrix[i + length];
      c += value * matrix[i + 2 * length];
      d += value * matrix[i + 3 * length];
    }
    product[row] = a;
    product[row + 1] = b;
    product[row + 2] = c;
    product[row + 3] = d;
  }
  for (; row < rows; row++) {
    let sum = 0;
    for (let m = 0; m < length; m++) sum += vector[m] * matrix[row * length + m];
    product[row] = sum;
  }
}

/** It listens to one line at a time, on the tones on which that sends. Powers are in units of each tone's noise. */
export class Receiver {
  private tones = 0;
  private n = 0;
  /** [K], over the gap. */
  private readonly signal: Float64Array;
  /** [K,N], under the median couplings. */
  private readonly arriving: Float64Array;
  /** [K], in the draw that was last heard. */
  private readonly crosstalk: Float64Array;
  /** [N], for whatever is at hand. */
  private readonly row: Float64Array;
  private readonly maxSinr: number;

  /** The batch has the typical couplings. */
  constructor(
    private readonly batch: Batch,
    private readonly couplings: Couplings,
  ) {
    const { tones, users } = batch;
    [this.signal, this.crosstalk] = [new Float64Array(tones), new Float64Array(tones)];
    this.arriving = new Float64Array(tones * users);
    this.row = new Float64Array(users);
    this.maxSinr = maxSinrOf(batch);
  }

  listen(power: Float64Array, n: number): this {
    const { batch, signal, arriving, row } = this;
    const { users, noise, gap } = batch;
    const typical = this.couplings.typical[n];
    let tones = 0;
    for (let i = n; i < power.length; i += users) {
      if (!(power[i] > 0)) continue;
      const first = tones * users;
      const overNoise = 1 / noise[i];
      const scale = overNoise / typical;
      gainsInto(batch, i, row);
      for (let m = 0; m < users; m++) arriving[first + m] = row[m] * power[i - n + m] * scale;
      arriving[first + n] = 0;
      signal[tones++] = (row[n] * power[i] * overNoise) / gap;
    }
    [this.tones, this.n] = [tones, n];
    return this;
  }

  /** Takes the crosstalk of a draw, or without one the typical crosstalk. */
  private hear(draw?: number): this {
    const { row, couplings, n } = this;
    if (draw === undefined) row.fill(couplings.typical[n]);
    else couplings.factorsInto(n, draw, row);
    multiply(this.arriving, this.tones, row, this.crosstalk);
    return this;
  }

  private bits(signalFactor = 1, crosstalkFactor = 1): number {
    const { tones, signal, crosstalk, maxSinr } = this;
    let bits = 0;
    let received = 1;
    let heard = 1;
    for (let k = 0; k < tones; k++) {
      const interference = 1 + crosstalkFactor * crosstalk[k];
      const wanted = signalFactor * signal[k];
      received *= interference + (wanted < maxSinr * interference ? wanted : maxSinr * interference);
      heard *= interference;
      if (received < LARGEST_PRODUCT) continue;
      bits += Math.log2(received / heard);
      received = heard = 1;
    }
    return bits + Math.log2(received / heard);
  }

  /**
   * A lower bound on the bits in every draw. A tone's bits are convex in its crosstalk, so they lie above their tangent
   * at the crosstalk that was last heard. A tangent that starts above the cap on bits is lowered to start there.
   */
  private lowerBounds(): Float64Array {
    const { tones, signal, crosstalk, arriving, maxSinr } = this;
    const { users, maxBitsPerTone } = this.batch;
    const slopes = this.row.fill(0);
    let start = 0;
    for (let k = 0; k < tones; k++) {
      const heard = Math.max(1 + crosstalk[k], signal[k] / maxSinr);
      const slope = (Math.LOG2E * signal[k]) / (heard * (heard + signal[k]));
      start += Math.min(maxBitsPerTone, Math.LOG2E * Math.log(1 + signal[k] / heard) + slope * (heard - 1));
      for (let m = 0; m < users; m++) slopes[m] += slope * arriving[k * users + m];
    }
    const bounds = this.couplings.sums(this.n, slopes);
    for (let draw = 0; draw < bounds.length; draw++) bounds[draw] = start - bounds[draw];
    return bounds;
  }

  /** The draw with the `rank`-th fewest bits, from 0. Only draws whose bounds allow that are worked out. */
  atRank(rank: number): { draw: number; bits: number } {
    const bounds = this.hear().lowerBounds();
    const fewest: { draw: number; bits: number }[] = [];
    const take = (draw: number): void => {
      const bits = this.hear(draw).bits();
      let at = fewest.length;
      for (; at > 0 && fewest[at - 1].bits > bits; at--) fewest[at] = fewest[at - 1];
      fewest[at] = { draw, bits };
    };
    const likely = bounds.slice().sort()[rank];
    for (let draw = 0; draw < bounds.length; draw++) if (bounds[draw] <= likely) take(draw);
    for (let draw = 0; draw < bounds.length; draw++)
      if (bounds[draw] > likely && bounds[draw] < fewest[rank].bits) take(draw);
    return fewest[rank];
  }

  shareReaching(bits: number): number {
    const bounds = this.hear().lowerBounds();
    return bounds.filter((bound, draw) => bound >= bits || this.hear(draw).bits() >= bits).length / bounds.length;
  }

  /** The factor on the typical crosstalk under which the line carries `bits`. It is 1 where crosstalk makes no difference. */
  calibration(bits: number): number {
    if (Math.abs(this.hear().bits() - bits) <= 1e-6 * bits) return 1;
    return fromDb(highestPassing(CALIBRATION_REACH_DB, (db) => this.bits(1, fromDb(db)) > bits));
  }

  spareDb(draw: number, bits: number): number {
    if (this.hear(draw).bits(fromDb(MARGIN_REACH_DB)) < bits) return NaN;
    return highestPassing(MARGIN_REACH_DB, (db) => this.bits(fromDb(-db)) >= bits);
  }
}
