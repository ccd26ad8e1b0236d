import { writtenOut } from '../../model/gains.js';
import type { Batch, Problem, Tensor } from '../../model/types.js';
import type { SolveOptions, Solver } from '../../solve/options.js';
import { type Couplings, Draws, scaleCrosstalk } from './draws.js';
import type { Sampled } from './model.js';

/** Powers, [K,N], and what each line gets under them at the percentile. */
export interface Spectra {
  power: Float64Array;
  bits: Float64Array;
  /** In bit/s, within the ceilings. */
  rates: Float64Array;
}

/** The solver aims this share above a floor, and as much higher after each miss, as its problem only stands for the draws. */
const SPARE = 0.0025;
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
    const bits = this.draws.bits(power);
    return { power, bits, rates: bits.map((own, n) => Math.min(this.ceilings[n], own * this.symbolRateHz)) };
  }

  /** Couplings with which each line gets, under these spectra, just what it gets at the percentile. */
  private calibratedCoupling({ power, bits }: Spectra): Tensor {
    const { shape, data } = this.typical.coupling as Tensor;
    const factors = bits.map((own, n) => this.draws.calibration(power, n, own));
    const coupling = Float32Array.from(data);
    scaleCrosstalk(coupling, factors);
    return { shape, data: coupling };
  }

  /** No spectra give line n more than this: its whole mask, and no crosstalk. */
  mostRate(n: number): number {
    const { tones, users, mask, noise, gap, maxBitsPerTone } = this.batch;
    const gain = writtenOut(this.batch);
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
   * Its problem is calibrated on the last spectra, and again on each answer that misses a floor.
   */
  async hold(floors: Float64Array, from: Spectra): Promise<Spectra | undefined> {
    const { effort, seed, signal } = this.options;
    const { tones, users } = this.batch;
    const best = Math.max(1, ...this.today.rates);
    const weight = this.today.rates.map((rate) => best / Math.max(rate, LEAST_WEIGHED_SHARE * best));
    const minBits = new Float64Array(users);
    for (let round = 1; round <= MOST_CORRECTIONS && !signal?.aborted; round++) {
      const { power, rates } = from;
      floors.forEach((floor, n) => {
        if (round === 1 || rates[n] < floor) minBits[n] = (floor / this.symbolRateHz) * (1 + SPARE * round);
      });
      const start = { shape: [tones, users], data: power };
      const result = await this.solver.solve(
        { ...this.typical, coupling: this.calibratedCoupling(from), weight, minBits },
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
