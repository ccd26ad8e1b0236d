import { keptAsToday } from '../channels/as-today.js';
import { type Binder, ceilingsOf } from '../channels/binder.js';
import type { Couplings } from '../channels/couplings.js';
import { Draws, type Judged } from '../channels/draws.js';
import { directGain } from '../../model/gains.js';
import type { Problem, Solution } from '../../model/types.js';
import type { SolveOptions } from '../../solve/options.js';
import { isMixed, quiet, type Sampled, sampleOf } from './sample.js';

export interface Spectra extends Judged {
  /** In bit/s, within the ceilings. */
  rates: Float64Array;
}

/** The caller adds the effort and the seed. */
export type Solve = (problem: Problem, options: SolveOptions) => Promise<Solution>;

/** The solver aims this share above a floor, and as much higher after each miss, as its problem only stands for the draws. */
const SPARE = 0.0025;
/** Spectra that miss a minimum by more than this share are not worth judging over the draws. */
const HOPELESS_SHORTFALL = 0.03;
const MOST_CORRECTIONS = 4;
/** A line whose rate today is under this share of the best line's weighs no more for that. */
const LEAST_WEIGHED_SHARE = 0.01;

const AS_TODAY = { algorithm: 'back-off' } as const;

/**
 * What turns each line's bits on the sample into a rate. Where profiles are mixed, a narrow one has few tones in the
 * sample. Its lines are then scaled to have, without crosstalk, the rates that they have on their own profile's sample.
 */
async function symbolRatesOf(binder: Binder, { problem }: Sampled, solve: Solve): Promise<number[]> {
  const symbolRates = binder.lines.map(() => problem.symbolRateHz!);
  if (!isMixed(binder)) return symbolRates;
  const { bits } = await solve(sampleOf(quiet(binder)).problem, AS_TODAY);
  for (const profile of new Set(binder.lines.map((line) => line.profile))) {
    const lines = binder.lines.filter((line) => line.profile === profile);
    const own = sampleOf(quiet(binder, lines)).problem;
    (await solve(own, AS_TODAY)).bits.forEach((alone, i) => {
      const n = binder.lines.indexOf(lines[i]);
      if (alone > 0 && bits[n] > 0) symbolRates[n] = (alone * own.symbolRateHz!) / bits[n];
    });
  }
  return symbolRates;
}

/** Weights under which the sum of the relative gains is maximised. */
export function weightsOf(today: number[]): number[] {
  const best = Math.max(1, ...today);
  return today.map((rate) => best / Math.max(rate, LEAST_WEIGHED_SHARE * best));
}

/** One direction of a binder. */
export class Side {
  private readonly draws: Draws;
  /** What modems send as things stand. */
  today!: Spectra;
  /** The problem with the lines that keep those spectra fixed at them. */
  private frozen!: Problem;

  private constructor(
    readonly sampled: Sampled,
    couplings: Couplings,
    private readonly symbolRates: number[],
    private readonly ceilings: number[],
    private readonly solve: Solve,
  ) {
    this.draws = new Draws(sampled.problem, couplings);
  }

  /** Lines that are `fixed` go on sending what they send today. */
  static async open(binder: Binder, fixed: boolean[], couplings: Couplings, solve: Solve): Promise<Side> {
    const sampled = sampleOf(binder);
    const side = new Side(sampled, couplings, await symbolRatesOf(binder, sampled, solve), ceilingsOf(binder), solve);
    const { power } = await solve(side.draws.problem, AS_TODAY);
    side.today = side.judge(power);
    side.frozen = keptAsToday(side.draws.problem, fixed);
    return side;
  }

  private judge(power: Float64Array): Spectra {
    const judged = this.draws.judge(power);
    return { ...judged, rates: judged.bits.map((own, n) => Math.min(this.ceilings[n], own * this.symbolRates[n])) };
  }

  /** No spectra give line n more than this: its whole mask, and no crosstalk. */
  mostRate(n: number): number {
    const { batch } = this.draws;
    const { tones, users, mask, noise, gap, maxBitsPerTone } = batch;
    let bits = 0;
    for (let i = n; i < tones * users; i += users)
      bits += Math.min(maxBitsPerTone, Math.log2(1 + (directGain(batch, i) * mask[i]) / (gap * noise[i])));
    return Math.min(this.ceilings[n], bits * this.symbolRates[n]);
  }

  /** How far line n's margin at a rate is above the target, or NaN if no margin would give it that rate. */
  spareDb(spectra: Spectra, n: number, rate: number): number {
    return rate > this.ceilings[n] ? NaN : this.draws.spareDb(spectra, n, rate / this.symbolRates[n]);
  }

  /** What line n sends on all its tones. */
  watts({ power, bits }: Spectra, n: number): number {
    let watts = 0;
    for (let i = n; i < power.length; i += bits.length) watts += power[i];
    return watts * this.sampled.stride;
  }

  /**
   * Spectra that hold every floor at the percentile, with the most relative gain besides, if the solver finds any.
   * Its problem is calibrated on the last spectra, and again on each answer that misses a floor.
   */
  async hold(floors: Float64Array, from: Spectra): Promise<Spectra | undefined> {
    const { today, ceilings, symbolRates } = this;
    const { tones, users } = this.draws.batch;
    const weight = weightsOf([...today.rates]);
    const minBits = new Float64Array(users);
    for (let round = 1; round <= MOST_CORRECTIONS; round++) {
      const { power, rates } = from;
      const aimAt = (rate: number, n: number): number => (rate / symbolRates[n]) * (1 + SPARE * round);
      floors.forEach((floor, n) => {
        if (round === 1 || rates[n] < floor) minBits[n] = aimAt(floor, n);
      });
      const ceilingBits = ceilings.some(Number.isFinite) ? ceilings.map(aimAt) : undefined;
      const result = await this.solve(
        { ...this.frozen, coupling: this.draws.calibrated(from).coupling, weight, minBits, ceilingBits },
        { minRateMode: 'floor', start: { shape: [tones, users], data: power } },
      );
      if (result.shortfall.some((bits, n) => bits > HOPELESS_SHORTFALL * minBits[n])) break;
      from = this.judge(result.power);
      if (floors.every((floor, n) => from.rates[n] >= floor)) return from;
      if (result.shortfall.some(Boolean)) break;
    }
    return undefined;
  }
}
