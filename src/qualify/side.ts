import { userBits } from '../problem/score.js';
import type { Batch, Problem } from '../problem/types.js';
import type { SolveOptions, Solver } from '../solver/options.js';
import { type Couplings, Draws } from './draws.js';
import type { Sampled } from './model.js';

/** Powers, [K,N], and each line's rate under them at the percentile, in bit/s. */
export interface Spectra {
  power: Float64Array;
  rates: Float64Array;
}

/** The solver aims this share above a floor, as its problem only stands for the draws. */
export const SPARE = 0.005;
/** Spectra that miss a minimum by more than this share are not worth judging over the draws. */
const HOPELESS_SHORTFALL = 0.03;
const MOST_CORRECTIONS = 4;
/** A line whose rate today is under this share of the best line's weighs no more for that. */
const LEAST_WEIGHED_SHARE = 0.01;

/** One direction of a binder. */
export class Side {
  private readonly draws: Draws;
  private readonly typical: Problem;
  private readonly batch: Batch;
  private readonly symbolRateHz: number;
  private readonly ceilings: number[];
  /** What modems send as things stand. */
  today!: Spectra;

  private constructor(
    { problem, ceilings }: Sampled,
    couplings: Couplings,
    private readonly solver: Solver,
    private readonly options: Pick<SolveOptions, 'effort' | 'seed' | 'signal'>,
  ) {
    this.draws = new Draws(problem, couplings);
    this.typical = problem;
    this.batch = this.draws.batch;
    this.symbolRateHz = problem.symbolRateHz!;
    this.ceilings = ceilings;
  }

  static async open(sampled: Sampled, couplings: Couplings, solver: Solver, options: Side['options']): Promise<Side> {
    const side = new Side(sampled, couplings, solver, options);
    side.today = side.judge((await solver.solve(side.typical, { algorithm: 'back-off' })).power);
    return side;
  }

  private judge(power: Float64Array): Spectra {
    const rates = this.draws.bits(power).map((bits, n) => Math.min(this.ceilings[n], bits * this.symbolRateHz));
    return { power, rates };
  }

  /** No spectra give line n more than this: its whole mask, and no crosstalk. */
  mostRate(n: number): number {
    const { tones, users, gain, mask, noise, gap, maxBitsPerTone } = this.batch;
    let bits = 0;
    for (let i = n; i < tones * users; i += users) {
      bits += Math.min(maxBitsPerTone, Math.log2(1 + (gain[i * users + n] * mask[i]) / (gap * noise[i])));
    }
    return Math.min(this.ceilings[n], bits * this.symbolRateHz);
  }

  /** How far line n's margin at a rate is above the target, or NaN if no margin would give it that rate. */
  spareDb({ power }: Spectra, n: number, rate: number): number {
    return rate > this.ceilings[n] ? NaN : this.draws.spareDb(power, n, rate / this.symbolRateHz);
  }

  /**
   * Spectra that hold every floor at the percentile, with the most relative gain besides, if the solver finds any.
   * Its minimums are corrected by the ratio between each line's rate in its problem and at the percentile.
   */
  async hold(floors: Float64Array, from: Spectra): Promise<Spectra | undefined> {
    const { effort, seed, signal } = this.options;
    const { tones, users } = this.batch;
    const best = Math.max(1, ...this.today.rates);
    const weight = this.today.rates.map((rate) => best / Math.max(rate, LEAST_WEIGHED_SHARE * best));
    const minBits = new Float64Array(users);
    for (let round = 0; round < MOST_CORRECTIONS && !signal?.aborted; round++) {
      const { power, rates } = from;
      userBits(this.batch, power).forEach((bits, n) => {
        const bitsPerRate = rates[n] > 0 && rates[n] < this.ceilings[n] ? bits / rates[n] : 1 / this.symbolRateHz;
        if (round === 0 || rates[n] < floors[n]) minBits[n] = floors[n] * bitsPerRate * (1 + SPARE * (round + 1));
      });
      const start = { shape: [tones, users], data: power };
      const result = await this.solver.solve(
        { ...this.typical, weight, minBits },
        { minRateMode: 'floor', effort, seed, signal, start },
      );
      if (result.shortfall.some((bits, n) => bits > HOPELESS_SHORTFALL * minBits[n])) break;
      from = this.judge(result.power);
      if (floors.every((floor, n) => from.rates[n] >= floor)) return from;
      if (result.shortfall.some(Boolean)) break;
    }
    return undefined;
  }
}
