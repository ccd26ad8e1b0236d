// Nobody knows how strongly each pair of lines couples. So a promised rate is that of one set of spectra over many draws
// of the couplings, at a percentile. The draws share the binder's paths, and differ only in a factor for each pair.
import type { FloatTensor } from '../../model/arrays.js';
import { readBatch } from '../../model/batch.js';
import { permutation, seededRandom } from '../../model/random.js';
import { checkOption, wholeNumber } from '../../model/settings.js';
import { shapeProblem } from '../../model/shape.js';
import type { Batch, Problem } from '../../model/types.js';
import { fromDb } from '../../model/units.js';
import type { Loop } from './loop.js';
import { Receiver } from './receiver.js';

export interface DrawOptions {
  draws: number;
  /** A line does worse than its reported rate in at most this many of a hundred draws. */
  percentile: number;
  seed: number;
}

export const DEFAULT_DRAWS: DrawOptions = { draws: 200, percentile: 10, seed: 1 };

const MOST_DRAWS = 1000;

/** The options that a command's flags give, checked and with their defaults. */
export function drawOptionsOf(flags: Partial<DrawOptions>): DrawOptions {
  const { percentile, draws, seed } = { ...DEFAULT_DRAWS, ...flags };
  checkOption('--percentile', percentile, [
    (value) => Number(value) >= 0 && Number(value) <= 100,
    'a number from 0 to 100',
  ]);
  checkOption('--draws', draws, wholeNumber(1, MOST_DRAWS));
  checkOption('--seed', seed, wholeNumber(0));
  return { percentile, draws, seed };
}

/** The draws of a binder's couplings, which serve both its directions. */
export interface Couplings {
  /** The place of the percentile among the draws, from the worst. */
  rank: number;
  /** For each receiver, the factor on the median coupling that equal disturbers give at the percentile. */
  typical: number[];
  /** [N][D,N]: for each receiver, each draw's coupling of each transmitter over the typical one. 0 for its own. */
  factors: Float32Array[];
}

/** The middles of `count` equally likely slices of the standard normal distribution, by summing its density. */
function normalQuantiles(count: number): number[] {
  const [reach, step] = [6, 1 / 512];
  const quantiles: number[] = [];
  for (let x = -reach, below = 0; quantiles.length < count; x += step) {
    const mass = (step * Math.exp(-((x + step / 2) ** 2) / 2)) / Math.sqrt(2 * Math.PI);
    for (let wanted; (wanted = (quantiles.length + 0.5) / count) <= below + mass && wanted < 1;)
      quantiles.push(x + (step * (wanted - below)) / mass);
    below += mass;
  }
  return quantiles;
}

/**
 * Latin hypercube sampling: each pair takes every slice of the distribution once, in an order of its own. That order
 * depends on the two lines' places in the cable, so that it stays the same when other lines come or go.
 */
export function drawCouplings(lines: readonly Loop[], spreadDb: number, options: DrawOptions): Couplings {
  const [users, draws] = [lines.length, spreadDb > 0 ? options.draws : 1];
  const rank = Math.min(draws - 1, Math.floor((options.percentile * draws) / 100));
  const slices = normalQuantiles(draws).map((quantile) => fromDb(spreadDb * quantile));
  const keys = lines.map(({ offsetM, lengthM }, n) => {
    const twins = lines.slice(0, n).filter((line) => line.offsetM === offsetM && line.lengthM === lengthM);
    return [Math.round(10 * offsetM), Math.round(1000 * lengthM), twins.length];
  });
  const typical: number[] = [];
  const factors = keys.map((key, n) => {
    const own = new Float32Array(draws * users);
    const sums = new Float64Array(draws);
    for (let m = 0; m < users; m++) {
      if (m === n) continue;
      const order = permutation(draws, seededRandom(options.seed, ...key, ...keys[m]));
      for (let d = 0; d < draws; d++) sums[d] += own[d * users + m] = slices[order[d]];
    }
    typical[n] = sums.sort()[draws - 1 - rank] / (users - 1) || 1;
    for (let i = 0; i < own.length; i++) own[i] /= typical[n];
    return own;
  });
  return { rank, typical, factors };
}

/** Powers, [K,N], and what each line gets under them at the percentile. */
export interface Judged {
  power: Float64Array;
  bits: Float64Array;
  /** The draw in which each line has those bits. */
  draw: number[];
  /** The factor on each line's typical crosstalk under which it has them too. */
  calibration: number[];
}

function withCrosstalkTimes(problem: Problem, factors: number[]): Problem {
  const users = factors.length;
  const data = Float64Array.from((problem.coupling as FloatTensor).data);
  for (let n = 0, i = 0; n < users; n++) for (let m = 0; m < users; m++, i++) if (m !== n) data[i] *= factors[n];
  return { ...problem, coupling: { shape: [users, users], data } };
}

/** One direction of a binder over the draws. */
export class Draws {
  /** Both with the typical couplings. */
  readonly problem: Problem;
  readonly batch: Batch;
  private readonly receiver: Receiver;

  /** Takes the problem of a binder whose crosstalk has no spread. */
  constructor(
    median: Problem,
    private readonly couplings: Couplings,
  ) {
    this.problem = withCrosstalkTimes(median, couplings.typical);
    this.batch = readBatch(shapeProblem(this.problem));
    this.receiver = new Receiver(this.batch);
  }

  private listen(power: Float64Array, n: number): Receiver {
    return this.receiver.listen(power, n, this.couplings.factors[n]);
  }

  judge(power: Float64Array): Judged {
    const judged: Judged = { power, bits: new Float64Array(this.batch.users), draw: [], calibration: [] };
    for (let n = 0; n < this.batch.users; n++) {
      const receiver = this.listen(power, n);
      const { draw, bits } = receiver.atRank(this.couplings.rank);
      [judged.bits[n], judged.draw[n], judged.calibration[n]] = [bits, draw, receiver.calibration(bits)];
    }
    return judged;
  }

  /** One problem that stands for the draws: under the judged spectra, each line gets just what it gets at the percentile. */
  calibrated({ calibration }: Judged): Problem {
    return withCrosstalkTimes(this.problem, calibration);
  }

  /** The dB by which the gap could rise with line n still carrying `bits`, in the draw that gives its rate, or NaN. */
  spareDb({ power, draw }: Judged, n: number, bits: number): number {
    return this.listen(power, n).spareDb(draw[n], bits);
  }

  /** The share of the draws in which line n carries `bits`. */
  shareReaching(power: Float64Array, n: number, bits: number): number {
    return this.listen(power, n).shareReaching(bits);
  }
}
