// Pursues any goal as a series of weighted sums, on every backend. docs/planning.md describes its phases in this order.
import type { Population, Rates } from '../../backends/backend.js';
import { isAbove } from '../../model/goal-value.js';
import { FINAL_SHARE, RAMP } from '../search/ascents.js';
import { drawStarts } from '../search/starts.js';
import type { DualChunk, Run } from './dual-chunk.js';
import { type Effort, effortOf } from './efforts.js';
import type { Iterate } from '../../model/goals/goal.js';
import type { Step } from './multipliers.js';

const ROUNDS = 2;
/** With a smaller imbalance than this, no tone needs to change hands for the constraints' sake. */
const BALANCED = 4e-3;
/** No generation makes up a larger deficit. */
const FAR_MISS = 0.02;
/** SCALE may not close a shortfall of this share of a user's need, which is then likely to lack a tone. */
const LACKS_A_TONE = 0.1;
/** An iterate that loses more than this share of its merit as it converges is likely to lack a tone too. */
const MOST_FALL = 0.03;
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

/** The loop for those scenarios of a chunk that are smooth, or for the others. */
export class OuterLoop {
  private readonly effort: Effort;
  private readonly members: Uint8Array;
  /** The places in the schedule and among the escapes. They move alike whichever scenarios take part, so that none depends on another. */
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

  /** Runs every trial. The first goes by rounds, as does the one for narrow misses. The best iterate outlasts them. */
  async solve(): Promise<void> {
    const { dual, members } = this;
    const { trials, attempts } = this.effort;
    for (let trial = 0; trial < trials; trial++) await this.runTrial(members, trial, trial === 0 ? 'rounds' : 'scale');
    const { place, turn } = this;
    const missing = dual.among((run, b) => members[b] > 0 && this.isNearMiss(run, attempts - 1));
    await this.runTrial(missing, trials, 'rounds');
    [this.place, this.turn] = [place, turn];
  }

  private async runTrial(among: Uint8Array, trial: number, step: Step): Promise<void> {
    const { dual } = this;
    const { batch, settings, deadline } = dual.context;
    if (!among.includes(1) || deadline.reason()) return;
    dual.roundLimit = (1 - FINAL_SHARE) * (settings.maxRounds ?? Infinity);
    among.forEach((own, b) => own && dual.multipliers.reset(b));
    await this.shape(among, trial, step);
    await this.converge(among, batch.tones < FEW_TONES ? step : 'rounds');
  }

  /** Finds the multipliers and the broad shape of the spectra, on fewer tones if they are smooth. */
  private async shape(among: Uint8Array, trial: number, step: Step): Promise<void> {
    const { dual, effort, isSmooth } = this;
    const { batch, settings } = dual.context;
    const one = dual.population('iterate', effort.level);
    dual.chunk.select(among);
    if (trial === 0 && this.warm && !isSmooth) dual.chunk.write(one, this.warm);
    else {
      const tones = effort.level.tones.length;
      const drawn = drawStarts(trial || 1, 0, tones, batch.users, settings.seed).subarray(-tones * batch.users);
      // SCALE raises a quiet user only slowly, so its first start is flat.
      dual.chunk.start(one, trial === 1 && step === 'scale' ? drawn.fill(1) : drawn);
      if (step === 'rounds' && dual.pose(among.slice(), RAMP.length)) await dual.ascend(one, RAMP.length, 0, true);
    }

    // A gap takes as many updates to find as the multipliers do.
    const updates = effort.firstUpdates[step] * (dual.multipliers.goal.margin ? 2 : 1);
    await this.steer(one, among, { step, updates });
    await this.explore(one, among, effort.shaping, step);
    dual.chunk.select(among);
    if (isSmooth) dual.chunk.refine(one, dual.population('iterate'));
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
      await this.explore(current, among, 2 * effort.fine, step, (b, g) => this.goesOn(b, attempt, g));
      // A generation can lose, since it prices the budgets only to first order. Without needs, that is plain to see.
      dual.resumeBest(dual.among((run, b) => among[b] > 0 && !dual.multipliers.hasNeeds[b] && run.lead < 0));
      dual.save(among);
      const isDone: Steering['isDone'] = (b, isMet, i) => this.settle(b, isMet, i >= patience);
      await this.steer(current, among, { step: 'scale', updates: 3 * patience, isDone });
    }
  }

  /** Whether a scenario is worth one more generation on all tones. One in which a user lacks a tone may have twice as many. */
  private goesOn(b: number, attempt: number, generation: number): boolean {
    const { multipliers, iterate } = this.dual;
    const { fine, unguided } = this.effort;
    const isFarOff = multipliers.deficit[b] > FAR_MISS;
    if (attempt === 0 && (isFarOff || !multipliers.hasNeeds[b])) return generation < unguided;
    if (generation < fine && (attempt > 0 || multipliers.imbalance[b] > BALANCED)) return true;
    return !isFarOff && multipliers.largestLack(iterate, b) > LACKS_A_TONE;
  }

  private isNearMiss({ standing, nearest }: Run, attempt: number): boolean {
    return standing?.isMet === false && nearest < this.effort.nearMiss / (2 * attempt - 1);
  }

  /** Those of some scenarios that get another attempt. They go back to where they were before they converged. */
  private retry(among: Uint8Array, attempt: number): Uint8Array {
    // Watts and margins move several times as far as the rates behind them.
    const { powerCost, margin } = this.dual.multipliers.goal;
    const again = this.dual.among((run, b) => {
      if (!among[b] || !run.standing) return false;
      if (!run.standing.isMet) return this.isNearMiss(run, attempt);
      const hasFallen =
        !powerCost && !margin && run.standing.score < run.savedMerit - MOST_FALL && run.standing.urgency === 1;
      return hasFallen || (this.effort.isCheap && !run.isSettled);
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
      if (improved.includes(1)) {
        chunk.select(improved);
        chunk.copy(one, dual.population('best'), 0);
      }
      // SCALE needs several iterations to follow a gap.
      if (step === 'rounds') dual.widen();
    }
    dual.widen();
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
      if (isDone ? isDone(b, isMet, i) : multipliers.imbalance[b] < BALANCED / 2) live[b] = 0;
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
    const { rounds, escapes: escapesOf } = effort.generation;
    for (let g = 0; g < generations; g++, this.turn++) {
      const last = among;
      among = dual.among((_, b) => last[b] > 0 && goesOn(b, g));
      if (dual.pose(among.slice(), rounds)) {
        const escapes = escapesOf(this.turn, one.level.tones.length);
        const escaped = dual.population('escaped', one.level, escapes.length);
        chunk.fit(one);
        chunk.escape(one, escaped, escapes);
        await dual.ascend(escaped, rounds, this.place);
        dual.mix(one, escaped, among);
      }
      this.place += rounds;
      // Rounds know nothing of the penalty, and can undo at once what it has shared out. But SCALE is too slow to follow
      // a gap while the shape is still being found.
      const taken = dual.multipliers.goal.margin && one.level === effort.level ? step : 'scale';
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
    run.nearest = Math.min(run.nearest, standing.missed);
    run.isConverged &&= !gains;
    run.stalled = gains ? 0 : run.stalled + 1;
    if (isAbove(standing, run.standing)) run.standing = standing;
    run.merit = Math.log(merit);
    run.lead = run.standing!.isMet ? run.merit - run.standing!.score : 0;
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
    multipliers.adjustSlack(b, isMet, tolerance, isOverdue && !run.standing!.isMet);
    const isBalanced = multipliers.imbalance[b] + (isMet ? multipliers.slack[b] : 0) < 10 * tolerance;
    const isSettled = isBalanced && (isMet || multipliers.isCompromising(b));
    run.isSettled = isSettled && Math.abs(run.lead) < 10 * tolerance;
    const isStuck = isOverdue && run.lead < 10 * tolerance;
    const isDone = run.stalled >= (isSettled ? 1 : isStuck ? 3 : Infinity);
    run.isConverged ||= isDone;
    return isDone;
  }
}
