import { maxSinrOf, type UserScales } from '../../model/scales.js';
import type { Deadline } from '../../model/stop.js';
import type { Batch } from '../../model/types.js';
import type {
  Ascent,
  Backend,
  Chunk,
  Escape,
  Leap,
  Level,
  Penalty,
  Population,
  Rates,
  Reading,
  Response,
  Terms,
} from '../backend.js';
import { pairsOf } from '../schedule.js';
import { amplify } from './amplify.js';
import { ascend } from './ascend.js';
import { type Candidate, createTone, LOWEST_OBJECTIVE, type ScenarioTerms } from './candidate.js';
import { isContested } from './contest.js';
import { escape } from './escape.js';
import { fit } from './fit.js';
import { copy, keepBest } from './keep-best.js';
import { leap } from './leap.js';
import { mix } from './mix.js';
import { type Gains, isSmooth, normalise } from './normalise.js';
import { rates } from './rates.js';
import { recombine } from './recombine.js';
import { refine } from './refine.js';
import { fillInTurn, respond } from './respond.js';
import { start } from './start.js';
import { widen } from './widen.js';

interface Candidates extends Population {
  /** [B][size]. */
  of: Candidate[][];
}

/** Applies each operation to one scenario after another. */
class ReferenceChunk implements Chunk<Candidates> {
  readonly isSuspect = true;
  readonly smooth: Uint8Array;
  private readonly gains: Gains[][];
  private readonly rounds: Uint32Array;
  private selected: Uint8Array;
  private scenarios: ScenarioTerms[] = [];

  constructor(
    private readonly batch: Batch,
    scales: UserScales,
    sample: Uint32Array,
  ) {
    this.gains = Array.from({ length: batch.scenarios }, (_, b) => normalise(batch, scales, b));
    this.smooth = Uint8Array.from(this.gains, (tones) => Number(isSmooth(tones, sample)));
    this.rounds = new Uint32Array(batch.scenarios);
    this.selected = new Uint8Array(batch.scenarios).fill(1);
  }

  private usersOf<T extends Float32Array | Uint8Array>(values: T, b: number): T {
    return values.slice(b * this.batch.users, (b + 1) * this.batch.users) as T;
  }

  private forSelected(action: (b: number, scenario: ScenarioTerms) => void): void {
    this.selected.forEach((isSelected, b) => isSelected && action(b, this.scenarios[b]));
  }

  setTerms({ weight, price, allowance, exact }: Terms): void {
    this.scenarios = this.gains.map((gains, b) => ({
      gains,
      maxSinr: maxSinrOf(this.batch),
      weight: this.usersOf(weight, b),
      price: this.usersOf(price, b),
      allowance: this.usersOf(allowance, b),
      exact: this.usersOf(exact, b),
    }));
  }

  select(scenarios: Uint8Array): void {
    this.selected = scenarios.slice();
  }

  restart(): void {
    this.selected.fill(1);
    this.rounds.fill(0);
  }

  widen(factors: Float32Array): void {
    this.forSelected((b) => this.gains[b].forEach((tone) => widen(tone, factors[b])));
  }

  create(level: Level, size: number): Candidates {
    const blank = (gains: Gains[]): Candidate => ({
      tones: Array.from(level.tones, (k) => createTone(gains[k])),
      objective: LOWEST_OBJECTIVE,
      converged: false,
    });
    return {
      level,
      size,
      of: this.gains.map((gains) => Array.from({ length: size }, () => blank(gains))),
      release() {},
    };
  }

  start(into: Candidates, power: Float32Array): void {
    this.forSelected((b) => into.of[b].forEach((candidate, i) => start(candidate, power, i)));
  }

  write(one: Candidates, power: Float32Array): void {
    this.forSelected((b) => start(one.of[b][0], power, b));
  }

  copy(one: Candidates, into: Candidates, place: number): void {
    this.forSelected((b) => copy(one.of[b][0], into.of[b][place]));
  }

  fit(population: Candidates, staysConverged = false): void {
    this.forSelected((b, scenario) => {
      for (const candidate of population.of[b]) {
        fit(scenario, candidate);
        candidate.converged &&= staysConverged;
      }
    });
  }

  async ascend({ level, of }: Candidates, ascent: Ascent, deadline: Deadline): Promise<void> {
    const isRising = (candidates: Candidate[], b: number): boolean =>
      this.selected[b] > 0 && candidates.some(({ converged }) => !converged);
    for (let round = 0; round < ascent.rounds && of.some(isRising); round++) {
      await deadline.breathe();
      if (deadline.reason()) return;
      const pairs = pairsOf(level, level.tones.length, ascent.first + round);
      this.forSelected((b, scenario) => {
        this.rounds[b] += Number(isRising(of[b], b));
        for (const candidate of of[b]) if (!candidate.converged) ascend(scenario, candidate, ascent, round, pairs);
      });
    }
  }

  recombine(best: Candidates, others: Candidates, one: Candidates): void {
    this.forSelected((b, scenario) => recombine(scenario, best.of[b][0], others.of[b], one.of[b][0]));
  }

  mix(best: Candidates, others: Candidates, one: Candidates, penalty: Penalty): void {
    this.forSelected((b, scenario) => {
      const [stiffness, steepest, lack] = [penalty.stiffness, penalty.steepest, penalty.lack].map((own) =>
        this.usersOf(own, b),
      );
      mix(scenario, best.of[b][0], others.of[b], one.of[b][0], { stiffness, steepest, lack });
    });
  }

  escape(one: Candidates, into: Candidates, escapes: readonly Escape[]): void {
    this.forSelected((b, scenario) =>
      into.of[b].forEach((candidate, i) => escape(scenario, one.of[b][0], candidate, escapes[i])),
    );
  }

  leap({ of }: Candidates, kind: Leap, count: number): void {
    this.forSelected((b, scenario) => of[b].forEach((candidate) => leap(scenario, candidate, kind, count)));
  }

  amplify(one: Candidates): void {
    this.forSelected((b, scenario) => amplify(scenario, one.of[b][0]));
  }

  refine(coarse: Candidates, fine: Candidates): void {
    this.forSelected((b, scenario) => refine(scenario, coarse.level, coarse.of[b][0], fine.of[b][0]));
  }

  respond(one: Candidates, response: Response, times = 1, staysConverged = false): void {
    for (let i = 0; i < times; i++) {
      this.forSelected((b, scenario) => respond(scenario, one.of[b][0], response));
      this.fit(one, staysConverged);
    }
  }

  async fillInTurn({ of }: Candidates, tolerance: number): Promise<boolean> {
    this.forSelected((b, scenario) => {
      if (of[b][0].converged) return;
      this.rounds[b]++;
      fillInTurn(scenario, of[b][0], tolerance);
    });
    return of.some(([{ converged }], b) => this.selected[b] > 0 && !converged);
  }

  keepBest(population: Candidates, best: Candidates, tolerance?: number): void {
    this.forSelected((b) => {
      const hasGained = keepBest(population.of[b], best.of[b][0], tolerance ?? 0);
      if (tolerance !== undefined && !hasGained) this.selected[b] = 0;
    });
  }

  selectContested(one: Candidates, share: number): void {
    this.forSelected((b, scenario) => (this.selected[b] = Number(isContested(scenario, one.of[b][0], share))));
  }

  async isAnySelected(): Promise<boolean> {
    return this.selected.includes(1);
  }

  async rates(one: Candidates): Promise<Rates> {
    const [nats, slope, spent, free] = Array.from({ length: 4 }, () => new Float32Array(this.batch.weight.length));
    const sums = { nats, slope, spent, free };
    this.scenarios.forEach((scenario, b) => rates(scenario, one.of[b][0], sums, b * this.batch.users));
    return sums;
  }

  async objectives({ of }: Candidates): Promise<Float32Array> {
    return Float32Array.from(of, ([{ objective }]) => objective);
  }

  async read({ of }: Candidates): Promise<Reading> {
    return {
      power: Float32Array.from(of.flatMap(([{ tones }]) => tones.flatMap(({ power }) => [...power]))),
      converged: Uint8Array.from(of, ([{ converged }]) => Number(converged)),
      rounds: this.rounds.slice(),
    };
  }

  release(): void {}
}

/** Sequential float64, written to be read. It defines the operations, and the other backends are tested against it. */
export const referenceBackend: Backend = {
  name: 'reference',
  device: 'CPU, float64',
  chunkScenarios: () => 1,
  load: async (_host, batch, scales, sample) => new ReferenceChunk(batch, scales, sample),
};
