// A binder's own crosstalk is one draw of many. A promised rate must hold in that one, and at a percentile of others.
import type { FloatTensor } from '../../model/arrays.js';
import { readBatch } from '../../model/batch.js';
import { shortfallOf } from '../../model/goal-value.js';
import { userBits } from '../../model/score.js';
import { shapeProblem } from '../../model/shape.js';
import type { Batch, Problem } from '../../model/types.js';
import type { Binder } from '../channels/binder.js';
import { binderCoupling } from '../channels/binder-gain.js';
import { Couplings } from '../channels/couplings.js';
import { type DrawOptions, Draws, type Judged } from '../channels/draws.js';

export interface PromiseOptions extends DrawOptions {
  /** Leaves the binder's own draw out of the judgement, as for lines that come from an inventory. Default false. */
  ignoresOwnDraw?: boolean;
}

/** A share of 90% is known to ±2% from 200 draws, and to ±1% from 1,000. Work and memory grow with the pairs of lines. */
const DRAWS = { least: 200, most: 1000, pairs: 4e6 };

/** How many draws a binder is judged by, unless the user says. */
export function usualDraws({ lines }: Binder): number {
  return Math.max(DRAWS.least, Math.min(DRAWS.most, 100 * Math.floor(DRAWS.pairs / lines.length ** 2 / 100)));
}

/** Bits per symbol, [N], under some spectra. They are not cut to the ceilings. */
export interface Held extends Judged {
  /** The lower of `bits`, which are those at the percentile, and those in the binder's own draw. */
  least: Float64Array;
}

export class Promises {
  /** The lines that have one. */
  readonly lines: number[];
  /** With the binder's own crosstalk. */
  readonly batch: Batch;
  private built?: Draws;

  constructor(
    private readonly binder: Binder,
    private readonly problem: Problem,
    readonly options: PromiseOptions,
  ) {
    this.batch = readBatch(shapeProblem(problem));
    this.lines = [...binder.lines.keys()].filter((n) => this.batch.minBits[n] > 0);
  }

  private get draws(): Draws {
    if (this.built) return this.built;
    const { binder, problem, options } = this;
    const { lines, crosstalk } = binder;
    const data = binderCoupling({ ...binder, crosstalk: { ...crosstalk, spreadDb: 0 } });
    const median = { ...problem, coupling: { shape: [lines.length, lines.length], data } };
    return (this.built = new Draws(median, new Couplings(lines, crosstalk?.spreadDb ?? 0, options)));
  }

  judge(power: Float64Array): Held {
    const judged = this.draws.judge(power);
    const own = this.options.ignoresOwnDraw ? judged.bits : userBits({ ...this.batch, ceilingBits: undefined }, power);
    return { ...judged, least: own.map((bits, n) => Math.min(bits, judged.bits[n])) };
  }

  /** Undefined if there are no promises, which spares the draws. */
  heldUnder(power: Float64Array): Held | undefined {
    return this.lines.length > 0 ? this.judge(power) : undefined;
  }

  /** The rate of line n when it carries `bits`. */
  rateAt(bits: number, n: number): number {
    return Math.min(bits, this.batch.ceilingBits?.[n] ?? Infinity);
  }

  /** The share of its promise that line n lacks. */
  shareMissed({ least }: Held, n: number): number {
    return shortfallOf(this.batch.minBits[n], this.rateAt(least[n], n)) / this.batch.minBits[n];
  }

  holds(held: Held, n: number): boolean {
    return this.shareMissed(held, n) === 0;
  }

  shareHeld({ power }: Held, n: number): number {
    const promised = this.batch.minBits[n];
    return this.rateAt(promised, n) < promised ? 0 : this.draws.shareReaching(power, n, promised);
  }

  /** The binder's own couplings, but with some lines hearing what gives them their rates at the percentile. */
  couplingFor(lines: Iterable<number>, held: Held): FloatTensor {
    const { users } = this.batch;
    const calibrated = (this.draws.calibrated(held).coupling as FloatTensor).data;
    const data = Float64Array.from((this.problem.coupling as FloatTensor).data);
    for (const n of lines) data.set(calibrated.subarray(n * users, (n + 1) * users), n * users);
    return { shape: [users, users], data };
  }
}
