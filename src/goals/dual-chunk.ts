// A chunk on a backend together with the multipliers of its scenarios: turns those into terms, and rates into iterates.
import type { Chunk, Level, Penalty, Population, Rates, Terms } from '../backends/backend.js';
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
  /** Whether the last step ended at the best iterate, with the multipliers in balance. */
  isSettled: boolean;
  isConverged: boolean;
  rounds: number;
  /** The logarithm of the factor by which its gap is widened. */
  widening: number;
}

export function startRun(multipliers: Multipliers, rounds: number): Run {
  return {
    multipliers,
    standing: undefined,
    stalled: 0,
    lead: 0,
    isSettled: false,
    isConverged: false,
    rounds,
    widening: 0,
  };
}

/** What a population is for. Only the iterates and the best of them outlast a generation. */
type Role = 'iterate' | 'best' | 'escaped' | 'spare';

/** Float32 backends square a term, or multiply it by a square of nats. */
const MOST_TERM = 1e15;

export class DualChunk {
  /** The most rounds that a scenario may have had by the end of the present phase. */
  roundLimit = Infinity;
  /** What divided each scenario's weights in the last `pose`, [B]. */
  private readonly largest: Float64Array;
  private readonly penalty: Penalty;
  private populations: { role: Role; held: Population }[] = [];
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
    this.largest = new Float64Array(batch.scenarios);
    const [stiffness, steepest, lack] = Array.from({ length: 3 }, () => new Float32Array(batch.weight.length));
    this.penalty = { stiffness, steepest, lack };
    this.bare = { ...context, settings: { ...settings, maxRounds: null }, watch: undefined };
  }

  get chunk(): Chunk {
    return this.bare.chunk;
  }

  /** It is made when first asked for, and lasts until the chunk is loaded again. */
  population(role: Role, level: Level = this.context.plan.allTones, size = 1): Population {
    const known = this.populations.find(
      (own) => own.role === role && own.held.level === level && own.held.size === size,
    );
    if (known) return known.held;
    const held = this.chunk.create(level, size);
    this.populations.push({ role, held });
    return held;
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
  pose(among: Uint8Array, rounds: number): boolean {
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
      const { weight } = own;
      let largest = 1e-300;
      for (let n = 0; n < users; n++) largest = Math.max(largest, weight[n] * rateScale[b * users + n]);
      this.largest[b] = largest;
      for (let n = 0, i = b * users; n < users; n++, i++) {
        const group = own.groupOf(n);
        const cost = own.goal.powerCost + (group < 0 ? 0 : own.price[group]);
        this.terms.weight[i] = (weight[n] * rateScale[i]) / largest;
        this.terms.price[i] = Math.min((Math.LN2 * cost * unit[i]) / largest, MOST_TERM);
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

  /** Gives each tone of `one` the best of its own and the others' powers, under the penalties of the posed scenarios. */
  mix(one: Population, others: Population, among: Uint8Array): void {
    const { batch, scales } = this.context;
    const { stiffness, steepest, lack } = this.penalty;
    const spread = batch.tones / one.level.tones.length;
    for (let b = 0; b < among.length; b++) {
      if (!among[b]) continue;
      const own = this.runs[b]!.multipliers;
      for (let n = 0, i = b * batch.users; n < batch.users; n++, i++) {
        const toBits = (spread * scales.rateScale[i]) / Math.LN2;
        const toTerms = scales.rateScale[i] / this.largest[b];
        stiffness[i] = Math.min(own.stiffness[n] * toTerms * toBits, MOST_TERM);
        steepest[i] = own.steepest[n] * toTerms;
        lack[i] = own.lack[n] / toBits;
      }
    }
    const mixed = this.population('spare', one.level);
    this.chunk.mix(one, others, mixed, this.penalty);
    this.chunk.copy(mixed, one, 0);
  }

  /** Makes some scenarios' best iterates their present ones. */
  resumeBest(among: Uint8Array): void {
    if (!among.includes(1)) return;
    this.chunk.select(among);
    this.chunk.copy(this.population('best'), this.population('iterate'), 0);
  }

  /** Sets some scenarios' iterates and weights aside, until the next `mix`. */
  save(among: Uint8Array): void {
    if (!among.includes(1)) return;
    this.chunk.select(among);
    this.chunk.copy(this.population('iterate'), this.population('spare'), 0);
    this.runs.forEach((run, b) => among[b] && run!.multipliers.save());
  }

  restore(among: Uint8Array): void {
    if (!among.includes(1)) return;
    this.chunk.select(among);
    this.chunk.copy(this.population('spare'), this.population('iterate'), 0);
    this.runs.forEach((run, b) => among[b] && run!.multipliers.restore());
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

  /** The best powers of each scenario, [B,K,N], or its latest if none has been judged. */
  async readBest(): Promise<Float32Array> {
    const best = this.population('best');
    this.chunk.select(this.among((run) => !run.standing));
    this.chunk.copy(this.population('iterate'), best, 0);
    return (await this.chunk.read(best)).power;
  }

  /** Under max-margin, widens some scenarios' gaps by the margin that seems to be left, and loads the chunk again. */
  async widen(among: Uint8Array): Promise<void> {
    const { batch, scales, settings, deadline } = this.context;
    if (settings.goal !== 'max-margin' || deadline.reason()) return;
    this.runs.forEach((run, b) => among[b] && (run!.widening += run!.multipliers.goal.widening!()));
    const kept = this.populations.filter(({ role }) => role === 'iterate' || role === 'best');
    const powers: Float32Array[] = [];
    for (const { held } of kept) powers.push((await this.chunk.read(held)).power);
    // This scale multiplies noise and crosstalk, just as the gap does.
    const rateScale = scales.rateScale.map(
      (own, i) => own * Math.exp(this.runs[Math.floor(i / batch.users)]?.widening ?? 0),
    );
    this.bare.chunk = await this.reload({ ...scales, rateScale });
    this.chunk.setTerms(this.terms);
    this.populations = [];
    kept.forEach(({ role, held }, i) => this.chunk.write(this.population(role, held.level), powers[i]));
  }
}
