// Nobody knows how strongly each pair of lines couples. So a promised rate is that of one set of spectra over many draws
// of the couplings, at a percentile. The draws share the binder's paths, and differ only in a factor for each pair.
import type { FloatTensor } from '../../model/arrays.js';
import { readBatch } from '../../model/batch.js';
import { checkOption, wholeNumber } from '../../model/options.js';
import { shapeProblem } from '../../model/shape.js';
import type { Batch, Problem } from '../../model/types.js';
import type { Couplings } from './couplings.js';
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
    this.receiver = new Receiver(this.batch, couplings);
  }

  judge(power: Float64Array): Judged {
    const judged: Judged = { power, bits: new Float64Array(this.batch.users), draw: [], calibration: [] };
    for (let n = 0; n < this.batch.users; n++) {
      const receiver = this.receiver.listen(power, n);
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
    return this.receiver.listen(power, n).spareDb(draw[n], bits);
  }

  /** The share of the draws in which line n carries `bits`. */
  shareReaching(power: Float64Array, n: number, bits: number): number {
    return this.receiver.listen(power, n).shareReaching(bits);
  }
}
