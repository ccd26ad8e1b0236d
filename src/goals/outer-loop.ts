// Pursues any goal as a series of weighted sums, on every backend.
import type { Chunk, Population, Rates, Terms } from '../backends/backend.js';
import { isAbove, type Standing } from '../problem/goal-value.js';
import type { UserScales } from '../problem/scales.js';
import { Ascents } from '../search/ascents.js';
import { type Context, termsOf } from '../search/context.js';
import type { Stage } from '../search/plan.js';
import type { Iterate } from './goal.js';
import type { MarginGoal } from './max-margin.js';
import { type Multipliers, X } from './multipliers.js';

/** One scenario's progress. */
export interface Run {
  multipliers: Multipliers;
  /** Of the best iterate on all tones. */
  standing?: Standing;
  /** Iterations since that gained more than the tolerance. */
  stalled: number;
  isConverged: boolean;
  rounds: number;
  widening: number;
}

const ROUNDS = X.rounds ?? 2;

export class OuterLoop {
  private context: Context;
  private readonly terms: Terms;
  private readonly iterate: Iterate;
  private current: Population;
  private best: Population;
  private first = 0;
  private readonly stiffness: Float32Array;

  constructor(
    context: Context,
    private readonly runs: (Run | undefined)[],
    private readonly reload: (scales: UserScales) => Promise<Chunk>,
  ) {
    this.context = { ...context, settings: { ...context.settings, maxRounds: null } };
    this.limit = context.settings.maxRounds ?? Infinity;
    this.terms = termsOf(context, context.batch.weight);
    const [bits, watts, slope, response] = [0, 1, 2, 3].map(() => new Float64Array(context.batch.users));
    this.stiffness = new Float32Array(context.batch.weight.length);
    this.iterate = { bits, watts, slope, response, widening: 0 };
    this.current = context.chunk.create(context.plan.allTones, 1);
    this.best = context.chunk.create(context.plan.allTones, 1);
  }
  private readonly limit: number;

  private among(test: (run: Run, b: number) => boolean): Uint8Array {
    const chosen = new Uint8Array(this.runs.length);
    this.runs.forEach((run, b) => (chosen[b] = Number(run !== undefined && test(run, b))));
    return chosen;
  }

  /** Selects those of some scenarios that have `rounds` left, charges them, and poses their weighted sums. */
  private pose(among: Uint8Array, rounds: number): boolean {
    const { chunk, scales, batch, deadline } = this.context;
    const { users } = batch;
    const { weight, price } = this.terms;
    for (let b = 0; b < among.length; b++) {
      if (!among[b]) continue;
      const run = this.runs[b]!;
      among[b] = Number(run.rounds + rounds <= this.limit);
      run.rounds += among[b] * rounds;
      const own = run.multipliers;
      let largest = 1e-300;
      for (let n = 0; n < users; n++) largest = Math.max(largest, own.weight[n] * scales.rateScale[b * users + n]);
      for (let n = 0, i = b * users; n < users; n++, i++) {
        const group = own.groupOf(n);
        const cost = own.goal.powerCost + (group < 0 ? 0 : own.price[group]);
        weight[i] = (own.weight[n] * scales.rateScale[i]) / largest;
        this.stiffness[i] = (own.stiffness[n] * scales.rateScale[i] ** 2) / Math.LN2 / largest;
        price[i] = Math.min((Math.LN2 * cost * scales.unit[i]) / largest, 1e15);
      }
    }
    chunk.setTerms(this.terms);
    chunk.select(among);
    return among.includes(1) && !deadline.reason();
  }

  private async ascend(
    population: Population,
    rounds: number,
    first: number,
    isRamped = false,
    tolerance = 0,
  ): Promise<void> {
    await new Ascents(this.context, first).run(population, { rounds, tolerance, isRamped });
  }

  private measure({ nats, slope, spent, free }: Rates, one: Population, b: number): Iterate {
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

  /** Alternates short ascents of `one` with updates of the multipliers, until they balance to within `tolerance`. */
  private async steer(
    one: Population,
    among: Uint8Array,
    iterations: number,
    tolerance: number,
    isFinal = false,
    isSmooth = false,
  ): Promise<void> {
    const { chunk, plan } = this.context;
    const live = among.slice();
    const first = this.first;
    this.first += iterations * ROUNDS;
    live.forEach((isLive, b) => isLive && this.runs[b]!.multipliers.forget());
    for (let i = 0; i < iterations && this.pose(live, ROUNDS); i++) {
      if (isSmooth) {
        if (i === 0) chunk.fit(one);
        for (let j = 0; j < (X.ss ?? 1); j++) {
          chunk.scaleStep(one);
          chunk.fit(one);
        }
      } else await this.ascend(one, ROUNDS, first + i * ROUNDS);
      const rates = await chunk.rates(one);
      const better = new Uint8Array(live.length);
      for (let b = 0; b < live.length; b++) {
        if (!live[b]) continue;
        const run = this.runs[b]!;
        const { multipliers } = run;
        const iterate = this.measure(rates, one, b);
        let isMet = false;
        if (one.level === plan.allTones) {
          const feasible = multipliers.withinBudgets(iterate);
          const standing = multipliers.targets.standingOf(
            feasible.bits,
            multipliers.goal.merit(feasible),
            multipliers.wanted,
          );
          better[b] = Number(isAbove(standing, run.standing));
          isMet = standing.isMet;
          const gains = isAbove(
            { isMet: standing.isMet, score: standing.score - ROUNDS * plan.convergence.tolerance },
            run.standing,
          );
          run.stalled = gains ? 0 : run.stalled + 1;
          if (better[b]) run.standing = standing;
          if (isFinal && isMet)
            multipliers.slack = Math.max(plan.convergence.tolerance, multipliers.slack / (X.anneal ?? 2));
          if (X.trace === b) console.log('  score', standing.isMet, Math.exp(standing.score).toPrecision(6), better[b]); //KNOB
        }
        if (X.trace === b)
          console.log(
            one.level.tones.length,
            i,
            [...iterate.bits].map((x, n) => (x / (multipliers.need[n] || 1)).toFixed(3)).join(' '),
            '|',
            [...multipliers.weight, ...multipliers.price].map((x) => x.toPrecision(2)).join(' '),
            multipliers.imbalance.toPrecision(2),
          ); //KNOB
        multipliers.update(iterate, isSmooth);
        if (isFinal) {
          run.isConverged =
            run.stalled >= 1 &&
            isMet &&
            multipliers.imbalance + multipliers.slack < (X.fin ?? 10) * plan.convergence.tolerance;
          live[b] = Number(!run.isConverged);
        } else live[b] = Number(multipliers.imbalance > tolerance);
      }
      if (!better.includes(1)) continue;
      chunk.select(better);
      chunk.copy(one, this.best, 0);
    }
  }

  /** Offers each tone of `one` other starts or escapes, under the present multipliers. */
  private async explore(one: Population, among: Uint8Array, stage: Stage, generation: number): Promise<void> {
    const { chunk } = this.context;
    const isStarts = generation < 0;
    const rounds = isStarts ? (X.sr ?? 10) : (X.er ?? stage.escapeRounds);
    const first = this.first;
    this.first += rounds;
    if (!this.pose(among.slice(), rounds)) return;
    const moves = stage.moves[generation % stage.moves.length];
    const others = chunk.create(one.level, isStarts ? stage.starts : moves.length);
    const child = chunk.create(one.level, 1);
    chunk.fit(one);
    if (isStarts) chunk.start(others, stage.startPower);
    else chunk.escape(one, others, moves);
    await this.ascend(others, rounds, first, isStarts, stage.tolerance);
    const spread = this.context.batch.tones / one.level.tones.length;
    chunk.mix(
      one,
      others,
      child,
      this.stiffness.map((own) => own * spread * (X.st ?? 1)),
    );
    chunk.copy(child, one, 0);
    child.release();
    others.release();
  }

  /** Widens each scenario's gap by the margin that seems to be left, by loading the chunk again. `one` is carried over. */
  private async widen(one: Population, among: Uint8Array): Promise<Population> {
    const { chunk, batch, scales, plan, settings, deadline } = this.context;
    if (settings.goal !== 'max-margin' || deadline.reason()) return one;
    const kept = [...new Set([one, this.current, this.best])];
    const powers: Float32Array[] = [];
    for (const each of kept) powers.push((await chunk.read(each)).power);
    this.runs.forEach((run, b) => {
      if (run && among[b]) run.widening += Math.max(-3, Math.min((run.multipliers.goal as MarginGoal).level, 6));
      if (run && among[b] && run.standing) run.standing.score -= 0;
    });
    const rateScale = scales.rateScale.map(
      (own, i) => own * Math.exp(this.runs[Math.floor(i / batch.users)]?.widening ?? 0),
    );
    const next = (this.context.chunk = await this.reload({ ...scales, rateScale }));
    next.setTerms(this.terms);
    const copies = kept.map(({ level }, i) => {
      const copy = next.create(level, 1);
      next.write(copy, powers[i]);
      return copy;
    });
    [this.current, this.best] = copies.slice(-2);
    return copies[0];
  }

  async solve(): Promise<void> {
    const { plan, batch } = this.context;
    const { smooth } = this.context.chunk;
    for (const isSmooth of [true, false]) {
      let { chunk } = this.context;
      const among = this.among((_, b) => smooth[b] > 0 === isSmooth);
      const stage = isSmooth ? plan.coarse! : plan.direct;
      this.first = 0;
      if (!this.pose(among.slice(), 0)) continue;
      let one = isSmooth ? chunk.create(stage.level, 1) : this.current;
      chunk.start(one, stage.startPower.subarray(0, stage.level.tones.length * batch.users));
      this.pose(among.slice(), 4);
      if (X.flat) chunk.start(one, new Float32Array(stage.level.tones.length * batch.users).fill(X.flat));
      else await this.ascend(one, 4, 0, true);
      this.first = 4;
      for (const step of X.plan ?? [8, -1, 6, -2, 6]) {
        if (step > 0) {
          await this.steer(one, among, step % 1000, X.ctol ?? 3e-3, false, step > 1000);
          one = await this.widen(one, among);
          chunk = this.context.chunk;
        } else await this.explore(one, among, stage, -step - 2);
      }
      if (!isSmooth) continue;
      chunk.select(among);
      chunk.refine(one, this.current);
      one.release();
    }
  }

  /** Steers some scenarios to convergence on all tones, and returns their best powers. */
  async finish(among: Uint8Array): Promise<Float32Array> {
    this.first = 1000;
    await this.steer(this.current, among, X.pre ?? 0, X.ctol ?? 3e-3);
    await this.steer(this.current, among, X.final ?? 30, 0, true, X.fs ?? true);
    const { chunk } = this.context;
    chunk.select(this.among((run) => !run.standing));
    chunk.copy(this.current, this.best, 0);
    return (await chunk.read(this.best)).power;
  }
}
