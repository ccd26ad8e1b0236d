// The outer loop's side of a chunk on a backend. It turns multipliers into terms, and rates into bits and watts.
import type { Escape, Level, Penalty, Population, Rates, Reading, Terms } from '../../backends/backend.js';
import { termsOf } from '../../backends/reference/terms.js';
import type { Iterate } from '../../model/goals/goal.js';
import { searchFrom } from '../plain.js';
import { Ascents } from '../search/ascents.js';
import type { Context } from '../search/context.js';
import type { Multipliers, Step } from './multipliers.js';

/** What a population is for. Only the iterates and the best of them outlast a generation. */
type Role = 'iterate' | 'best' | 'widest' | 'escaped' | 'mixed';

/** The rounds that each kind of step counts as. */
export const STEP_ROUNDS = { rounds: 2, scale: 1 };

/** Float32 backends square a term, or multiply it by a square of nats. */
const MOST_TERM = 1e15;

/** Marks with 1 those of the marked scenarios that pass a test. */
export function where(among: Uint8Array, test: (b: number) => unknown): Uint8Array {
  const marks = new Uint8Array(among.length);
  for (let b = 0; b < among.length; b++) if (among[b] && test(b)) marks[b] = 1;
  return marks;
}

export class Iterates {
  /** What each scenario has had so far, [B]. */
  readonly rounds: Uint32Array;
  /** What `measure` last found. */
  readonly measured: Iterate;
  /** The logarithm of the factor by which each scenario's gap has been widened, [B]. */
  readonly widening: Float64Array;
  /** What divided each scenario's weights in the last `pose`, [B]. */
  private readonly largest: Float64Array;
  private readonly penalty: Penalty;
  private readonly populations = new Map<string, Population>();
  /** The sums that were last posed. */
  readonly terms: Terms;
  /** The context of an ascent. Rounds are counted and watched by the outer loop instead. */
  private readonly bare: Context;

  constructor(readonly context: Context) {
    const { batch, settings } = context;
    this.rounds = new Uint32Array(batch.scenarios);
    const [bits, watts, slope, response] = Array.from({ length: 4 }, () => new Float64Array(batch.weight.length));
    this.measured = { bits, watts, slope, response };
    this.terms = termsOf(batch, context.scales);
    [this.widening, this.largest] = [0, 1].map(() => new Float64Array(batch.scenarios));
    const [stiffness, steepest, lack] = Array.from({ length: 3 }, () => new Float32Array(batch.weight.length));
    this.penalty = { stiffness, steepest, lack };
    this.bare = { ...context, settings: { ...settings, maxRounds: null }, watch: undefined };
  }

  /** It is made when first asked for. */
  population(role: Role, level: Level = this.context.plan.allTones, size = 1): Population {
    const key = `${role} ${level.tones.length} ${size}`;
    if (!this.populations.has(key)) this.populations.set(key, this.context.chunk.create(level, size));
    return this.populations.get(key)!;
  }

  /** Sets the weighted sums of some scenarios, and selects them. */
  pose({ weight, prices, goal }: Multipliers, among: Uint8Array): void {
    const { scales, batch, chunk } = this.context;
    const { rateScale, unit } = scales;
    const { users } = batch;
    for (let b = 0; b < among.length; b++) {
      if (!among[b]) continue;
      let largest = 1e-300;
      for (let i = b * users; i < (b + 1) * users; i++) largest = Math.max(largest, weight[i] * rateScale[i]);
      this.largest[b] = largest;
      for (let i = b * users; i < (b + 1) * users; i++) {
        const cost = (goal.cost ? goal.cost[i] : 0) + prices.charge[i];
        this.terms.weight[i] = (weight[i] * rateScale[i]) / largest;
        this.terms.price[i] = Math.min((Math.LN2 * cost * unit[i]) / largest, MOST_TERM);
      }
    }
    chunk.setTerms(this.terms);
    chunk.select(among);
  }

  /** Fits a population and runs rounds on it, from place `first` in the schedule. */
  ascend(population: Population, rounds: number, first: number, isRamped = false): Promise<void> {
    return new Ascents(this.bare, first).run(population, { rounds, tolerance: 0, untested: rounds, isRamped });
  }

  /** Runs the plain search for some scenarios. Only the first search is watched and held to `maxRounds`. */
  async search(among: Uint8Array, terms: Terms, given?: Float64Array): Promise<Reading> {
    const before =
      this.rounds.some(Boolean) && (await this.context.chunk.read(this.population('iterate'))).rounds.slice();
    const found = await searchFrom({ ...(before ? this.bare : this.context), among }, terms, given);
    found.rounds.forEach((rounds, b) => among[b] && (this.rounds[b] += rounds - (before ? before[b] : 0)));
    return found;
  }

  write(among: Uint8Array, role: Role, power: Float32Array): void {
    this.context.chunk.select(among);
    this.context.chunk.write(this.population(role), power);
  }

  /** Takes a step, from place `first` in the schedule. `isNew` says that `one` has changed since it was evaluated. */
  async step(one: Population, step: Step, first: number, isNew: boolean): Promise<Rates> {
    const { chunk, deadline, watch } = this.context;
    if (step === 'rounds') await this.ascend(one, STEP_ROUNDS.rounds, first);
    else {
      await deadline.breathe();
      if (isNew) chunk.fit(one);
      chunk.respond(one, 'capped-scale');
    }
    if (watch) await watch(chunk, one, this.rounds);
    return chunk.rates(one);
  }

  /** Runs rounds from some escapes, and gives each tone of `one` the best of their powers and its own, under the penalties. */
  async mix(
    multipliers: Multipliers,
    among: Uint8Array,
    one: Population,
    escapes: Escape[],
    rounds: number,
    first: number,
  ): Promise<void> {
    const { batch, scales, chunk } = this.context;
    const others = this.population('escaped', one.level, escapes.length);
    chunk.fit(one);
    chunk.escape(one, others, escapes);
    await this.ascend(others, rounds, first);
    const spread = batch.tones / one.level.tones.length;
    for (let b = 0; b < among.length; b++) {
      for (let i = b * batch.users; among[b] && i < (b + 1) * batch.users; i++) {
        const [stiffness, steepest, lack] = multipliers.penaltyOf(this.measured, b, i);
        const toBits = (spread * scales.rateScale[i]) / Math.LN2;
        const toTerms = scales.rateScale[i] / this.largest[b];
        this.penalty.stiffness[i] = Math.min(stiffness * toTerms * toBits, MOST_TERM);
        this.penalty.steepest[i] = steepest * toTerms;
        this.penalty.lack[i] = lack / toBits;
      }
    }
    const mixed = this.population('mixed', one.level);
    chunk.mix(one, others, mixed, this.penalty);
    chunk.copy(mixed, one, 0);
  }

  /** Takes scenario b's part of the rates of `one`, as on all tones. */
  measure({ nats, slope, spent, free }: Rates, one: Population, b: number): Iterate {
    const { measured } = this;
    const { batch, scales } = this.context;
    const spread = batch.tones / one.level.tones.length;
    for (let i = b * batch.users; i < (b + 1) * batch.users; i++) {
      const toBits = (spread * scales.rateScale[i]) / Math.LN2;
      measured.bits[i] = toBits * nats[i];
      measured.slope[i] = toBits * slope[i];
      measured.response[i] = toBits * free[i];
      measured.watts[i] = spread * scales.unit[i] * spent[i];
    }
    return measured;
  }

  copy(among: Uint8Array, from: Role, to: Role): void {
    if (!among.includes(1)) return;
    this.context.chunk.select(among);
    this.context.chunk.copy(this.population(from), this.population(to), 0);
  }

  /** Feasible watts, [B,K,N]. */
  toWatts(power: Float32Array): Float64Array {
    const { host, batch, settings, scales } = this.context;
    return host.toWatts(batch, settings.budgetMode, scales.unit, power);
  }

  /** Moves some scenarios' gaps, each to its `widening`. */
  widen(among: Uint8Array, widening: (b: number) => number): void {
    const factors = Float32Array.from(among, (own, b) => (own ? Math.exp(widening(b) - this.widening[b]) : 1));
    factors.forEach((factor, b) => (this.widening[b] += Math.log(factor)));
    if (factors.every((factor) => factor === 1)) return;
    this.context.chunk.select(where(among, (b) => factors[b] !== 1));
    this.context.chunk.widen(factors);
  }
}
