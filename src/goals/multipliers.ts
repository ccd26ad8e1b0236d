// The multipliers of one scenario: a weight for each user and a price for each shared budget. docs/planning.md has the
// equations. The constants were fitted on drawn ADSL and wireless scenarios, where halving or doubling one matters little.
import { freeGroupBudgets } from '../problem/groups.js';
import type { Batch } from '../problem/types.js';
import { balance, type Demands, dot, type Goal, type Iterate, sum } from './goal.js';
import type { Targets } from './targets.js';

/** How the powers move between updates: by rounds, or by one iteration of SCALE. */
export type Step = 'rounds' | 'scale';

/** Targets are aimed at with this to spare, for float32's rounding. */
const ROUNDING = 1 + 1e-5;
const FIRST_SLACK = 4e-3;
/** The most by which an update multiplies or divides a multiplier. */
const MOST_FACTOR = { rounds: 4, scale: 2 };
/** Under SCALE a weight may rise at once, until its user's weighted bits are this share of the mean. */
const SLIGHT_SHARE = 0.2;
/** reference/scale-step.ts treats a tone with fewer bits as if it had about this many. */
const LEAST_BITS = 1e-6;
/** A user held by its budget or mask answers its weight far less than the model says, and any other about as much. */
const DAMPING = { first: 1.5, leastIfLimited: 0.05, least: 1, most: 16 };
/** The share of Newton's step that `moveTogether` takes. The powers lag, so a whole one would overshoot. */
const JOINT_STEP = 0.2;
/** `mix` lets a user's bits move by at least these shares of what it lacks and of what it needs, for each e-fold of weight. */
const REACH = { ofLack: 0.3, ofNeed: 0.03 };

function within(value: number, centre: number, factor: number): number {
  return Math.min(Math.max(value, centre / factor), centre * factor);
}

/** Arrays are [N] unless they say otherwise. */
export class Multipliers implements Demands {
  readonly weight: Float64Array;
  readonly compliance: Float64Array;
  readonly base: Float64Array;
  readonly stiffness: Float64Array;
  readonly need: Float64Array;
  /** With `stiffness`, the augmented Lagrangian that `mix` maximises. */
  readonly mixWeight: Float64Array;
  /** What a watt costs in each group, [G]. */
  readonly price: Float64Array;
  /** The bits to aim at: the targets, and more where whole bits have been seen to lose some. */
  readonly wanted: Float64Array;
  /** The share of the weighted bits that all constraints together keep as slack. */
  slack = FIRST_SLACK;
  barrier = 0;
  /** The share of the weighted bits by which the last iterate missed complementary slackness. */
  imbalance = Infinity;
  /** The share of the weighted bits that the targets would lack as a whole, even if the goal gave up its own. */
  deficit = 0;
  /** Whether the multiplier of a target has reached its urgency, so that the target is given up. */
  isCompromising = false;
  private readonly groupBudget: Float64Array;
  private readonly lastBits: Float64Array;
  /** For each user and then each group: the response over the model's, and the change that was last asked for. */
  private readonly damping: Float64Array;
  private readonly asked: Float64Array;

  constructor(
    private readonly scenario: Batch,
    readonly goal: Goal,
    readonly targets: Targets,
  ) {
    const arrays = Array.from({ length: 7 }, () => new Float64Array(scenario.users));
    [this.weight, this.compliance, this.base, this.stiffness, this.need, this.mixWeight, this.lastBits] = arrays;
    // A goal that widens the gap has the targets in its merit, and so no constraints.
    this.wanted = targets.bits.map((bits) => (goal.widening ? 0 : bits * ROUNDING));
    this.groupBudget = scenario.groupBudget ? freeGroupBudgets(scenario) : new Float64Array(0);
    this.price = this.groupBudget.slice();
    this.damping = new Float64Array(scenario.users + this.price.length);
    this.asked = this.damping.slice();
  }

  /** A user with a target begins as a peer of the others, and a group at a price that would about spend its budget. */
  reset(): void {
    const { weight, goal, wanted, scenario } = this;
    const peer = Math.max(...goal.weight) / 3 || 1;
    for (let n = 0; n < weight.length; n++) weight[n] = Math.max(goal.weight[n], wanted[n] && peer);
    this.sumOverGroups(weight).forEach((weights, g) => {
      this.price[g] = this.groupBudget[g] > 0 ? (weights * scenario.tones) / this.groupBudget[g] / 3 : 0;
    });
    this.damping.fill(DAMPING.first);
    this.slack = FIRST_SLACK;
    this.forget();
  }

  /** After a change of the kind of step, the last one says nothing about the response. */
  forget(): void {
    this.asked.fill(NaN);
    this.lastBits.fill(0);
  }

  /** Keeps the slack as small as the imbalance lets an iterate meet its targets with, down to `least`. */
  adjustSlack(isMet: boolean, least: number): void {
    const { slack, imbalance } = this;
    this.slack = isMet
      ? Math.max(least, slack / 2, Math.min(slack, imbalance / 2))
      : Math.max(slack, Math.min(FIRST_SLACK, imbalance));
  }

  /** The place of user n's group, or -1. */
  groupOf(n: number): number {
    const { budgetGroup, fixed } = this.scenario;
    return budgetGroup && !fixed[n] ? budgetGroup[n] - 1 : -1;
  }

  private sumOverGroups(values: Float64Array): Float64Array {
    const sums = new Float64Array(this.groupBudget.length);
    for (let n = 0; n < values.length; n++) if (this.groupOf(n) >= 0) sums[this.groupOf(n)] += values[n];
    return sums;
  }

  /** The iterate with each group scaled down to its budget. For each e-fold a tone loses at most a nat, or its own nats. */
  withinBudgets(iterate: Iterate): Iterate {
    if (this.price.length === 0) return iterate;
    const over = this.sumOverGroups(iterate.watts).map((spent, g) => spent / Math.max(0, this.groupBudget[g]));
    const excess = iterate.watts.map((_, n) => Math.max(1, over[this.groupOf(n)] || 1));
    const most = this.scenario.tones / Math.LN2;
    const bits = iterate.bits.map((own, n) => own && Math.max(0, own - Math.min(own, most) * Math.log(excess[n])));
    return { ...iterate, bits, watts: iterate.watts.map((watts, n) => watts / excess[n]) };
  }

  /** Damps a multiplier whose last step overshot, and hastens one whose last step did less than half of what it should. */
  private adapt(i: number, asked: number, isLimited: boolean): void {
    const ratio = asked / this.asked[i];
    const damping = this.damping[i] * (ratio < 0 ? 2 : ratio > 1 / 2 ? 2 / 3 : 1);
    this.damping[i] = Math.min(Math.max(damping, isLimited ? DAMPING.leastIfLimited : DAMPING.least), DAMPING.most);
    this.asked[i] = asked;
  }

  /** Models how each user's bits will answer its weight. Under SCALE it is weight·bits that stays put between updates. */
  private model({ bits, slope, response }: Iterate, step: Step): void {
    const { weight, lastBits } = this;
    for (let n = 0; n < bits.length; n++) {
      const counted = Math.max(bits[n], LEAST_BITS * this.scenario.tones);
      if (step === 'scale' && lastBits[n] > 0) weight[n] *= Math.min(lastBits[n] / counted, MOST_FACTOR.rounds);
      lastBits[n] = counted;
      const perEFold =
        step === 'scale'
          ? Math.max(slope[n], bits[n] / 32)
          : Math.min(Math.max(response[n], 1), Math.max(bits[n], this.need[n], this.wanted[n]));
      this.compliance[n] = (this.damping[n] * (perEFold || 1e-30)) / (weight[n] || 1);
    }
  }

  /**
   * Moves each multiplier to where the model puts its product with its constraint's slack at the barrier. Rounds on all
   * tones explore, and so are spared `moveTogether`.
   */
  update(iterate: Iterate, step: Step, isCoarse: boolean): void {
    const { weight, compliance, base, need, scenario } = this;
    const { bits, watts, slope, response } = iterate;
    this.model(iterate, step);
    need.set(this.wanted);
    this.stiffness.fill(0);
    const total = dot(weight, bits) + Number.MIN_VALUE;
    this.barrier = (this.slack * total) / bits.length;
    const worth = this.goal.demand(iterate, this);

    const factor = MOST_FACTOR[step];
    const slight = step === 'scale' ? (SLIGHT_SHARE * total) / bits.length : 0;
    this.deficit = this.deficitAt(iterate, total);
    let imbalance = this.price.length > 0 ? this.updatePrices(iterate) : 0;
    this.isCompromising = false;
    for (let n = 0; n < bits.length; n++) {
      const c = compliance[n];
      const atBase = bits[n] + c * (base[n] - weight[n]);
      const isTarget = need[n] > 0 && need[n] <= this.wanted[n];
      const most = isTarget ? balance(atBase, c, this.targets.urgencyOf(n) * worth) : Infinity;
      const own = need[n] > 0 ? Math.min(most, balance(atBase - need[n], c, this.barrier)) : 0;
      if (own === most && !this.targets.isHopeless[n]) this.isCompromising = true;

      const change = base[n] + own - weight[n];
      imbalance += Math.abs(c * change) * (own || Math.abs(change));
      this.adapt(n, c * change, watts[n] > 0.98 * scenario.budget[n] || response[n] < slope[n] / 2);
      const highest = Math.max(weight[n] * factor, slight / this.lastBits[n]);
      weight[n] = weight[n] > 0 ? Math.min(Math.max(base[n] + own, weight[n] / factor), highest) : base[n] + own;
      this.augment(iterate, n, own === most);
    }
    this.imbalance = imbalance / total;
    if ((step === 'scale' || isCoarse) && !this.isCompromising) this.moveTogether(iterate, isCoarse);
  }

  /** The part of user n's weight that is the multiplier of a target within reach. */
  private forTarget(n: number): number {
    const isTarget = this.need[n] > 0 && this.need[n] <= this.wanted[n] && !this.targets.isHopeless[n];
    return isTarget ? Math.max(0, this.weight[n] - this.base[n]) : 0;
  }

  private deficitAt({ bits, watts }: Iterate, total: number): number {
    let [ofTargets, lack] = [0, 0];
    for (let n = 0; n < bits.length; n++) {
      ofTargets += this.forTarget(n) * bits[n];
      lack += this.forTarget(n) * (this.need[n] - bits[n]);
    }
    return (lack - (total - ofTargets) - this.goal.powerCost * sum(watts)) / total;
  }

  /**
   * Rates answer a factor on the multipliers of all targets only as far as the goal has a share of the weighted bits.
   * The model of one user cannot see that, so they also move together. On all tones they only rise: a fall would
   * lose the targets while the best iterate is being judged.
   */
  private moveTogether({ bits, slope, watts }: Iterate, mayFall: boolean): void {
    const { weight, need } = this;
    let [ofGoal, ofTargets, lack, response] = [0, 0, 0, 0];
    for (let n = 0; n < bits.length; n++) {
      const own = this.forTarget(n);
      ofGoal += (weight[n] - own) * bits[n] + this.goal.powerCost * watts[n];
      ofTargets += own * bits[n];
      if (own > 0) lack += own * Math.min(need[n] - bits[n], bits[n]) + this.barrier;
      response += own * slope[n];
    }
    const step = JOINT_STEP * (lack / response) * (ofTargets / ofGoal);
    const rise = step > 0 ? Math.min(1, step) : mayFall ? Math.max(-JOINT_STEP, step / 2) : 0;
    if (rise) for (let n = 0; n < bits.length; n++) weight[n] += rise * this.forTarget(n);
  }

  /** Adds a penalty that is centred on what user n needs, or on what it has if it `isGivenUp`. */
  private augment({ bits, response }: Iterate, n: number, isGivenUp: boolean): void {
    const [own, need] = [this.weight[n] - this.base[n], this.need[n]];
    this.mixWeight[n] = this.weight[n];
    if (!(need > 0 && own > 0)) return;
    const slack = this.barrier / own;
    const lack = isGivenUp ? 0 : need + Math.min(slack, need) - bits[n];
    const reach = Math.max(REACH.ofLack * Math.abs(lack), Math.min(response[n], need), REACH.ofNeed * need);
    const stiffness = own / (reach + slack);
    this.stiffness[n] += stiffness;
    this.mixWeight[n] = this.base[n] + Math.max(own / 16, own + stiffness * lack);
  }

  /** A group's watts are modelled as inversely proportional to its price. */
  private updatePrices({ watts }: Iterate): number {
    let imbalance = 0;
    this.sumOverGroups(watts).forEach((spent, g) => {
      const [i, budget, price] = [watts.length + g, this.groupBudget[g], this.price[g]];
      if (price === 0) return;
      const c = (this.damping[i] * Math.sqrt(budget * Math.max(budget / 16, spent))) / price;
      const next = balance(budget - spent - c * price, c, this.barrier);
      imbalance += Math.abs(c * (next - price)) * next;
      this.adapt(i, c * (next - price), true);
      this.price[g] = within(next, price, MOST_FACTOR.rounds);
    });
    return imbalance;
  }
}
