// Pursues any goal as a series of weighted sums, on every backend. docs/planning.md describes its phases in this order.
import { type Population, QUIET } from '../backends/backend.js';
import { isAbove } from '../problem/goal-value.js';
import { FINAL_SHARE, RAMP } from '../search/ascents.js';
import { NO_ESCAPE } from '../search/escapes.js';
import { drawStarts } from '../search/starts.js';
import type { DualChunk, Run } from './dual-chunk.js';
import { type Effort, effortOf } from './efforts.js';
import type { Iterate } from './goal.js';
import type { Step } from './multipliers.js';

const ROUNDS = 2;
/** With a smaller imbalance than this, no tone needs to change hands for the constraints' sake. */
const BALANCED = 5e-3;
/** Targets are worth another try if the logarithms of their shortfalls sum to less than this, or less for later tries. */
const NEAR_MISS = 0.1;
/** Rounds switch users off, which fewer tones than this cannot make up for. */
const FEW_TONES = 8;

/** Powers, [B,K,N], from which some scenarios begin their first trial, unless they are smooth. */
export interface WarmStart {
  power: Float32Array;
  among: Uint8Array;
}

type GoesOn = (run: Run, generation: number, b: number) => boolean;
type IsDone = (run: Run, isMet: boolean, iteration: number) => boolean;

export class OuterLoop {
  /** On all tones: the iterate, and the best that it has been. */
  private current: Population;
  private best: Population;
  /** The iterate of the smooth scenarios, until they are refined. */
  private coarse?: Population;
  /** The place in the schedule. It moves as if every phase ran in full, so that no scenario depends on another. */
  private place = 0;
  private readonly effort: Effort;

  constructor(
    private readonly dual: DualChunk,
    private readonly warm?: WarmStart,
  ) {
    [this.current, this.best] = [0, 1].map(() => dual.chunk.create(dual.context.plan.allTones, 1));
    this.effort = effortOf(dual.context);
  }

  /** Runs every trial on every scenario: the first by rounds, and the others by SCALE. The best iterate outlasts them. */
  async solve(): Promise<void> {
    const { dual } = this;
    for (let trial = 0; trial < this.effort.trials && !dual.context.deadline.reason(); trial++) {
      dual.roundLimit = (1 - FINAL_SHARE) * (dual.context.settings.maxRounds ?? Infinity);
      for (const run of dual.runs) run?.multipliers.reset();
      const step = trial === 0 ? 'rounds' : 'scale';
      await this.shape(trial, step);
      const all = dual.among(() => true);
      await this.converge(all, dual.context.batch.tones < FEW_TONES ? step : 'rounds');
    }
  }

  /** Finds the multipliers and the broad shape of the spectra. */
  private async shape(trial: number, step: Step): Promise<void> {
    const { dual, effort } = this;
    const { batch, plan, settings } = dual.context;
    const [rough, smooth] = [0, 1].map((kind) => dual.among((_, b) => dual.chunk.smooth[b] === kind));
    this.coarse = smooth.includes(1) ? dual.chunk.create(plan.coarse!.level, 1) : undefined;
    const onEachLevel = async (phase: (one: Population, among: Uint8Array) => Promise<void>): Promise<void> => {
      const { place } = this;
      if (rough.includes(1)) await phase(this.current, rough);
      this.place = place;
      if (this.coarse) await phase(this.coarse, smooth);
      // The two levels take different numbers of rounds, so the place moves on by more than either.
      this.place = place + 1024;
    };

    await onEachLevel(async (one, among) => {
      const size = one.level.tones.length * batch.users;
      const drawn = drawStarts(trial || 1, 0, one.level.tones.length, batch.users, settings.seed).subarray(-size);
      dual.chunk.select(among);
      // SCALE raises a quiet user only slowly, so its first start is flat.
      dual.chunk.start(one, trial === 1 ? drawn.fill(1) : drawn);
      if (step !== 'rounds') return;
      const warm = among.map((own, b) => (one === this.current && this.warm ? own & this.warm.among[b] : 0));
      const cold = among.map((own, b) => own - warm[b]);
      if (dual.pose(cold, RAMP.length)) await dual.ascend(one, RAMP.length, 0, true);
      if (!warm.includes(1)) return;
      dual.chunk.select(warm);
      dual.chunk.write(one, this.warm!.power);
    });
    for (let i = 0; i < (settings.goal === 'max-margin' ? 2 : 1); i++) {
      await onEachLevel((one, among) => this.steer(one, among, step, effort.firstUpdates[step]));
      await this.widen();
    }
    await onEachLevel((one, among) =>
      this.explore(one, among, effort[one === this.coarse ? 'coarse' : 'direct'], step),
    );
    await this.widen();
    if (!this.coarse) return;
    dual.chunk.select(smooth);
    dual.chunk.refine(this.coarse, this.current);
    this.coarse.release();
  }

  /** Steers some scenarios to convergence on all tones. Those that may do better explore and try again. */
  async converge(among: Uint8Array, step: Step = 'rounds'): Promise<void> {
    const { dual, effort, current } = this;
    const { patience } = effort;
    dual.roundLimit = dual.context.settings.maxRounds ?? Infinity;
    if (step === 'rounds') await this.steer(current, among, step, 1);
    for (let attempt = 0; attempt < effort.attempts; attempt++) {
      if (attempt > 0) among = this.retry(among, attempt);
      await this.explore(current, among, effort.fine, step, (run, g, b) => this.goesOn(run, b, attempt, g));
      await this.steer(current, among, 'scale', 3 * patience, (run, isMet, i) =>
        this.settle(run, isMet, i >= patience),
      );
    }
  }

  /** Whether scenario b is worth one more generation on all tones. */
  private goesOn({ multipliers, standing }: Run, b: number, attempt: number, generation: number): boolean {
    const { imbalance, deficit, targets, goal } = multipliers;
    const isSmooth = this.dual.chunk.smooth[b] > 0;
    if (isSmooth && generation >= this.effort.refined) return false;
    if (standing?.isMet && attempt > 0) return true;
    // A coarse level has found the bands already, so moving their edges will not make up a deficit.
    if (!standing?.isMet && deficit > 0 && isSmooth && !this.effort.isCheap) return false;
    // Targets take most of the time allowed, so they explore only while out of balance. Watts are more sensitive than bits.
    const isWorthwhile = attempt > 0 || goal.powerCost > 0 || !targets.bits.some(Boolean);
    return imbalance > BALANCED || (generation < 2 && isWorthwhile);
  }

  /** Those of some scenarios that get another attempt. If their best iterate meets the targets, they go back to it. */
  private retry(among: Uint8Array, attempt: number): Uint8Array {
    const { dual } = this;
    const again = dual.among(({ standing, isSettled }, b) => {
      if (!among[b] || !standing) return false;
      return standing.isMet ? this.effort.isCheap && !isSettled : standing.missed < NEAR_MISS / (2 * attempt - 1);
    });
    const back = dual.among(({ standing }, b) => again[b] > 0 && standing!.isMet);
    if (!back.includes(1)) return again;
    dual.chunk.select(back);
    dual.chunk.copy(this.best, this.current, 0);
    dual.runs.forEach((run, b) => back[b] && run!.multipliers.weight.set(run!.bestWeight));
    return again;
  }

  /** The best powers of each scenario, [B,K,N], or its latest if none has been judged. */
  async read(): Promise<Float32Array> {
    const { chunk } = this.dual;
    chunk.select(this.dual.among((run) => !run.standing));
    chunk.copy(this.current, this.best, 0);
    return (await chunk.read(this.best)).power;
  }

  /** The latest powers of each scenario, [B,K,N]. */
  async readLatest(): Promise<Float32Array> {
    return (await this.dual.chunk.read(this.current)).power;
  }

  /** Alternates short steps of `one` with updates of the multipliers, and keeps the best iterates on all tones. */
  private async steer(one: Population, among: Uint8Array, step: Step, updates: number, isDone?: IsDone): Promise<void> {
    const { dual } = this;
    const { chunk, runs, context } = dual;
    const [live, first, rounds] = [among.slice(), this.place, step === 'scale' ? 1 : ROUNDS];
    this.place += updates * rounds;
    if (step === 'scale') runs.forEach((run, b) => live[b] && run!.multipliers.forget());
    for (let i = 0; i < updates && dual.pose(live, rounds); i++) {
      if (step === 'rounds') await dual.ascend(one, rounds, first + i * rounds);
      else await dual.scaleStep(one, i === 0);
      const rates = await chunk.rates(one);
      await context.watch?.(
        chunk,
        one,
        runs.map((run) => run?.rounds ?? 0),
      );

      const improved = new Uint8Array(live.length);
      for (let b = 0; b < live.length; b++) {
        if (!live[b]) continue;
        const [run, iterate] = [runs[b]!, dual.measure(rates, one, b)];
        const { standing } = run;
        const isMet = one === this.current && this.judge(run, iterate);
        improved[b] = Number(run.standing !== standing);
        run.multipliers.update(iterate, step, one === this.coarse);
        if (isDone ? isDone(run, isMet, i) : run.multipliers.imbalance < BALANCED / 2) live[b] = 0;
      }
      if (!improved.includes(1)) continue;
      chunk.select(improved);
      chunk.copy(one, this.best, 0);
    }
  }

  /** Each generation offers every tone to two weak users and to a neighbour's powers, and mixes in what helps. */
  private async explore(
    one: Population,
    among: Uint8Array,
    generations: number,
    step: Step,
    goesOn?: GoesOn,
  ): Promise<void> {
    const { dual } = this;
    const { chunk } = dual;
    const turn = this.place;
    let escaped: Population | undefined, child: Population | undefined;
    for (let g = 0; g < generations; g++) {
      const last = among;
      among = dual.among((run, b) => last[b] > 0 && (goesOn?.(run, g, b) ?? true));
      if (dual.pose(among.slice(), ROUNDS, 'mixWeight')) {
        escaped ??= chunk.create(one.level, 3);
        child ??= chunk.create(one.level, 1);
        const takeOvers = [0, 1].map((i) => ({ ...NO_ESCAPE, raise: 2 * (turn + g) + i, others: QUIET }));
        chunk.fit(one);
        chunk.escape(one, escaped, [...takeOvers, { ...NO_ESCAPE, shift: [1, -1, 2, -2][g % 4] }]);
        await dual.ascend(escaped, ROUNDS, this.place);
        dual.mix(one, escaped, child);
        chunk.copy(child, one, 0);
      }
      this.place += ROUNDS;
      await this.steer(one, among, step, this.effort.laterUpdates[step]);
    }
    child?.release();
    escaped?.release();
  }

  /** Under max-margin, widens each gap by the margin that seems to be left. */
  private async widen(): Promise<void> {
    const { dual } = this;
    if (dual.context.settings.goal !== 'max-margin' || dual.context.deadline.reason()) return;
    for (const run of dual.runs) if (run) run.widening += run.multipliers.goal.widening!();
    const kept = [this.current, this.best, this.coarse].filter((one) => one !== undefined);
    [this.current, this.best, this.coarse] = await dual.widen(kept);
  }

  /** Makes an iterate on all tones the run's standing if it is the best so far. Returns whether it meets the targets. */
  private judge(run: Run, iterate: Iterate): boolean {
    const { goal, targets, wanted } = run.multipliers;
    const feasible = run.multipliers.withinBudgets(iterate);
    const merit = goal.merit(feasible);
    const standing = targets.standingOf(feasible.bits, merit, wanted);
    const { isMet, score, urgency } = standing;
    const gains = isAbove({ isMet, score: score - urgency * this.effort.tolerance }, run.standing);
    run.isConverged &&= !gains;
    run.stalled = gains ? 0 : run.stalled + 1;
    if (isAbove(standing, run.standing)) {
      run.standing = standing;
      run.bestWeight.set(run.multipliers.weight);
    }
    run.lead = run.standing!.isMet ? Math.log(merit) - run.standing!.score : 0;
    return isMet;
  }

  /**
   * A run has converged when a step gains less than the tolerance and the multipliers promise little more. Once it
   * `isOverdue`, three such steps in a row will do, unless its iterate would be far better if it met its targets.
   */
  private settle(run: Run, isMet: boolean, isOverdue: boolean): boolean {
    const { multipliers } = run;
    const { tolerance } = this.effort;
    multipliers.adjustSlack(isMet, tolerance);
    const isBalanced = multipliers.imbalance + (isMet ? multipliers.slack : 0) < 10 * tolerance;
    const isSettled = isBalanced && (isMet || multipliers.isCompromising);
    run.isSettled = isSettled && Math.abs(run.lead) < 10 * tolerance;
    const isStuck = isOverdue && run.lead < 10 * tolerance;
    const isDone = run.stalled >= (isSettled ? 1 : isStuck ? 3 : Infinity);
    run.isConverged ||= isDone;
    return isDone;
  }
}
