// A chunk on a backend together with the multipliers of its scenarios: turns those into terms, and rates into iterates.
import type { Chunk, Level, Penalty, Population, Rates, Terms } from '../../backends/backend.js';
import { Ascents } from '../search/ascents.js';
import { type Context, termsOf } from '../search/context.js';
import type { Iterate } from '../../model/goals/goal.js';
import type { Multipliers } from './multipliers.js';
import type { Compromise } from './targets.js';

/** One scenario's progress. */
export interface Run {
  /** Of the best iterate on all tones. */
  standing?: Compromise;
  /** Iterations since that last gained more than the tolerance. */
  stalled: number;
  /** The least that an iterate on all tones has `missed`. */
  nearest: number;
  /** The logarithm of the last iterate's merit over that of a best one that meets the targets. */
  lead: number;
  /** The logarithm of the last iterate's merit, and of that which was set aside before a convergence. */
  merit: number;
  savedMerit: number;
  /** Whether the last step ended at the best iterate, with the multipliers in balance. */
  isSettled: boolean;
  isConverged: boolean;
  rounds: number;
}

export function startRun(rounds: number): Run {
  return {
    standing: undefined,
    nearest: Infinity,
    stalled: 0,
    lead: 0,
    merit: 0,
    savedMerit: 0,
    isSettled: false,
    isConverged: false,
    rounds,
  };
}

/** What a population is for. Only the iterates and the best of them outlast a generation. */
type Role = 'iterate' | 'best' | 'escaped' | 'spare';

/** Float32 backends square a term, or multiply it by a square of nats. */
const MOST_TERM = 1e15;

export class DualChunk {
  /** The most rounds that a scenario may have had by the end of the present phase. */
  roundLimit = Infinity;
  readonly chunk: Chunk;
  /** What `measure` last found. */
  readonly iterate: Iterate;
  /** What divided each scenario's weights in the last `pose`, [B]. */
  private readonly largest: Float64Array;
  private readonly penalty: Penalty;
  private readonly populations: { role: Role; held: Population }[] = [];
  private readonly terms: Terms;
  /** The context of an ascent. Rounds are counted and watched here instead. */
  private readonly bare: Context;

  constructor(
    readonly context: Context,
    readonly multipliers: Multipliers,
    /** Undefined for a scenario that takes no part. */
    readonly runs: (Run | undefined)[],
  ) {
    const { batch, settings } = context;
    this.chunk = context.chunk;
    const [bits, watts, slope, response] = Array.from({ length: 4 }, () => new Float64Array(batch.weight.length));
    this.iterate = { bits, watts, slope, response, widening: new Float64Array(batch.scenarios) };
    this.terms = termsOf(context, batch.weight);
    this.largest = new Float64Array(batch.scenarios);
    const [stiffness, steepest, lack] = Array.from({ length: 3 }, () => new Float32Array(batch.weight.length));
    this.penalty = { stiffness, steepest, lack };
    this.bare = { ...context, settings: { ...settings, maxRounds: null }, watch: undefined };
  }

  /** It is made when first asked for. */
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
    const { chunk, deadline } = this.context;
    if (!among.includes(1) || deadline.reason()) return false;
    for (let b = 0; b < among.length; b++) {
      const run = this.runs[b];
      if (!among[b] || !run) continue;
      if (run.rounds + rounds <= this.roundLimit) run.rounds += rounds;
      else [among[b], run.isConverged] = [0, false];
      this.setTerms(b);
    }
    chunk.setTerms(this.terms);
    chunk.select(among);
    return among.includes(1);
  }

  private setTerms(b: number): void {
    const { scales, batch } = this.context;
    const { users } = batch;
    const { rateScale, unit } = scales;
    const { weight, price, group, goal } = this.multipliers;
    let largest = 1e-300;
    for (let i = b * users; i < (b + 1) * users; i++) largest = Math.max(largest, weight[i] * rateScale[i]);
    this.largest[b] = largest;
    for (let i = b * users; i < (b + 1) * users; i++) {
      const cost = goal.powerCost + (group[i] < 0 ? 0 : price[group[i]]);
      this.terms.weight[i] = (weight[i] * rateScale[i]) / largest;
      this.terms.price[i] = Math.min((Math.LN2 * cost * unit[i]) / largest, MOST_TERM);
    }
  }

  /** Fits a population and runs rounds on it, from place `first` in the schedule. */
  ascend(population: Population, rounds: number, first: number, isRamped = false): Promise<void> {
    return new Ascents(this.bare, first).run(population, { rounds, tolerance: 0, untested: rounds, isRamped });
  }

  /** Takes one iteration of SCALE. `isNew` says that `one` has changed since it was evaluated. */
  async scaleStep(one: Population, isNew: boolean): Promise<void> {
    await this.context.deadline.breathe();
    if (isNew) this.chunk.fit(one);
    this.chunk.respond(one, 'scale');
  }

  /** Gives each tone of `one` the best of its own and the others' powers, under the penalties of the posed scenarios. */
  mix(one: Population, others: Population, among: Uint8Array): void {
    const { batch, scales } = this.context;
    const { stiffness, steepest, lack } = this.penalty;
    const [spread, own] = [batch.tones / one.level.tones.length, this.multipliers];
    for (let b = 0; b < among.length; b++) {
      for (let i = b * batch.users; among[b] && i < (b + 1) * batch.users; i++) {
        const toBits = (spread * scales.rateScale[i]) / Math.LN2;
        const toTerms = scales.rateScale[i] / this.largest[b];
        stiffness[i] = Math.min(own.stiffness[i] * toTerms * toBits, MOST_TERM);
        steepest[i] = own.steepest[i] * toTerms;
        lack[i] = own.lack[i] / toBits;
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
    this.runs.forEach((run, b) => {
      if (!among[b]) return;
      run!.savedMerit = run!.merit;
      this.multipliers.save(b);
    });
  }

  restore(among: Uint8Array): void {
    if (!among.includes(1)) return;
    this.chunk.select(among);
    this.chunk.copy(this.population('spare'), this.population('iterate'), 0);
    among.forEach((own, b) => own && this.multipliers.restore(b));
  }

  /** Puts scenario b's part of the rates of `one` in the iterate, as on all tones. */
  measure({ nats, slope, spent, free }: Rates, one: Population, b: number): void {
    const { iterate } = this;
    const { batch, scales } = this.context;
    const spread = batch.tones / one.level.tones.length;
    for (let i = b * batch.users; i < (b + 1) * batch.users; i++) {
      const toBits = (spread * scales.rateScale[i]) / Math.LN2;
      iterate.bits[i] = toBits * nats[i];
      iterate.slope[i] = toBits * slope[i];
      iterate.response[i] = toBits * free[i];
      iterate.watts[i] = spread * scales.unit[i] * spent[i];
    }
  }

  /** The best powers of each scenario, [B,K,N], or its latest if none has been judged. */
  async readBest(): Promise<Float32Array> {
    const best = this.population('best');
    this.chunk.select(this.among((run) => !run.standing));
    this.chunk.copy(this.population('iterate'), best, 0);
    return (await this.chunk.read(best)).power;
  }

  /** Under max-margin, widens each gap by the margin that the last update found to be left. */
  widen(): void {
    const { margin } = this.multipliers.goal;
    if (!margin?.some(Boolean)) return;
    this.chunk.select(this.among((_, b) => margin[b] !== 0));
    this.chunk.widen(new Float32Array(margin.map(Math.exp)));
    margin.forEach((own, b) => (this.iterate.widening[b] += own));
    margin.fill(0);
  }
}
