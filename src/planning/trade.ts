// Users that hear each other loudly take whole tones. A rate then ignores its weight until a band changes hands at
// once, and steering cannot settle. Such users trade single tones, from among the trials that have been seen.
import type { Level } from '../solver/search/levels.js';
import type { Course } from './course.js';
import { worthOf } from './goal.js';
import { Mixture } from './mix.js';
import { Steering } from './steering.js';
import type { Attempt, Trial } from './trial.js';

/** The stiffness of each pass. Soft ones find the weights, and stiff ones bring the rates to their aims. */
const PASSES = [2, 2, 4, 4, 8, 16, 64, 256];
const MOST_LEARNING = 4;
/** A share of a rate or of the goal that steering should not have left behind. */
const ASTRAY = 0.02;

/** One scenario's bargaining. */
export class Market {
  /** The trial that the next mixture begins as. */
  private latest: Trial;

  private constructor(
    /** The best trial so far, by the weights of `judge`. */
    public best: Trial,
    private readonly judge: Steering,
    /** Holds the weights that trades are made at. */
    private readonly steering: Steering,
  ) {
    this.latest = best;
  }

  /** A market if steering from `before` ended far from its aims, or well below a trial in the pool. */
  static after(before: Steering, last: Trial, pool: Trial[]): Market | undefined {
    const { goal } = before;
    const judge = new Steering(goal, last.steering);
    judge.weight.forEach((own, n) => (judge.weight[n] = Math.max(own, before.weight[n])));
    const found = pool.reduce((most, trial) => (judge.merit(trial.bits) > judge.merit(most.bits) ? trial : most), last);
    const lost = judge.merit(found.bits) - judge.merit(last.bits);
    const isShort = last.bits.some((own, n) => own < (1 - ASTRAY) * goal.target[n]);
    const stake = isShort
      ? last.bits.reduce((sum, own, n) => sum + last.steering.weight[n] * own, 0)
      : worthOf(goal, last.bits);
    if (isSteady(last) && lost <= ASTRAY * stake) return undefined;
    if (found === last) return new Market(last, judge, before);
    const steering = new Steering(goal, before);
    steering.review(found.bits, 0);
    return new Market({ ...found, isSettled: false, steering }, judge, before);
  }

  propose(course: Course, level: Level, tolerance: number): Attempt {
    const { steering, latest } = this;
    const { scenario } = latest;
    const mixture = new Mixture(course.ground.problem, latest, course.poolOf(level, scenario));
    for (const stiffness of PASSES) {
      steering.review(mixture.bits, tolerance);
      steering.learn(mixture.pass(steering, stiffness).bits, Math.min(stiffness, MOST_LEARNING));
    }
    return { scenario, power: mixture.power, steering: new Steering(steering.goal, steering) };
  }

  /** Takes what a climb made of the last proposal. */
  receive(trial: Trial, tolerance: number): void {
    trial.steering.review(trial.bits, tolerance);
    this.latest = trial;
    if (this.judge.merit(trial.bits) > this.judge.merit(this.best.bits)) this.best = trial;
  }
}

/** Whether a trial's rates are near enough to their aims, or to their limits, for its weights to be believed. */
export function isSteady({ isSettled, steering, bits }: Trial): boolean {
  return isSettled || !steering.isOffBy(ASTRAY) || steering.hasGivenUp(bits);
}
