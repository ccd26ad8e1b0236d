// An inventory does not say how strongly each pair of lines couples. So rates are those of one set of spectra over
// many draws of the couplings, at a percentile.
import { normal } from '../channels/distribution.js';
import { readBatch } from '../problem/batch.js';
import { seededRandom } from '../problem/random.js';
import { shapeProblem } from '../problem/shape.js';
import type { Batch, Problem, Tensor } from '../problem/types.js';
import { fromDb } from '../problem/units.js';

export interface DrawOptions {
  draws: number;
  /** A line does worse than its reported rate in at most this many of a hundred draws. */
  percentile: number;
  seed: number;
}

/** Margins are looked for this far to either side of the target. */
const MARGIN_REACH_DB = 64;
const MARGIN_HALVINGS = 14;
/** One logarithm serves the product of several tones' ratios, up to this size. */
const LARGEST_PRODUCT = 1e200;

/** One direction of a binder, with its couplings at their median and the factors by which each draw changes them. */
export class Draws {
  private readonly batch: Batch;
  /** [N][D,N]: for each receiver, each draw's factor on each transmitter. It is 0 on the line's own. */
  private readonly factors: Float32Array[];
  private readonly draws: number;
  /** The place of the percentile among the draws, from the worst. */
  private readonly rank: number;

  constructor(
    private readonly problem: Problem,
    spreadDb: number,
    { draws, percentile, seed }: DrawOptions,
  ) {
    this.batch = readBatch(shapeProblem(problem));
    const { users } = this.batch;
    this.draws = spreadDb > 0 ? draws : 1;
    this.rank = Math.min(this.draws - 1, Math.floor((percentile * this.draws) / 100));
    this.factors = Array.from({ length: users }, (_, n) => {
      const random = seededRandom(seed, n);
      const draw = (): number => Math.exp((Math.LN10 / 10) * spreadDb * normal(random));
      return new Float32Array(this.draws * users).map((_, i) => (i % users === n ? 0 : draw()));
    });
  }

  /** The problem in which every line hears as much crosstalk as it would at the percentile from equal disturbers. */
  typicalProblem(): Problem {
    const { users } = this.batch;
    const raised = this.factors.map((factors) => {
      const sums = new Float64Array(this.draws);
      factors.forEach((factor, i) => (sums[Math.floor(i / users)] += factor));
      return sums.sort()[this.draws - 1 - this.rank] / (users - 1);
    });
    const { shape, data } = this.problem.gain as Tensor;
    const gain = Float32Array.from(data);
    for (let row = 0; row < gain.length / users; row++) {
      for (let m = 0; m < users; m++) if (m !== row % users) gain[row * users + m] *= raised[row % users];
    }
    return { ...this.problem, gain: { shape, data: gain } };
  }

  /** Line n's ratio of signal to interference and noise on each tone, over the gap, in each draw. [D][K]. */
  private ratios(power: Float64Array, n: number): Float64Array[] {
    const { tones, users, gain, noise, gap } = this.batch;
    const factors = this.factors[n];
    const ratios = Array.from({ length: this.draws }, () => new Float64Array(tones));
    const arriving = new Float64Array(users);
    for (let k = 0; k < tones; k++) {
      if (power[k * users + n] === 0) continue;
      for (let m = 0; m < users; m++) arriving[m] = gain[(k * users + n) * users + m] * power[k * users + m];
      for (let d = 0; d < this.draws; d++) {
        let heard = noise[k * users + n];
        for (let m = 0; m < users; m++) heard += factors[d * users + m] * arriving[m];
        ratios[d][k] = arriving[n] / (gap * heard);
      }
    }
    return ratios;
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
      (_, n) => Float64Array.from(this.ratios(power, n), (ratios) => this.bitsOf(ratios)).sort()[this.rank],
    );
  }

  /** The dB by which the gap could rise with line n still carrying `bits`, in the draw that gives its rate. */
  spareDb(power: Float64Array, n: number, bits: number): number {
    const draws = this.ratios(power, n).map((ratios) => ({ ratios, bits: this.bitsOf(ratios) }));
    const { ratios } = draws.sort((a, b) => a.bits - b.bits)[this.rank];
    if (this.bitsOf(ratios, fromDb(MARGIN_REACH_DB)) < bits) return NaN;
    let [low, high] = [-MARGIN_REACH_DB, MARGIN_REACH_DB];
    for (let i = 0; i < MARGIN_HALVINGS; i++) {
      const middle = (low + high) / 2;
      if (this.bitsOf(ratios, fromDb(-middle)) >= bits) low = middle;
      else high = middle;
    }
    return low;
  }
}
