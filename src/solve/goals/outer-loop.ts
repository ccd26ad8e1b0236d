// Pursues a goal as a series of weighted sums, on every backend: step, update, mix and terminate. See docs/goals.md.
import type { Population } from '../../backends/backend.js';
import { isAbove } from '../../model/goal-value.js';
import type { Iterate } from '../../model/goals/goal.js';
import { FINAL_SHARE, RAMP } from '../search/ascents.js';
import { drawStarts } from '../search/starts.js';
import type { Effort } from './efforts.js';
import { type Iterates, STEP_ROUNDS, where } from './iterates.js';
import type { Multipliers, Step } from './multipliers.js';
import type { PenalisedMerit } from '../../model/goals/targets.js';

/** The updates before the first generation, and after each. SCALE moves less far than rounds. */
const UPDATES = { rounds: { first: 3, later: 1 }, scale: { first: 30, later: 8 } };
/** With a smaller imbalance than this, no tone needs to change hands for the constraints' sake. */
const BALANCED = 4e-3;
/** A user that lacks this `share` of its need lacks a tone, which multiplies the generations. It is `troubling` after them. */
const LACK = { share: 0.02, generations: 4, troubling: 0.05 };
/** Rounds switch users off, which fewer tones than this cannot make up for. */
const FEW_TONES = 8;
/** Each trial begins this much further on in the schedule and among the escapes, whichever have run before it. */
const TRIAL_STRIDE = 101;
/** A trial that ends this share under its best iterate is troubled. */
const RELAPSE = 0.01;

/** How one scenario has fared. */
export class Progress {
  /** The merits of the best iterate on all tones, and of the last. */
  best?: PenalisedMerit;
  last?: PenalisedMerit;
  /** Updates since the best last gained more than the tolerance. */
  stalled = 0;
  isConverged = false;
  /** Whether the trial that found the best iterate left a user without a tone, or did not converge to that iterate. */
  isTroubled = false;
}

/** All that the loop knows of a chunk under one goal, besides the powers that the backend holds. */
export interface State {
  multipliers: Multipliers;
  progress: Progress[];
  /** Powers, [B,K,N], from which the first trial begins, unless it has a coarse level. */
  warm?: Float32Array;
}

/** Methods work on the scenarios that are marked with 1 in `among`. */
export class OuterLoop {
  /** The places in the schedule and among the escapes. They move alike whichever scenarios take part. */
  private place = 0;
  private turn = 0;
  /** The most rounds that a scenario may have had by the end of the present phase. */
  private roundLimit = Infinity;

  constructor(
    readonly iterates: Iterates,
    readonly state: State,
    readonly effort: Effort,
  ) {}

  /** Runs `count` trials from number `first` on, and more after a troubled one, for as long as a scenario `isOpen`. */
  async run(
    among: Uint8Array,
    first: number,
    count: number,
    isOpen: (b: number) => boolean = () => true,
  ): Promise<void> {
    const { effort } = this;
    const { deadline } = this.iterates.context;
    const { progress } = this.state;
    for (let trial = 0; trial < count + effort.restarts && !deadline.reason(); trial++) {
      const open = where(among, (b) => isOpen(b) && (trial < count || progress[b].isTroubled));
      if (!open.includes(1)) return;
      // Find the multipliers and the broad shape of the spectra, on fewer tones if they are smooth.
      const step = (first + trial) % 2 === 0 ? 'rounds' : 'scale';
      const one = await this.start(open, first + trial, step);
      await this.explore(one, open, step, effort.shaping);
      await this.converge(open, step, effort.fine, one);
    }
  }

  /** Takes the best iterate as the start of a trial, with the present multipliers. What was best before is forgotten. */
  async resume(among: Uint8Array, trial: number, generations: number): Promise<void> {
    this.iterates.copy(among, 'best', 'iterate');
    this.forget(among);
    this.place = this.turn = trial * TRIAL_STRIDE;
    await this.converge(among, 'scale', generations);
  }

  /** For a goal that is linear in the bits and has no targets: finds the prices, and then has the plain search use them. */
  async searchAtPrices(among: Uint8Array): Promise<void> {
    const { iterates } = this;
    await this.converge(among, 'scale', 0, await this.start(among, this.state.warm ? 0 : 1, 'scale'));
    if (!this.pose(among.slice(), 0)) return;
    iterates.write(among, 'iterate', (await iterates.search(among, iterates.terms)).power);
    await this.converge(among, 'scale', 0);
  }

  forget(among: Uint8Array): void {
    among.forEach((own, b) => own && (this.state.progress[b] = new Progress()));
  }

  /** Sets a trial's first powers and multipliers, and brings them roughly into line. */
  async start(among: Uint8Array, trial: number, step: Step): Promise<Population> {
    const { iterates } = this;
    const { chunk, batch, settings } = iterates.context;
    const one = iterates.population('iterate', this.effort.level);
    const tones = one.level.tones.length;
    this.place = this.turn = trial * TRIAL_STRIDE;
    this.roundLimit = (1 - FINAL_SHARE) * (settings.maxRounds ?? Infinity);
    among.forEach((own, b) => own && this.state.multipliers.reset(b));
    chunk.select(among);
    if (trial === 0 && this.state.warm && tones === batch.tones) chunk.write(one, this.state.warm);
    else {
      const drawn = drawStarts(trial || 1, 0, tones, batch.users, settings.seed).subarray(-tones * batch.users);
      // SCALE raises a quiet user only slowly, so its first start is flat.
      chunk.start(one, trial === 1 ? drawn.fill(1) : drawn);
      if (step === 'rounds' && this.pose(among.slice(), RAMP.length)) await iterates.ascend(one, RAMP.length, 0, true);
    }
    await this.steer(one, among, step, UPDATES[step].first);
    return one;
  }

  /** Ends a trial on all tones, from the iterate or a newly `shaped` one: generations while they are called for, and then SCALE. */
  private async converge(among: Uint8Array, step: Step, generations: number, shaped?: Population): Promise<void> {
    const { iterates, effort } = this;
    const { multipliers, progress } = this.state;
    const earlier = progress.map(({ best }) => best);
    const one = iterates.population('iterate');
    this.roundLimit = iterates.context.settings.maxRounds ?? Infinity;
    iterates.context.chunk.select(among);
    if (shaped && shaped !== one) iterates.context.chunk.refine(shaped, one);
    if (generations > 0 && one.level.tones.length >= FEW_TONES) step = 'rounds';
    await this.steer(one, among, step, 1, shaped ? step : 'scale');
    await this.explore(one, among, step, generations, Math.min(generations, effort.unguided));
    multipliers.save(among);
    const lack = multipliers.lack.slice();
    // SCALE multiplies powers where a round would switch them off, so rates follow the weights continuously.
    await this.steer(one, among, 'scale', 3 * effort.patience, 'scale', (b, update) => this.terminates(b, update));
    progress.forEach((own, b) => {
      if (!among[b] || own.best === earlier[b] || !own.best!.isMet) return;
      own.isTroubled = lack[b] > LACK.troubling || !own.isConverged || own.last!.ofGoal < own.best!.score - RELAPSE;
    });
  }

  /** Charges some scenarios `rounds`, and poses them. Those with fewer left are struck out. False if nothing is to run. */
  private pose(among: Uint8Array, rounds: number): boolean {
    const { iterates } = this;
    if (!among.includes(1) || iterates.context.deadline.reason()) return false;
    for (let b = 0; b < among.length; b++) {
      if (!among[b]) continue;
      if (iterates.rounds[b] + rounds <= this.roundLimit) iterates.rounds[b] += rounds;
      else [among[b], this.state.progress[b].isConverged] = [0, false];
    }
    iterates.pose(this.state.multipliers, among);
    return among.includes(1);
  }

  /** Alternates steps of the kind `taken` with updates that allow for `step`, by default until those are in balance. */
  async steer(
    one: Population,
    among: Uint8Array,
    step: Step,
    updates: number,
    taken = step,
    isDone: (b: number, update: number) => boolean = (b) => this.state.multipliers.imbalance[b] < BALANCED / 2,
  ): Promise<void> {
    const { iterates } = this;
    const [live, first, rounds] = [among.slice(), this.place, STEP_ROUNDS[taken]];
    this.place += updates * rounds;
    for (let update = 0; update < updates && this.pose(live, rounds); update++) {
      // Step.
      const rates = await iterates.step(one, taken, first + update * rounds, update === 0);
      const improved = where(live, (b) => {
        const iterate = iterates.measure(rates, one, b);
        const isBest = one.level === iterates.context.plan.allTones && this.judge(iterate, b);
        // Update.
        this.state.multipliers.update(iterate, b, step);
        // Terminate.
        if (isDone(b, update)) live[b] = 0;
        return isBest;
      });
      iterates.copy(improved, 'iterate', 'best');
    }
  }

  /** Each generation ascends from some escapes, and mixes in the tones that help. Those after `least` have to be called for. */
  private async explore(one: Population, among: Uint8Array, step: Step, usual: number, least = usual): Promise<void> {
    const { iterates } = this;
    const { multipliers } = this.state;
    const { rounds, escapes } = this.effort.generation;
    const most = least < usual ? LACK.generations * usual : usual;
    for (let g = 0; g < most; g++, this.turn++, this.place += rounds) {
      const isCalledFor = (b: number): boolean =>
        multipliers.lack[b] > LACK.share || (g < usual && multipliers.imbalance[b] > BALANCED);
      if (g >= least) among = where(among, isCalledFor);
      // Mix.
      if (this.pose(among.slice(), rounds))
        await iterates.mix(multipliers, among, one, escapes(this.turn, one.level.tones.length), rounds, this.place);
      // Use SCALE after `mix`: rounds ignore the penalty, and would revert its assignment of tones.
      await this.steer(one, among, step, UPDATES[step].later, 'scale');
    }
  }

  /** Records an iterate on all tones, and returns whether it is the best so far. */
  private judge(iterate: Iterate, b: number): boolean {
    const progress = this.state.progress[b];
    const merit = (progress.last = this.state.multipliers.meritOf(iterate, b));
    const { isMet, score, penaltyWeight } = merit;
    const gains = isAbove({ isMet, score: score - penaltyWeight * this.effort.tolerance }, progress.best);
    progress.isConverged &&= !gains;
    progress.stalled = gains ? 0 : progress.stalled + 1;
    if (isAbove(merit, progress.best)) progress.best = merit;
    return progress.best === merit;
  }

  /**
   * A scenario has converged when a step gains less than the tolerance and the multipliers promise little more. Once
   * patience is used up, three such steps in a row will do, unless its iterate would be far better if it met its targets.
   */
  private terminates(b: number, update: number): boolean {
    const { multipliers } = this.state;
    const progress = this.state.progress[b];
    const [{ isMet, ofGoal }, best] = [progress.last!, progress.best!];
    const { tolerance, patience } = this.effort;
    if (isMet) multipliers.tighten(b, tolerance);
    const isSettled = isMet && multipliers.imbalance[b] + multipliers.slack[b] < 10 * tolerance;
    const isStuck = update >= patience && !(best.isMet && ofGoal > best.score + 10 * tolerance);
    const isDone = progress.stalled >= (isSettled ? 1 : isStuck ? 3 : Infinity);
    progress.isConverged ||= isDone;
    return isDone;
  }
}
