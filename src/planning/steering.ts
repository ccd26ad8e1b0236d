// The weights of a lane are the Lagrange multipliers of its goal. Steering moves them until the rates are as wanted.
import { clamp } from '../backends/reference/step.js';
import { type Goal, lowestOf, missOf, urgencyOf, worthOf } from './goal.js';
import { MOST_STEP, Secant } from './secant.js';

/** The first step in ln(weight) for an error of 1 in ln(rate), and the most that a copy inherits. */
const FIRST_GAIN = 3;
const MOST_INHERITED_GAIN = 10;
/** The least and the most share by which a user aims above its target. */
const LEAST_MARGIN = 2e-5;
const MOST_MARGIN = 4e-3;
/** A weight that is steered must not be zero. */
const LEAST_WEIGHT = 1e-6;
/** A user that falls short pulls at least as if it had this weight. */
const LEAST_PULL = 0.1;
/** A weight within this factor of its ceiling has reached it. The ceiling moves with the rates. */
const NEAR = 1.25;
/** Once a target is given up, this share of its user's weighted rate counts as being at stake too. */
const GIVEN_UP_STAKE = 0.3;
/** The share of its target below which a user is well short. */
const STUCK = 0.98;
/** A bit of shortfall is taken to cost this many times its weight to make up. */
const PREMIUM = 3;
const TINY = 1e-300;

/** Arrays are per user. */
export class Steering {
  readonly weight: number[];
  /** The rate that each user is steered to, or 0. */
  readonly aim: number[];
  private readonly least: number[];
  private readonly most: number[];
  /** ln(aim/rate), or 0 where a bound holds the weight. */
  private readonly error: number[];
  private readonly own: Secant[];
  /** Users with targets that mostly hear each other gain little by their own steps, so they also step together. */
  private readonly common = new Secant(1);
  private commonError = 0;
  /** The most worth so far. Ceilings follow it, since the worth of the moment falls as the weights near them. */
  private mostWorth: number;
  /** In max-min, the rate that the lowest users are steered to, and those users. Their weights add up to 1. */
  private level = 0;
  private sharers: number[] = [];

  /** Goes on from the weights of an earlier steering, if there is one. */
  constructor(
    readonly goal: Goal,
    from?: Steering,
  ) {
    const { weight, tie, target, fair } = goal;
    this.least = weight.map((own, n) => Math.max(own + tie[n], target[n] > 0 ? LEAST_WEIGHT : 0));
    this.weight = from?.weight.slice() ?? this.least.map((own, n) => (target[n] > 0 && tie[n] > 0 ? 1 : own));
    if (!from) for (const n of fair) this.weight[n] = 1 / fair.length;
    this.aim = from?.aim.slice() ?? target.slice();
    this.mostWorth = from?.mostWorth ?? 0;
    this.most = weight.map(() => Infinity);
    this.error = weight.map(() => 0);
    this.own = weight.map((_, n) => new Secant(Math.min(from?.own[n].gain ?? FIRST_GAIN, MOST_INHERITED_GAIN)));
  }

  private sharedWeight(): number {
    return this.sharers.reduce((sum, n) => sum + this.weight[n], 0);
  }

  /** The level is the weighted mean rate of the users that no target holds above the lowest. */
  private findLevel(bits: number[]): void {
    const { goal, weight } = this;
    const lowest = lowestOf(goal, bits);
    this.sharers = goal.fair.filter((n) => goal.target[n] <= lowest || bits[n] === lowest);
    this.level = this.sharers.reduce((sum, n) => sum + weight[n] * bits[n], 0) / this.sharedWeight();
  }

  /** Each user aims above its target by as much as costs its share of `slack`, which is in the goal's units. */
  private setAims(slack: number): void {
    const { goal, weight, aim, least } = this;
    let steered = 0;
    for (let n = 0; n < weight.length; n++) if (weight[n] > least[n]) steered++;
    for (let n = 0; n < weight.length; n++) {
      const margin = slack / (steered * weight[n] * goal.target[n] + TINY);
      aim[n] = goal.target[n] * (1 + clamp(margin, LEAST_MARGIN, MOST_MARGIN));
    }
    for (const n of goal.fair) aim[n] = Math.max(aim[n], this.level);
  }

  private isGivenUp(n: number, bits: number): boolean {
    return bits < this.goal.target[n] && this.weight[n] * NEAR >= this.most[n];
  }

  /** Returns the weighted rate of the users that are short even at their ceilings. */
  private setCeilings(bits: number[], worth: number): number {
    const { goal, weight, least, most } = this;
    const scale = (this.mostWorth = Math.max(this.mostWorth, worth));
    let givenUp = 0;
    for (let n = 0; n < weight.length; n++) {
      const rate = bits[n] + 1e-3 * Math.min(goal.target[n] || scale, scale);
      most[n] = Math.max(least[n], (urgencyOf(goal, n) * scale) / rate);
      if (this.isGivenUp(n, bits[n])) givenUp += weight[n] * bits[n];
    }
    return givenUp;
  }

  /** Whether a user is short of a target that it could meet alone, though its weight is at its ceiling. */
  hasGivenUp(bits: number[]): boolean {
    return bits.some((own, n) => !this.goal.isHopeless[n] && this.isGivenUp(n, own));
  }

  /** Takes in new rates. Says whether they meet the targets, and leave under `tolerance` of the goal unclaimed. */
  review(bits: number[], tolerance: number): boolean {
    const { goal, weight, aim, error, least, most } = this;
    if (goal.fair.length > 0) this.findLevel(bits);
    const { level } = this;
    const reached = worthOf(goal, bits);
    const worth = Math.max(reached, level, TINY);
    const stake = worth + GIVEN_UP_STAKE * this.setCeilings(bits, worth);
    this.setAims((tolerance * stake) / 2);

    let isMet = true;
    let unclaimed = worth - reached;
    let owed = 0;
    for (let n = 0; n < weight.length; n++) {
      if (aim[n] === 0) continue;
      const isBound =
        bits[n] < aim[n] ? weight[n] * NEAR >= most[n] && weight[n] <= NEAR * most[n] : weight[n] <= least[n];
      error[n] = isBound ? 0 : clamp(Math.log(aim[n] / bits[n]), -10, 1);
      if (isBound) continue;
      const multiplier = weight[n] - least[n];
      if (bits[n] < goal.target[n] * (1 + LEAST_MARGIN / 2)) isMet = false;
      if (aim[n] > level && !goal.isHopeless[n]) owed += multiplier * (aim[n] - bits[n]);
      unclaimed += multiplier * Math.max(0, bits[n] - Math.max(goal.target[n], level));
    }
    this.commonError = clamp(owed / stake, -1, 1);
    return isMet && unclaimed <= tolerance * stake;
  }

  /** Steps against the errors of the last review. */
  steer(): void {
    const { weight, error, least, most } = this;
    const common = this.common.step(this.commonError);
    for (let n = 0; n < weight.length; n++) {
      const own = this.own[n].step(error[n]);
      if (error[n] === 0) continue;
      const step = clamp(own + common * (1 - least[n] / weight[n]), -MOST_STEP, MOST_STEP);
      weight[n] = clamp(weight[n] * Math.exp(step), least[n], most[n]);
    }
    this.normalise();
  }

  private normalise(): void {
    const { weight, least, most } = this;
    const shared = this.sharedWeight();
    for (let n = 0; shared > 0 && n < weight.length; n++) {
      if (weight[n] > least[n]) weight[n] = clamp(weight[n] / shared, least[n], most[n]);
    }
  }

  /** Whether a user is well short of a target that it might meet, or has stopped steering for it. */
  isStuck(bits: number[]): boolean {
    const { target, isHopeless } = this.goal;
    return target.some((own, n) => !isHopeless[n] && bits[n] < own * (this.error[n] === 0 ? 1 : STUCK));
  }

  /** The worth of a bit to user n if it had this many: the slope of the augmented Lagrangian. */
  slope(n: number, bits: number, stiffness: number): number {
    const { weight, aim, least, most } = this;
    if (aim[n] === 0) return weight[n];
    const shortBy = 1 - bits / aim[n];
    const pull = stiffness * shortBy * (shortBy > 0 ? Math.max(weight[n], LEAST_PULL) : weight[n]);
    return clamp(weight[n] + pull, least[n], most[n]);
  }

  /** The method of multipliers: each weight moves toward its slope at these rates. */
  learn(bits: number[], stiffness: number): void {
    const { weight } = this;
    bits.forEach(
      (own, n) =>
        (weight[n] = clamp(this.slope(n, own, stiffness), weight[n] / 2, Math.max(2 * weight[n], LEAST_PULL))),
    );
    this.normalise();
  }

  /** Whether a user that is being steered was more than this share from its aim at the last review. */
  isOffBy(share: number): boolean {
    return this.error.some((own) => Math.abs(own) > share);
  }

  /** The worth of rates as they are, with each bit of shortfall bought at a premium on its weight. */
  merit(bits: number[]): number {
    const { goal, weight } = this;
    const costOf = (n: number): number => (goal.isHopeless[n] ? 1 : PREMIUM) * Math.max(weight[n], LEAST_PULL);
    return bits.reduce((left, own, n) => left - costOf(n) * Math.max(0, goal.target[n] - own), worthOf(goal, bits));
  }

  /** An estimate of the score that the rates of the last review would have once steered to their targets. */
  promise(bits: number[], stiffness: number): number {
    const { goal, aim, least, level } = this;
    let worth = worthOf(goal, bits) + level - lowestOf(goal, bits);
    let miss = 0;
    bits.forEach((own, n) => {
      if (this.isGivenUp(n, own)) miss += missOf(goal, n, own);
      else if (aim[n] > 0) {
        const multiplier = this.slope(n, (own + aim[n]) / 2, stiffness) - least[n];
        worth += multiplier * (own - Math.max(goal.target[n], level));
      }
    });
    return Math.log(Math.max(worth, TINY)) + Math.min(worth, 0) - miss;
  }
}
