// Pursues any goal as a series of weighted sums, on every backend. docs/planning.md describes its phases in this order.
import type { Escape, Population, Rates } from '../backends/backend.js';
import { isAbove } from '../problem/goal-value.js';
import { FINAL_SHARE, RAMP } from '../search/ascents.js';
import { NO_ESCAPE } from '../search/escapes.js';
import { drawStarts } from '../search/starts.js';
import type { DualChunk } from './dual-chunk.js';
import { type Effort, effortOf } from './efforts.js';
import type { Iterate } from './goal.js';
import type { Step } from './multipliers.js';

const ROUNDS = 2;
/** Goals that put no constraint on rates are in balance at once, and spend the time on this many generations. */
const FREE_GENERATIONS = 2;
/** Targets are worth another try if the logarithms of their shortfalls sum to less than this, or less for later tries. */
const NEAR_MISS = 0.1;
/** Rounds switch users off, which fewer tones than this cannot make up for. */
const FEW_TONES = 8;

type GoesOn = (b: number, generation: number) => boolean;

/** A series of short steps, each followed by an update of the multipliers. */
interface Steering {
  updates: number;
  /** The kind of step that the updates allow for. */
  step: Step;
  /** The kind that is taken, if that is another. */
  taken?: Step;
  /** Judges convergence. Without it the steps lead up to a generation, and end once the multipliers are in balance. */
  isDone?: (b: number, isMet: boolean, iteration: number) => boolean;
}

/** Generation `turn` offers each tone to some weak users, with the others 20 dB down, and to a neighbour's powers. */
function escapesOf(turn: number, takeOvers: number): Escape[] {
  const raised = Array.from({ length: takeOvers }, (_, i) => ({
    ...NO_ESCAPE,
    raise: takeOvers * turn + i,
    others: 0.01,
  }));
  return [...raised, { ...NO_ESCAPE, shift: [1, -1, 2, -2][turn % 4] }];
}

/** The loop for those scenarios of a chunk that are smooth, or for the others. */
export class OuterLoop {
  private readonly effort: Effort;
  private readonly members: Uint8Array;
  /** The places in the schedule and among the escapes. They move as if every phase ran in full, so that no scenario depends on another. */
  private place = 0;
  private turn = 0;
  /** Room for an iterate within the shared budgets, if there are any. */
  private readonly feasible?: Iterate;

  constructor(
    private readonly dual: DualChunk,
    private readonly isSmooth: boolean,
    /** Powers, [B,K,N], from which the first trial begins, unless it has a coarse level. */
    private readonly warm?: Float32Array,
  ) {
    this.effort = effortOf(dual.context, isSmooth);
    this.members = dual.among((_, b) => dual.chunk.smooth[b] > 0 === isSmooth);
    const { iterate } = dual;
    if (dual.context.batch.groupBudget)
      this.feasible = { ...iterate, bits: iterate.bits.slice(), watts: iterate.watts.slice() };
  }

  /** Runs every trial: the first by rounds, and the others by SCALE. The best iterate outlasts them. */
  async solve(): Promise<void> {
    const { dual, members } = this;
    const { batch, settings, deadline } = dual.context;
    for (let trial = 0; trial < this.effort.trials && members.includes(1) && !deadline.reason(); trial++) {
      dual.roundLimit = (1 - FINAL_SHARE) * (settings.maxRounds ?? Infinity);
      members.forEach((own, b) => own && dual.multipliers.reset(b));
      const step = trial === 0 ? 'rounds' : 'scale';
      await this.shape(trial, step);
      await this.converge(members, batch.tones < FEW_TONES ? step : 'rounds');
    }
  }

  /** Finds the multipliers and the broad shape of the spectra, on the coarse level if they are smooth. */
  private async shape(trial: number, step: Step): Promise<void> {
    const { dual, effort, members, isSmooth } = this;
    const { batch, plan, settings } = dual.context;
    const level = isSmooth ? plan.coarse!.level : plan.allTones;
    const one = (): Population => dual.population('iterate', level);
    const tones = level.tones.length;
    const drawn = drawStarts(trial || 1, 0, tones, batch.users, settings.seed).subarray(-tones * batch.users);
    dual.chunk.select(members);
    if (trial === 0 && this.warm && !isSmooth) dual.chunk.write(one(), this.warm);
    else {
      // SCALE raises a quiet user only slowly, so its first start is flat.
      dual.chunk.start(one(), trial === 1 ? drawn.fill(1) : drawn);
      if (trial === 0 && dual.pose(members.slice(), RAMP.length)) await dual.ascend(one(), RAMP.length, 0, true);
    }

    for (let i = 0; i < (settings.goal === 'max-margin' ? 2 : 1); i++) {
      await this.steer(one(), members, { step, updates: effort.firstUpdates[step] });
      dual.widen(members);
    }
    await this.explore(one(), members, effort.shaping, step);
    dual.widen(members);
    dual.chunk.select(members);
    if (isSmooth) dual.chunk.refine(one(), dual.population('iterate'));
  }

  /** Steers some scenarios to convergence on all tones. Those that may do better explore and try again. */
  async converge(scenarios: Uint8Array, step: Step = 'rounds'): Promise<void> {
    const { dual, effort } = this;
    const { patience } = effort;
    const current = dual.population('iterate');
    let among: Uint8Array = scenarios.map((own, b) => own & this.members[b]);
    dual.roundLimit = dual.context.settings.maxRounds ?? Infinity;
    if (step === 'rounds') await this.steer(current, among, { step, updates: 1 });
    for (let attempt = 0; attempt < effort.attempts; attempt++) {
      if (attempt > 0) among = this.retry(among, attempt);
      await this.explore(current, among, effort.fine, step, (b, g) => this.goesOn(b, attempt, g));
      // A generation can lose, since it prices the budgets only to first order. Without needs, that is plain to see.
      dual.resumeBest(dual.among((run, b) => among[b] > 0 && !dual.multipliers.hasNeeds[b] && run.lead < 0));
      dual.save(among);
      const isDone: Steering['isDone'] = (b, isMet, i) => this.settle(b, isMet, i >= patience);
      await this.steer(current, among, { step: 'scale', updates: 3 * patience, isDone });
    }
  }

  /** Whether a scenario is worth one more generation on all tones. */
  private goesOn(b: number, attempt: number, generation: number): boolean {
    const { imbalance, deficit, hasNeeds } = this.dual.multipliers;
    const { standing } = this.dual.runs[b]!;
    // A coarse level has found the bands already, so moving their edges will not make up a deficit.
    if (!standing?.isMet && deficit[b] > 0 && this.isSmooth && !this.effort.isCheap) return false;
    return attempt > 0 || imbalance[b] > this.effort.balanced || (!hasNeeds[b] && generation < FREE_GENERATIONS);
  }

  /** Those of some scenarios that get another attempt. They go back to where they were before they converged. */
  private retry(among: Uint8Array, attempt: number): Uint8Array {
    const again = this.dual.among(({ standing, isSettled }, b) => {
      if (!among[b] || !standing) return false;
      return standing.isMet ? this.effort.isCheap && !isSettled : standing.missed < NEAR_MISS / (2 * attempt - 1);
    });
    this.dual.restore(again);
    return again;
  }

  /** Moves `one`, and keeps the best iterates on all tones. */
  private async steer(one: Population, among: Uint8Array, steering: Steering): Promise<void> {
    const { updates, step, taken = step } = steering;
    const { dual } = this;
    const { chunk, runs, context } = dual;
    const [live, first, rounds] = [among.slice(), this.place, taken === 'scale' ? 1 : ROUNDS];
    this.place += updates * rounds;
    if (step === 'scale') live.forEach((own, b) => own && dual.multipliers.forget(b));
    for (let i = 0; i < updates && dual.pose(live, rounds); i++) {
      if (taken === 'rounds') await dual.ascend(one, rounds, first + i * rounds);
      else await dual.scaleStep(one, i === 0);
      const rates = await chunk.rates(one);
      if (context.watch)
        await context.watch(
          chunk,
          one,
          runs.map((run) => run?.rounds ?? 0),
        );
      const improved = this.update(one, rates, live, steering, i);
      if (!improved.includes(1)) continue;
      chunk.select(improved);
      chunk.copy(one, dual.population('best'), 0);
    }
  }

  /** Follows step `i`. Strikes the scenarios that are done from `live`, and returns those whose iterate is their best. */
  private update(one: Population, rates: Rates, live: Uint8Array, { step, isDone }: Steering, i: number): Uint8Array {
    const { dual } = this;
    const { multipliers, iterate, runs } = dual;
    const isJudged = one.level === dual.context.plan.allTones;
    const improved = new Uint8Array(live.length);
    for (let b = 0; b < live.length; b++) {
      if (!live[b]) continue;
      dual.measure(rates, one, b);
      const { standing } = runs[b]!;
      const isMet = isJudged && this.judge(b);
      if (runs[b]!.standing !== standing) improved[b] = 1;
      multipliers.update(iterate, b, step);
      if (!isDone) multipliers.setPenalty(iterate, b);
      if (isDone ? isDone(b, isMet, i) : multipliers.imbalance[b] < this.effort.balanced / 2) live[b] = 0;
    }
    return improved;
  }

  /** Each generation ascends from some escapes, and mixes in the tones that help. */
  private async explore(
    one: Population,
    among: Uint8Array,
    generations: number,
    step: Step,
    goesOn: GoesOn = () => true,
  ): Promise<void> {
    const { dual, effort } = this;
    const { chunk } = dual;
    for (let g = 0; g < generations; g++, this.turn++) {
      const last = among;
      among = dual.among((_, b) => last[b] > 0 && goesOn(b, g));
      if (dual.pose(among.slice(), ROUNDS)) {
        const escapes = escapesOf(this.turn, effort.takeOvers);
        const escaped = dual.population('escaped', one.level, escapes.length);
        chunk.fit(one);
        chunk.escape(one, escaped, escapes);
        await dual.ascend(escaped, ROUNDS, this.place);
        dual.mix(one, escaped, among);
      }
      this.place += ROUNDS;
      // Rounds know nothing of the penalty, and can undo at once what it has shared out.
      const taken = effort.followsMixWithRounds ? step : 'scale';
      await this.steer(one, among, { step, taken, updates: effort.laterUpdates[step] });
    }
  }

  /** Makes an iterate on all tones the run's standing if it is the best so far. Returns whether it meets the targets. */
  private judge(b: number): boolean {
    const { multipliers, iterate, runs } = this.dual;
    const { goal, targets, wanted } = multipliers;
    const run = runs[b]!;
    const feasible = this.feasible ? multipliers.withinBudgets(iterate, b, this.feasible) : iterate;
    const merit = goal.merit(feasible, b);
    const standing = targets.standingOf(feasible.bits, b, merit, wanted);
    const { isMet, score, urgency } = standing;
    const gains = isAbove({ isMet, score: score - urgency * this.effort.tolerance }, run.standing);
    run.isConverged &&= !gains;
    run.stalled = gains ? 0 : run.stalled + 1;
    if (isAbove(standing, run.standing)) run.standing = standing;
    run.lead = run.standing!.isMet ? Math.log(merit) - run.standing!.score : 0;
    return isMet;
  }

  /**
   * A run has converged when a step gains less than the tolerance and the multipliers promise little more. Once it
   * `isOverdue`, three such steps in a row will do, unless its iterate would be far better if it met its targets.
   */
  private settle(b: number, isMet: boolean, isOverdue: boolean): boolean {
    const { multipliers, runs } = this.dual;
    const run = runs[b]!;
    const { tolerance } = this.effort;
    multipliers.adjustSlack(b, isMet, tolerance);
    const isBalanced = multipliers.imbalance[b] + (isMet ? multipliers.slack[b] : 0) < 10 * tolerance;
    const isSettled = isBalanced && (isMet || multipliers.isCompromising(b));
    run.isSettled = isSettled && Math.abs(run.lead) < 10 * tolerance;
    const isStuck = isOverdue && run.lead < 10 * tolerance;
    const isDone = run.stalled >= (isSettled ? 1 : isStuck ? 3 : Infinity);
    run.isConverged ||= isDone;
    return isDone;
  }
}
