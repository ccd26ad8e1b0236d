import type { UserScales } from '../../model/scales.js';
import type { Deadline } from '../../model/stop.js';
import type { Batch } from '../../model/types.js';
import type { Ascent, Chunk, Escape, Level, Penalty, Population, Rates, Reading, Response, Terms } from '../backend.js';
import { type Leap, LEAPS, RESPONSES } from '../backend.js';
import { packEscapes } from '../escapes.js';
import { MOST_SPAN } from '../schedule.js';
import { Levels, type PlacedLevel } from './levels.js';
import type { Machine } from './machine.js';
import type { Placed } from './records.js';
import { LINE_BYTES } from './memory.js';

/** The vectors in kernels/candidate.h's Candidate and User. A Block has one more than its users. */
const CANDIDATE_VECTORS = 3;
const USER_VECTORS = 6;

/** The kernels run this many gains at a time, a few milliseconds' worth, and fewer near a deadline. */
const STRIDE_GAINS = 2e7;
/** WebAssembly manages this on a slow core, before it is optimised. */
const SURE_GAINS_PER_MS = 1e5;
/** A step costs as much as pricing this many victims. */
const STEP_GAINS = 8;

interface Room extends Placed {
  bytes: number;
}

/** kernels/candidate.h's record of a population. */
interface PlacedPopulation extends Population, Placed {
  placed: PlacedLevel;
  /** The items of a kernel that takes a candidate of each scenario of a group, and of one that takes a block of that. */
  candidates: number;
  blocks: number;
  /** The number of powers, which measures the work of a pass. */
  powers: number;
}

/** Runs each operation as one or a few of the C kernels. */
export class SimdChunk implements Chunk<PlacedPopulation> {
  readonly isSuspect: boolean;
  readonly smooth: Uint8Array;
  private readonly rounds: Uint32Array;
  private readonly bottom: number;
  private readonly levels: Levels;
  private readonly placedSmooth: Uint8Array;
  private readonly anySelected: Uint32Array;
  private readonly sums: Rates;
  /** Room for the prices of one candidate on all tones. */
  private readonly prices: Record<'ofTones' | 'ofBudgets', Placed>;
  /** The memory of released populations, smallest first. Only kernels write it, so a recording too can use it again. */
  private readonly released: Room[] = [];

  constructor(
    private readonly machine: Machine,
    private readonly batch: Batch,
    scales: UserScales,
    sample: Uint32Array,
  ) {
    const { stack } = machine;
    const { scenarios } = batch;
    this.bottom = stack.top;
    machine.expect(batch);
    this.levels = new Levels(machine, batch, scales);
    this.isSuspect = this.levels.isSuspect;
    this.rounds = stack.array(Uint32Array, scenarios);
    this.anySelected = stack.array(Uint32Array, 1);
    const [nats, slope, spent, free] = [0, 1, 2, 3].map(() => stack.float32(batch.budget.length));
    this.sums = { nats, slope, spent, free };
    const { groups, blocks } = this.levels.allTones;
    const perUser = (count: number): Placed => ({ byteOffset: stack.reserve(LINE_BYTES * count * batch.users) });
    this.prices = { ofTones: perUser(groups * blocks), ofBudgets: perUser(groups) };
    const smooth = (this.placedSmooth = stack.array(Uint8Array, scenarios));
    const sampled = { sample: stack.adopt(Uint32Array, sample), sampleSize: sample.length / 4 };
    machine.run('FindSmooth', { level: this.levels.allTones, ...sampled, smooth, rounds: this.rounds }, scenarios);
    this.smooth = smooth.slice();
  }

  setTerms(terms: Terms): void {
    this.levels.setTerms(terms);
  }

  select(scenarios: Uint8Array): void {
    this.machine.copy(new Float32Array(scenarios), this.levels.selected);
  }

  restart(): void {
    this.levels.selected.fill(1);
    this.rounds.fill(0);
  }

  widen(factors: Float32Array): void {
    this.levels.widen(factors);
  }

  /** Selects the smooth scenarios or the others, without looking at them. A replay skips the calls that follow if there are none. */
  selectBySmoothness(isSmooth: boolean): void {
    const { machine, anySelected } = this;
    const job = { level: this.levels.allTones, smooth: this.placedSmooth, wanted: Number(isSmooth), anySelected };
    machine.condition = undefined;
    machine.run('SelectBySmoothness', job, 1);
    machine.condition = anySelected;
  }

  selectContested(one: PlacedPopulation, share: number): void {
    // A recording runs no kernel, and so goes on.
    this.anySelected[0] = 1;
    this.machine.run('SelectContested', { one, share, anySelected: this.anySelected }, 1);
  }

  async isAnySelected(): Promise<boolean> {
    return this.anySelected[0] > 0;
  }

  create(level: Level, size: number): PlacedPopulation {
    const { machine, released } = this;
    const { users } = this.batch;
    const placed = this.levels.of(level);
    const candidates = placed.groups * size;
    const blocks = candidates * placed.blocks;
    const bytes = LINE_BYTES * (candidates * CANDIDATE_VECTORS + blocks * (1 + users * USER_VECTORS));
    const fitting = released.findIndex((room) => room.bytes >= bytes);
    const memory = fitting < 0 ? { byteOffset: machine.stack.reserve(bytes), bytes } : released.splice(fitting, 1)[0];
    const { byteOffset } = machine.record('Population', { level: placed, size, memory });
    const release = (): void =>
      void released.splice(released.findLastIndex((room) => room.bytes < memory.bytes) + 1, 0, memory);
    const population = {
      level,
      size,
      byteOffset,
      placed,
      candidates,
      blocks,
      powers: blocks * MOST_SPAN * users,
      release,
    };
    machine.run('Create', { population }, candidates, population.powers);
    return population;
  }

  private assign(into: PlacedPopulation, given: Float32Array, isOwn: boolean): void {
    const { machine } = this;
    machine.stack.scoped(() => {
      const power = machine.stack.adopt(Float32Array, given);
      machine.run('Start', { into, power, isOwn: Number(isOwn) }, into.candidates, into.powers);
    });
  }

  start(into: PlacedPopulation, power: Float32Array): void {
    this.assign(into, power, false);
  }

  write(one: PlacedPopulation, power: Float32Array): void {
    this.assign(one, power, true);
  }

  copy(one: PlacedPopulation, into: PlacedPopulation, place: number): void {
    this.machine.run('Copy', { one, into, place }, one.candidates);
  }

  fit(population: PlacedPopulation, staysConverged = false): void {
    const { machine } = this;
    const job = { population, staysConverged: Number(staysConverged) };
    const { candidates, blocks, powers } = population;
    if (machine.threads === 1) return machine.run('FitWhole', job, candidates);
    machine.run('Fit', { population }, candidates, powers);
    machine.run('Evaluate', { population }, blocks, powers * this.batch.users);
    machine.run('SumValues', job, candidates);
  }

  /** Returns whether any candidate has yet to converge. A team shares each round, so it takes them one at a time. */
  private runRounds(
    population: PlacedPopulation,
    ascent: Ascent,
    from: number,
    to: number,
    roundGains: number,
  ): boolean {
    const { machine, rounds } = this;
    const { stack } = machine;
    const { matchings } = population.level;
    const { approximations, untested, settling, tolerance, ceilings } = ascent;
    const isRising = stack.array(Uint32Array, 1).fill(1);
    const job = {
      population,
      approximations,
      untested,
      settling,
      tolerance,
      rounds,
      isRising,
      fromRound: from,
      toRound: to,
      matchings: stack.adopt(Uint32Array, matchings),
      matchingCount: matchings.length,
      first: ascent.first % matchings.length,
      ceilings: stack.adopt(Float32Array, ceilings),
      ceilingCount: ceilings.length,
    };
    const visits = population.candidates * Math.ceil(population.placed.blocks / 2);
    if (machine.piecesOf(visits, roundGains) <= 1) machine.run('Ascend', job, 1);
    else
      for (; job.fromRound < to && isRising[0]; job.fromRound++) {
        const record = machine.record('Ascend', job);
        machine.run('VisitPairs', { ascent: record }, visits, roundGains);
        machine.run('EndRound', { ascent: record }, 1);
      }
    return isRising[0] > 0;
  }

  async ascend(population: PlacedPopulation, ascent: Ascent, deadline: Deadline): Promise<void> {
    const roundGains = population.powers * (this.batch.users + STEP_GAINS) * ascent.approximations;
    for (let done = 0, isRising = true, roundMs = 0; done < ascent.rounds && isRising;) {
      await deadline.breathe();
      if (deadline.reason(roundMs)) return;
      const stride = Math.ceil(Math.min(STRIDE_GAINS, SURE_GAINS_PER_MS * deadline.msLeft()) / roundGains);
      const count = Math.max(1, Math.min(stride, ascent.rounds - done));
      const began = performance.now();
      isRising = this.machine.stack.scoped(() => this.runRounds(population, ascent, done, done + count, roundGains));
      roundMs = (performance.now() - began) / count;
      done += count;
    }
  }

  /** kernels/budget-prices.c's record of the prices at `one`. */
  private placePrices(one: PlacedPopulation): Placed {
    return this.machine.record('Prices', { one, ...this.prices });
  }

  /** Prices the tones and the budgets at `one`, and hands their record to `use`. */
  private withPrices(one: PlacedPopulation, use: (prices: Placed) => void): void {
    const { machine } = this;
    const { users } = this.batch;
    machine.stack.scoped(() => {
      const prices = this.placePrices(one);
      if (machine.threads === 1) machine.run('PriceWhole', { prices }, one.candidates);
      else {
        machine.run('PriceTones', { prices }, one.blocks, one.powers * users);
        machine.run('PriceBudgets', { prices }, one.candidates * users, one.powers);
      }
      use(prices);
    });
  }

  recombine(best: PlacedPopulation, others: PlacedPopulation, into: PlacedPopulation): void {
    this.withPrices(best, (prices) =>
      this.machine.run('Recombine', { prices, others, into }, into.blocks, others.powers),
    );
  }

  mix(best: PlacedPopulation, others: PlacedPopulation, into: PlacedPopulation, penalty: Penalty): void {
    const { machine } = this;
    this.withPrices(best, (prices) => {
      const [stiffness, steepest, lack] = [penalty.stiffness, penalty.steepest, penalty.lack].map((own) =>
        machine.stack.adopt(Float32Array, own),
      );
      machine.run('Mix', { prices, others, into, stiffness, steepest, lack }, into.candidates, others.powers);
    });
  }

  escape(one: PlacedPopulation, into: PlacedPopulation, moves: readonly Escape[]): void {
    const { machine } = this;
    machine.stack.scoped(() => {
      const escapes = machine.stack.adopt(Float32Array, packEscapes(moves));
      machine.run('Escape', { one, into, escapes }, into.candidates, into.powers);
    });
  }

  leap(population: PlacedPopulation, leap: Leap, count: number): void {
    const job = { population, isToKinks: LEAPS.indexOf(leap), count };
    this.machine.run('Leap', job, population.blocks, count * population.powers * this.batch.users);
    this.machine.run('SumValues', { population, staysConverged: 1 }, population.candidates);
  }

  amplify(one: PlacedPopulation): void {
    this.machine.run('Amplify', { one }, one.candidates);
  }

  refine(coarse: PlacedPopulation, fine: PlacedPopulation): void {
    const { machine } = this;
    const { stack } = machine;
    const { scenarios } = this.batch;
    stack.scoped(() => {
      const tones = stack.adopt(Uint32Array, coarse.level.tones);
      const nearest = stack.adopt(Uint32Array, coarse.level.nearest);
      const sources = stack.array(Uint32Array, scenarios * tones.length);
      machine.run('FindSources', { level: coarse.placed, allTones: fine.placed, tones, sources }, scenarios);
      machine.run('Refine', { coarse, fine, nearest, sources }, fine.blocks, fine.powers);
    });
  }

  respond(one: PlacedPopulation, response: Response, times = 1, staysConverged = false): void {
    const { machine } = this;
    const { users } = this.batch;
    machine.stack.scoped(() => {
      const job = { prices: this.placePrices(one), response: RESPONSES.indexOf(response) };
      if (machine.threads === 1)
        return machine.run('RespondWhole', { ...job, times, staysConverged: Number(staysConverged) }, one.candidates);
      for (let i = 0; i < times; i++) {
        machine.run('PriceTones', { prices: job.prices }, one.blocks, one.powers * users);
        machine.run('Respond', job, one.candidates * users, one.powers);
        this.fit(one, staysConverged);
      }
    });
  }

  async fillInTurn(one: PlacedPopulation, tolerance: number): Promise<boolean> {
    const { machine, rounds } = this;
    return machine.stack.scoped(() => {
      const isSettled = machine.stack.array(Uint32Array, 1).fill(0);
      machine.run('FillInTurn', { one, tolerance, rounds, isSettled }, 1);
      return isSettled[0] === 0;
    });
  }

  keepBest(population: PlacedPopulation, best: PlacedPopulation, tolerance?: number): void {
    const job = { population, best, tolerance: tolerance ?? 0, deselects: Number(tolerance !== undefined) };
    this.machine.run('KeepBest', job, best.candidates);
  }

  async rates(one: PlacedPopulation): Promise<Rates> {
    this.machine.run('Rates', { one, ...this.sums }, one.candidates * this.batch.users, one.powers);
    return this.sums;
  }

  async objectives(one: PlacedPopulation): Promise<Float32Array> {
    const { stack } = this.machine;
    return stack.scoped(() => {
      const objectives = stack.float32(this.batch.scenarios);
      this.machine.run('Objectives', { one, objectives }, one.candidates);
      return objectives.slice();
    });
  }

  async read(one: PlacedPopulation, room?: Float32Array): Promise<Reading> {
    const { machine } = this;
    const { stack } = machine;
    const { scenarios, users } = this.batch;
    const readInto = (power: Float32Array): Reading => {
      const [converged, rounds] = [stack.array(Uint8Array, scenarios), stack.array(Uint32Array, scenarios)];
      machine.run('Read', { one, power, converged }, scenarios);
      machine.copy(this.rounds, rounds);
      return { power, converged, rounds };
    };
    if (room) return readInto(stack.adopt(Float32Array, room));
    return stack.scoped(() => {
      const { power, converged, rounds } = readInto(stack.float32(scenarios * one.level.tones.length * users));
      return { power: power.slice(), converged: converged.slice(), rounds: rounds.slice() };
    });
  }

  /** What the host allocated since the load keeps its contents until something more is allocated. */
  release(): void {
    this.machine.stack.free(this.bottom);
  }
}
