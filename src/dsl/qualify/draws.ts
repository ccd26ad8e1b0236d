// An inventory does not say how strongly each pair of lines couples. So rates are those of one set of spectra over
// many draws of the couplings, at a percentile.
import { writtenOut } from '../../model/gains.js';
import { normal } from '../channels/distribution.js';
import { readBatch } from '../../model/batch.js';
import { seededRandom } from '../../model/random.js';
import { shapeProblem } from '../../model/shape.js';
import type { Batch, Problem, Tensor } from '../../model/types.js';
import { fromDb } from '../../model/units.js';

export interface DrawOptions {
  draws: number;
  /** A line does worse than its reported rate in at most this many of a hundred draws. */
  percentile: number;
  seed: number;
}

/** Margins are looked for this far to either side of the target. */
const MARGIN_REACH_DB = 64;
const HALVINGS = 14;
/** A line's crosstalk is calibrated within this many dB of the typical. */
const CALIBRATION_REACH_DB = 12;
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

/** The draws of a binder's couplings, which serve both its directions. */
export interface Couplings {
  draws: number;
  /** The place of the percentile among the draws, from the worst. */
  rank: number;
  /** For each receiver, the factor on the median coupling that equal disturbers give at the percentile. */
  typical: number[];
  /** [N][D,N]: for each receiver, each draw's coupling of each transmitter over the typical one. 0 for its own. */
  factors: Float32Array[];
}

export function drawCouplings(users: number, spreadDb: number, options: DrawOptions): Couplings {
  const draws = spreadDb > 0 ? options.draws : 1;
  const rank = Math.min(draws - 1, Math.floor((options.percentile * draws) / 100));
  const typical: number[] = [];
  const factors = Array.from({ length: users }, (_, n) => {
    const random = seededRandom(options.seed, n);
    const own = new Float32Array(draws * users);
    const sums = new Float64Array(draws);
    for (let i = 0; i < own.length; i++) {
      if (i % users !== n)
        sums[Math.floor(i / users)] += own[i] = Math.exp((Math.LN10 / 10) * spreadDb * normal(random));
    }
    typical[n] = sums.sort()[draws - 1 - rank] / (users - 1) || 1;
    for (let i = 0; i < own.length; i++) own[i] /= typical[n];
    return own;
  });
  return { draws, rank, typical, factors };
}

/** Multiplies each receiver's couplings, [N,N], by its factor. */
export function scaleCrosstalk(gain: Float32Array, factors: ArrayLike<number>): void {
  const users = factors.length;
  for (let row = 0; row < gain.length / users; row++) {
    for (let m = 0, n = row % users; m < users; m++) if (m !== n) gain[row * users + m] *= factors[n];
  }
}

/** One direction of a binder over the draws. */
export class Draws {
  /** With the typical couplings. */
  readonly batch: Batch;
  private readonly scratch: Float64Array[];

  /** Raises the problem's couplings in place, from the median ones to the typical ones. */
  constructor(
    problem: Problem,
    private readonly couplings: Couplings,
  ) {
    const { draws, typical } = couplings;
    scaleCrosstalk((problem.coupling as Tensor).data as Float32Array, typical);
    this.batch = readBatch(shapeProblem(problem));
    this.scratch = Array.from({ length: draws }, () => new Float64Array(this.batch.tones));
  }

  /** Line n's ratio of signal to interference and noise on each tone, over the gap, [D][K]. The next call reuses it. */
  private ratios(power: Float64Array, n: number): Float64Array[] {
    const { tones, users, noise, gap } = this.batch;
    const gain = writtenOut(this.batch);
    const { scratch } = this;
    const [draws, factors] = [this.couplings.draws, this.couplings.factors[n]];
    // Four tones at a time share each factor, and their sums do not wait for one another.
    const arriving = new Float64Array(4 * users);
    for (let first = 0; first < tones; first += 4) {
      const rows = [0, 1, 2, 3].map((j) => Math.min(tones - 1, first + j));
      rows.forEach((k, j) => {
        for (let m = 0; m < users; m++) arriving[4 * m + j] = gain[(k * users + n) * users + m] * power[k * users + m];
      });
      const [k0, k1, k2, k3] = rows;
      for (let d = 0; d < draws; d++) {
        let heard0 = noise[k0 * users + n];
        let heard1 = noise[k1 * users + n];
        let heard2 = noise[k2 * users + n];
        let heard3 = noise[k3 * users + n];
        for (let m = 0; m < users; m++) {
          const factor = factors[d * users + m];
          heard0 += factor * arriving[4 * m];
          heard1 += factor * arriving[4 * m + 1];
          heard2 += factor * arriving[4 * m + 2];
          heard3 += factor * arriving[4 * m + 3];
        }
        const ratios = scratch[d];
        ratios[k0] = arriving[4 * n] / (gap * heard0);
        ratios[k1] = arriving[4 * n + 1] / (gap * heard1);
        ratios[k2] = arriving[4 * n + 2] / (gap * heard2);
        ratios[k3] = arriving[4 * n + 3] / (gap * heard3);
      }
    }
    return scratch;
  }

  private bitsOf(ratios: Float64Array, scale = 1): number {
    const most = Math.exp(Math.LN2 * this.batch.maxBitsPerTone);
    let [bits, product] = [0, 1];
    for (let k = 0; k < ratios.length; k++) {
      product *= Math.min(most, 1 + scale * ratios[k]);
      if (product < LARGEST_PRODUCT) continue;
      bits += Math.log2(product);
      product = 1;
    }
    return bits + Math.log2(product);
  }

  /** Each line's bits per symbol at the percentile, under powers [K,N]. */
  bits(power: Float64Array): Float64Array {
    return new Float64Array(this.batch.users).map(
      (_, n) => Float64Array.from(this.ratios(power, n), (ratios) => this.bitsOf(ratios)).sort()[this.couplings.rank],
    );
  }

  /** The dB by which the gap could rise with line n still carrying `bits`, in the draw that gives its rate. */
  spareDb(power: Float64Array, n: number, bits: number): number {
    const draws = this.ratios(power, n).map((ratios) => ({ ratios, bits: this.bitsOf(ratios) }));
    const { ratios } = draws.sort((a, b) => a.bits - b.bits)[this.couplings.rank];
    if (this.bitsOf(ratios, fromDb(MARGIN_REACH_DB)) < bits) return NaN;
    return highestPassing(MARGIN_REACH_DB, (db) => this.bitsOf(ratios, fromDb(-db)) >= bits);
  }

  /** The factor on line n's typical crosstalk under which it carries `bits`. It is 1 where crosstalk makes no difference. */
  calibration(power: Float64Array, n: number, bits: number): number {
    const { tones, users, noise, gap } = this.batch;
    const gain = writtenOut(this.batch);
    const [signal, crosstalk, ratios] = [0, 1, 2].map(() => new Float64Array(tones));
    for (let k = 0, i = n; k < tones; k++, i += users) {
      for (let m = 0; m < users; m++) (m === n ? signal : crosstalk)[k] += gain[i * users + m] * power[i - n + m];
    }
    const bitsUnder = (factor: number): number => {
      for (let k = 0; k < tones; k++) ratios[k] = signal[k] / (gap * (noise[k * users + n] + factor * crosstalk[k]));
      return this.bitsOf(ratios);
    };
    if (Math.abs(bitsUnder(1) - bits) <= 1e-6 * bits) return 1;
    return fromDb(highestPassing(CALIBRATION_REACH_DB, (db) => bitsUnder(fromDb(db)) > bits));
  }
}
