// A chunk on a backend together with the multipliers of its scenarios: turns those into terms, and rates into iterates.
import type { Chunk, Population, Rates, Terms } from '../backends/backend.js';
import type { UserScales } from '../problem/scales.js';
import { Ascents } from '../search/ascents.js';
import { type Context, termsOf } from '../search/context.js';
import type { Iterate } from './goal.js';
import type { Multipliers } from './multipliers.js';
import type { Compromise } from './targets.js';

/** One scenario's progress. */
export interface Run {
  multipliers: Multipliers;
  /** Of the best iterate on all tones. */
  standing?: Compromise;
  /** Iterations since that last gained more than the tolerance. */
  stalled: number;
  /** The logarithm of the last iterate's merit over that of a best one that meets the targets. */
  lead: number;
  /** The weights that led to the best iterate. */
  bestWeight: Float64Array;
  /** Whether the last step ended at the best iterate, with the multipliers in balance. */
  isSettled: boolean;
  isConverged: boolean;
  rounds: number;
  /** The logarithm of the factor by which its gap is widened. */
  widening: number;
}

export function startRun(multipliers: Multipliers, rounds: number): Run {
  const bestWeight = multipliers.weight.slice();
  return { multipliers, stalled: 0, lead: 0, bestWeight, isSettled: false, isConverged: false, rounds, widening: 0 };
}

export class DualChunk {
  /** The most rounds that a scenario may have had by the end of the present phase. */
  roundLimit = Infinity;
  /** For `Chunk.mix` on all tones, as of the last `pose`, [B,N]. */
  private readonly stiffness: Float32Array;
  private readonly terms: Terms;
  private readonly iterate: Iterate;
  /** The context of an ascent. Rounds are counted and watched here instead. */
  private readonly bare: Context;

  constructor(
    readonly context: Context,
    /** Undefined for a scenario that takes no part. */
    readonly runs: (Run | undefined)[],
    private readonly reload: (scales: UserScales) => Promise<Chunk>,
  ) {
    const { batch, settings } = context;
    const [bits, watts, slope, response] = Array.from({ length: 4 }, () => new Float64Array(batch.users));
    this.iterate = { bits, watts, slope, response, widening: 0 };
    this.terms = termsOf(context, batch.weight);
    this.stiffness = new Float32Array(batch.weight.length);
    this.bare = { ...context, settings: { ...settings, maxRounds: null }, watch: undefined };
  }

  get chunk(): Chunk {
    return this.bare.chunk;
  }

  among(test: (run: Run, b: number) => boolean): Uint8Array {
    const { runs } = this;
    const marks = new Uint8Array(runs.length);
    for (let b = 0; b < runs.length; b++) if (runs[b] && test(runs[b]!, b)) marks[b] = 1;
    return marks;
  }

  /**
   * Sets the weighted sums of some scenarios, charges them `rounds`, and selects them. Those with fewer rounds left are
   * struck from `among`. Returns whether there is anything to do, and time to do it.
   */
  pose(among: Uint8Array, rounds: number, kind: 'weight' | 'mixWeight' = 'weight'): boolean {
    const { scales, batch, deadline } = this.context;
    const { users } = batch;
    const { rateScale, unit } = scales;
    if (!among.includes(1) || deadline.reason()) return false;
    for (let b = 0; b < among.length; b++) {
      const run = this.runs[b];
      if (!among[b] || !run) continue;
      among[b] = Number(run.rounds + rounds <= this.roundLimit);
      if (among[b]) run.rounds += rounds;
      else run.isConverged = false;
      const own = run.multipliers;
      const weight = own[kind];
      let largest = 1e-300;
      for (let n = 0; n < users; n++) largest = Math.max(largest, weight[n] * rateScale[b * users + n]);
      for (let n = 0, i = b * users; n < users; n++, i++) {
        const group = own.groupOf(n);
        const cost = own.goal.powerCost + (group < 0 ? 0 : own.price[group]);
        this.terms.weight[i] = (weight[n] * rateScale[i]) / largest;
        this.terms.price[i] = Math.min((Math.LN2 * cost * unit[i]) / largest, 1e15);
        this.stiffness[i] = Math.min((own.stiffness[n] * rateScale[i] ** 2) / Math.LN2 / largest, 1e15);
      }
    }
    this.chunk.setTerms(this.terms);
    this.chunk.select(among);
    return among.includes(1);
  }

  /** Fits a population and runs rounds on it, from place `first` in the schedule. */
  ascend(population: Population, rounds: number, first: number, isRamped = false): Promise<void> {
    return new Ascents(this.bare, first).run(population, { rounds, tolerance: 0, isRamped });
  }

  /** Takes one iteration of SCALE, and evaluates the result. `isNew` says that `one` has changed since it was evaluated. */
  async scaleStep(one: Population, isNew: boolean): Promise<void> {
    await this.context.deadline.breathe();
    if (isNew) this.chunk.fit(one);
    this.chunk.scaleStep(one);
    this.chunk.fit(one);
  }

  mix(one: Population, others: Population, child: Population): void {
    const spread = this.context.batch.tones / one.level.tones.length;
    const onLevel = this.stiffness.map((own) => own * spread);
    this.chunk.mix(one, others, child, onLevel);
  }

  /** Scenario b's part of the rates of `one`, as on all tones. It lasts until the next call. */
  measure({ nats, slope, spent, free }: Rates, one: Population, b: number): Iterate {
    const { iterate } = this;
    const { batch, scales } = this.context;
    const spread = batch.tones / one.level.tones.length;
    for (let n = 0, i = b * batch.users; n < batch.users; n++, i++) {
      const toBits = (spread * scales.rateScale[i]) / Math.LN2;
      iterate.bits[n] = toBits * nats[i];
      iterate.slope[n] = toBits * slope[i];
      iterate.response[n] = toBits * free[i];
      iterate.watts[n] = spread * scales.unit[i] * spent[i];
    }
    iterate.widening = this.runs[b]!.widening;
    return iterate;
  }

  /** Loads the chunk again at each scenario's `widening`. Returns copies of some populations of size 1; the rest are lost. */
  async widen(kept: Population[]): Promise<Population[]> {
    const { batch, scales } = this.context;
    const powers: Float32Array[] = [];
    for (const one of kept) powers.push((await this.chunk.read(one)).power);
    // This scale multiplies noise and crosstalk, just as the gap does.
    const rateScale = scales.rateScale.map(
      (own, i) => own * Math.exp(this.runs[Math.floor(i / batch.users)]?.widening ?? 0),
    );
    const chunk = (this.bare.chunk = await this.reload({ ...scales, rateScale }));
    chunk.setTerms(this.terms);
    return kept.map(({ level }, i) => {
      const copy = chunk.create(level, 1);
      chunk.write(copy, powers[i]);
      return copy;
    });
  }
}
