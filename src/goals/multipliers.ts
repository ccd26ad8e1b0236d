// The multipliers of one scenario: a weight for each user and a price for each shared budget. docs/planning.md has the
// equations. The constants were chosen on drawn ADSL and wireless scenarios, where halving or doubling one matters little.
import { freeGroupBudgets } from '../problem/groups.js';
import type { Batch } from '../problem/types.js';
import { balance, type Demands, dot, type Goal, type Iterate, sum } from './goal.js';
import type { Targets } from './targets.js';

/** How the powers move between updates: by rounds, or by one iteration of SCALE. */
export type Step = 'rounds' | 'scale';

/** Targets are aimed at with this to spare, for float32's rounding. */
const ROUNDING = 1 + 1e-5;
const FIRST_SLACK = 6e-3;
/** The most by which an update multiplies a multiplier. Under rounds it may divide one by the square of this. */
const MOST_FACTOR = 2;
/** Under SCALE a weight may rise at once, until its user's weighted bits are this share of the mean. */
const SLIGHT_SHARE = 0.2;
/** reference/scale-step.ts treats a tone with fewer bits as if it had about this many. */
const LEAST_BITS = 1e-6;
/** A user held by its budget or mask answers its weight less than the model says, and any other about as much. */
const DAMPING = { leastIfLimited: 0.25, most: 16 };
/** The share of Newton's step on the common factor. The powers lag, so a whole one would overshoot. */
const COMMON_STEP = 0.25;
/** A user's bits are taken to move by at least this share for each e-fold of its weight. */
const LEAST_RESPONSE = 1 / 32;
/** The goal's worth yields as if an e-fold of it moved the watts by this many e-folds, and every user by this share of its own response. */
const YIELDING = { ofWatts: 4, ofUsers: 0.01 };
/** A penalty is this share of the curvature that the model gives, since the steps after `mix` take up some of a move. */
const SOFTNESS = 0.6;
/** The factor on the stiffness of a user that another attempt is made for. */
const FIRMER = 4;
/** A penalty's slope stops at this share of the multiplier, so more bits are always worth something. */
const STEEPEST_SHARE = 15 / 16;
/** A user that spends this share of its budget is held by it. */
const BINDING_SHARE = 0.98;

function within(value: number, centre: number, factor: number): number {
  return Math.min(Math.max(value, centre / factor), centre * factor);
}

/** Arrays are [N] unless they say otherwise. */
export class Multipliers implements Demands {
  readonly weight: Float64Array;
  readonly compliance: Float64Array;
  readonly base: Float64Array;
  readonly need: Float64Array;
  readonly curvature: Float64Array;
  /** The `Penalty` of the augmented Lagrangian that `mix` maximises, in bits. */
  readonly stiffness: Float64Array;
  readonly steepest: Float64Array;
  readonly lack: Float64Array;
  /** What a watt costs in each group, [G]. */
  readonly price: Float64Array;
  /** The bits to aim at: the targets, and more where whole bits have been seen to lose some. */
  readonly wanted: Float64Array;
  /** The share of the goal's worth that all constraints together keep as slack. */
  slack = FIRST_SLACK;
  barrier = 0;
  /** The share of the weighted bits by which the last iterate missed complementary slackness. */
  imbalance = Infinity;
  /** The share of the weighted bits that the targets would lack as a whole, even if the goal gave up its own. */
  deficit = 0;
  /** Whether the multiplier of a target has reached its urgency, so that the target is given up. */
  isCompromising = false;
  /** Whether any user needs bits. */
  hasNeeds = false;
  /** What the goal was worth at the last iterate, as a share of the weighted bits. */
  private share = 1;
  private readonly groupBudget: Float64Array;
  private readonly saved: Float64Array;
  /** A factor on the stiffness that a user's need gives. */
  private readonly firmness: Float64Array;
  private readonly lastBits: Float64Array;
  /** From 0 for a user whose weight is the goal's, to 1 for one whose weight is set by its target. */
  private readonly tightness: Float64Array;
  /** For each user and then each group: the response over the model's, and the change that was last asked for. */
  private readonly damping: Float64Array;
  private readonly asked: Float64Array;

  constructor(
    private readonly scenario: Batch,
    readonly goal: Goal,
    readonly targets: Targets,
    /** Gives zeros. One buffer serves a whole chunk, since a buffer for each array costs as much as several updates. */
    take: (length: number) => Float64Array,
  ) {
    const { users } = scenario;
    this.groupBudget = scenario.groupBudget ? freeGroupBudgets(scenario) : take(0);
    const groups = this.groupBudget.length;
    this.weight = take(users);
    this.compliance = take(users);
    this.base = take(users);
    this.need = take(users);
    this.curvature = take(users);
    this.stiffness = take(users);
    this.steepest = take(users);
    this.lack = take(users);
    this.wanted = take(users);
    this.saved = take(users);
    this.firmness = take(users);
    this.lastBits = take(users);
    this.tightness = take(users);
    this.price = take(groups);
    this.damping = take(users + groups);
    this.asked = take(users + groups);
    // A goal that widens the gap has the targets in its merit, and so no constraints.
    for (let n = 0; n < users && !goal.widening; n++) this.wanted[n] = targets.bits[n] * ROUNDING;
  }

  /** A user with a target begins as a peer of the others, and a group at a price that would about spend its budget. */
  reset(): void {
    const { weight, goal, wanted, scenario, groupBudget } = this;
    const peer = Math.max(...goal.weight) / 3 || 1;
    for (let n = 0; n < weight.length; n++) weight[n] = Math.max(goal.weight[n], wanted[n] && peer);
    for (let g = 0; g < groupBudget.length; g++)
      this.price[g] = groupBudget[g] > 0 ? (this.sumOverGroup(weight, g) * scenario.tones) / groupBudget[g] / 3 : 0;
    this.damping.fill(1);
    this.firmness.fill(1);
    [this.slack, this.share] = [FIRST_SLACK, 1];
    this.forget();
  }

  /** After a change of the kind of step, the last one says nothing about the response. */
  forget(): void {
    this.asked.fill(NaN);
    this.lastBits.fill(0);
  }

  save(): void {
    this.saved.set(this.weight);
  }

  /**
   * Goes back to the saved weights, and aims further inside the constraints. The users whose weights have risen most since
   * are those that need another tone, so their penalties become stiffer.
   */
  restore(): void {
    const { weight, saved, firmness } = this;
    const rises = weight.map((own, n) => own / saved[n] || 1);
    const middle = Math.sqrt(Math.max(...rises) * Math.min(...rises));
    for (let n = 0; n < weight.length; n++)
      if (rises[n] > Math.max(middle, MOST_FACTOR)) {
        firmness[n] *= FIRMER;
        this.stiffness[n] *= FIRMER;
      }
    weight.set(saved);
    this.slack = 2 * Math.max(this.slack, FIRST_SLACK);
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

  private sumOverGroup(values: Float64Array, g: number): number {
    let total = 0;
    for (let n = 0; n < values.length; n++) if (this.groupOf(n) === g) total += values[n];
    return total;
  }

  /** The iterate with each group scaled down to its budget. For each e-fold a tone loses at most a nat, or its own nats. */
  withinBudgets(iterate: Iterate): Iterate {
    if (this.price.length === 0) return iterate;
    const over = this.groupBudget.map((budget, g) => this.sumOverGroup(iterate.watts, g) / Math.max(0, budget));
    if (!over.some((own) => own > 1)) return iterate;
    const excess = iterate.watts.map((_, n) => Math.max(1, over[this.groupOf(n)] || 1));
    const most = this.scenario.tones / Math.LN2;
    const bits = iterate.bits.map((own, n) => own && Math.max(0, own - Math.min(own, most) * Math.log(excess[n])));
    return { ...iterate, bits, watts: iterate.watts.map((watts, n) => watts / excess[n]) };
  }

  /** Damps a multiplier whose last step overshot, and hastens one whose last step did less than half of what it should. */
  private adapt(i: number, asked: number, isLimited: boolean): void {
    const ratio = asked / this.asked[i];
    const damping = this.damping[i] * (ratio < 0 ? 2 : ratio > 1 / 2 ? 0.7 : 1);
    this.damping[i] = Math.min(Math.max(damping, isLimited ? DAMPING.leastIfLimited : 1), DAMPING.most);
    this.asked[i] = asked;
  }

  /** Models how each user's bits will answer its weight, and clears the demands. Under SCALE it is weight·bits that stays put between updates. */
  private model({ bits, slope, response }: Iterate, step: Step): void {
    const { weight, need, wanted, compliance, damping, curvature, lastBits } = this;
    for (let n = 0; n < bits.length; n++) {
      const counted = Math.max(bits[n], LEAST_BITS * this.scenario.tones);
      if (step === 'scale' && lastBits[n] > 0) weight[n] *= Math.min(lastBits[n] / counted, MOST_FACTOR ** 2);
      lastBits[n] = counted;
      const perEFold =
        step === 'scale'
          ? Math.max(slope[n], LEAST_RESPONSE * bits[n])
          : Math.min(Math.max(response[n], 1), Math.max(bits[n], need[n], wanted[n]));
      compliance[n] = (damping[n] * (perEFold || 1e-30)) / (weight[n] || 1);
      need[n] = wanted[n];
      curvature[n] = 0;
    }
  }

  /** Moves each multiplier to where the model puts its product with its constraint's slack at the barrier. */
  update(iterate: Iterate, step: Step, setsPenalty: boolean): void {
    const { weight, compliance, base, need, wanted, tightness, targets, goal } = this;
    const { bits, watts, slope, response } = iterate;
    const { budget } = this.scenario;
    this.model(iterate, step);
    const total = dot(weight, bits) + Number.MIN_VALUE;
    const barrier = (this.barrier = (this.slack * Math.min(1, this.share) * total) / bits.length);
    const worth = goal.demand(iterate, this);
    const cost = goal.powerCost && goal.powerCost * sum(watts);
    const fall = step === 'scale' ? MOST_FACTOR : MOST_FACTOR ** 2;
    const slight = step === 'scale' ? (SLIGHT_SHARE * total) / bits.length : 0;

    let imbalance = this.updatePrices(iterate);
    let deficit = -total - cost;
    // The weighted bits that the new weights ask for, and those that an e-fold less of the goal's worth would free.
    let excess = 0;
    let yielding = YIELDING.ofWatts * cost;
    this.isCompromising = this.hasNeeds = false;
    for (let n = 0; n < bits.length; n++) {
      const c = compliance[n];
      const last = weight[n];
      const atBase = bits[n] + c * (base[n] - last);
      const isTarget = need[n] > 0 && need[n] <= wanted[n];
      const uncapped = need[n] > 0 ? balance(atBase - need[n], c, barrier) : 0;
      const urgency = targets.urgencyOf(n) * worth;
      const isGivenUp = isTarget && uncapped * (atBase + c * uncapped) >= urgency;
      const own = isGivenUp ? balance(atBase, c, urgency) : uncapped;
      this.hasNeeds ||= need[n] > 0;
      if (isTarget && !targets.isHopeless[n]) {
        this.isCompromising ||= isGivenUp;
        deficit += Math.max(0, last - base[n]) * need[n];
      }

      const change = base[n] + own - last;
      imbalance += Math.abs(c * change) * Math.max(own, Math.abs(change));
      this.adapt(n, c * change, watts[n] > BINDING_SHARE * budget[n] || response[n] < slope[n] / 2);
      const highest = Math.max(last * MOST_FACTOR, slight / this.lastBits[n]);
      weight[n] = last > 0 ? Math.min(Math.max(base[n] + own, last / fall), highest) : base[n] + own;
      if (setsPenalty) this.setPenalty(iterate, n, isGivenUp);

      const isPursued = isTarget && !isGivenUp;
      tightness[n] = isPursued ? 1 - barrier / (barrier + c * own * own) : 0;
      excess += last * c * (Math.min(weight[n], last * MOST_FACTOR) - last);
      yielding += last * c * ((isPursued ? base[n] * (1 - tightness[n]) : last) + YIELDING.ofUsers * last);
    }
    this.imbalance = imbalance / total;
    this.deficit = deficit / total;
    this.share = worth / total;
    this.moveTogether(within(Math.exp((COMMON_STEP * excess) / yielding), 1, MOST_FACTOR));
  }

  /**
   * No weights raise all rates at once: what the targets ask for as a whole has to come from the goal. The model of one
   * user cannot see that, so the weights that targets set also move by a common factor.
   */
  private moveTogether(factor: number): void {
    const { weight, base, tightness } = this;
    for (let n = 0; n < weight.length && factor > 0; n++)
      if (tightness[n] > 0) weight[n] = Math.max(base[n], weight[n] * (1 + tightness[n] * (factor - 1)));
  }

  /** A user's penalty is centred on what it needs, or on what it has if it needs nothing or `isGivenUp`. */
  private setPenalty({ bits, watts, slope, response }: Iterate, n: number, isGivenUp: boolean): void {
    const weight = this.weight[n];
    const need = this.need[n];
    let stiffness = this.curvature[n];
    let steepest = weight;
    let lack = 0;
    if (need > 0 && weight > 0) {
      const own = Math.max(0, weight - this.base[n]);
      const slack = Math.min(need, this.barrier / weight);
      const short = isGivenUp ? 0 : need + slack - bits[n];
      const ofNeed =
        (this.firmness[n] * weight) / (Math.max(Math.min(response[n], need), LEAST_RESPONSE * need) + slack);
      // A goal that is itself concave in the rate keeps its own penalty while the minimum is far off.
      if (stiffness === 0) steepest = own;
      if (stiffness === 0 || own + ofNeed * short > 0) {
        stiffness += ofNeed;
        lack = short;
      }
    }
    // The power that a user at its budget frees is priced at weight·slope in all. If it gave up every tone, none of that
    // would be real, and the penalty says so.
    const isLimited = need === 0 && bits[n] > 0 && watts[n] > BINDING_SHARE * this.scenario.budget[n];
    this.stiffness[n] = SOFTNESS * stiffness + (isLimited ? (2 * weight * slope[n]) / bits[n] ** 2 : 0);
    this.steepest[n] = STEEPEST_SHARE * steepest;
    this.lack[n] = lack;
  }

  /** A group's watts are modelled as inversely proportional to its price. Returns the groups' part of the imbalance. */
  private updatePrices({ watts }: Iterate): number {
    let imbalance = 0;
    for (let g = 0; g < this.price.length; g++) {
      const [i, budget, price, spent] = [
        watts.length + g,
        this.groupBudget[g],
        this.price[g],
        this.sumOverGroup(watts, g),
      ];
      if (price === 0) continue;
      const c = (this.damping[i] * Math.sqrt(budget * Math.max(budget / 16, spent))) / price;
      const next = balance(budget - spent - c * price, c, this.barrier);
      imbalance += Math.abs(c * (next - price)) * next;
      this.adapt(i, c * (next - price), true);
      this.price[g] = within(next, price, MOST_FACTOR ** 2);
    }
    return imbalance;
  }
}
