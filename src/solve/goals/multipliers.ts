// The multipliers of a chunk: a weight for each user and a price for each shared budget. docs/planning.md has the
// equations. The constants were chosen on drawn ADSL and wireless scenarios, where halving or doubling one matters little.
import { freeGroupBudgets, groupOf } from '../../model/groups.js';
import type { Batch } from '../../model/types.js';
import { balance, type Demands, type Pursuit, type Iterate, sum } from '../../model/goals/goal.js';
import { HOPELESS_URGENCY, type Targets } from './targets.js';

/** How the powers move between updates: by rounds, or by one iteration of SCALE. */
export type Step = 'rounds' | 'scale';

/** Targets are aimed at with this to spare, for float32's rounding. */
const ROUNDING = 1 + 1e-5;
const SLACK = { first: 6e-3, growth: 1.3, most: 0.1 };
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

/** Damps a multiplier whose last step overshot, and hastens one whose last step did less than half of what it should. */
function adapted(damping: number, ratio: number, isLimited: boolean): number {
  const next = damping * (ratio < 0 ? 2 : ratio > 1 / 2 ? 0.7 : 1);
  return Math.min(Math.max(next, isLimited ? DAMPING.leastIfLimited : 1), DAMPING.most);
}

/** Methods change scenario b alone. */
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
  /** The bits to aim at: the targets, and more where whole bits have been seen to lose some. */
  readonly wanted: Float64Array;
  /** What a watt costs in each group, [B,G], and each user's place in that, or -1. */
  readonly price: Float64Array;
  readonly group: Int32Array;
  /** The share of the goal's worth that all constraints together keep as slack. This and the next five are [B]. */
  readonly slack: Float64Array;
  readonly barrier: Float64Array;
  /** The share of the weighted bits by which the last iterate missed complementary slackness. */
  readonly imbalance: Float64Array;
  /** The share of the weighted bits that the targets would lack as a whole, even if the goal gave up its own. */
  readonly deficit: Float64Array;
  /** 1 if any user needs bits. */
  readonly hasNeeds: Float64Array;
  /** What the goal was worth at the last iterate, as a share of the weighted bits. */
  private readonly share: Float64Array;
  /** 1 where the multiplier of a target has reached its urgency. */
  private readonly isGivenUp: Float64Array;
  private readonly saved: Float64Array;
  /** A factor on the stiffness that a user's need gives. */
  private readonly firmness: Float64Array;
  private readonly lastBits: Float64Array;
  /** From 0 for a user whose weight is the goal's, to 1 for one whose weight is set by its target. */
  private readonly tightness: Float64Array;
  /** For each user and then each group: the response over the model's, and the change that was last asked for. */
  private readonly damping: Float64Array;
  private readonly asked: Float64Array;
  private readonly groupBudget: Float64Array;
  private readonly groups: number;
  /** Room for the factor by which each group is over its budget, [B,G]. */
  private readonly overspent: Float64Array;

  constructor(
    private readonly batch: Batch,
    readonly goal: Pursuit,
    readonly targets: Targets,
  ) {
    const { scenarios, fixed } = batch;
    const zeros = (length: number): Float64Array => new Float64Array(length);
    const perUser = (length: number): Float64Array[] => Array.from({ length }, () => zeros(fixed.length));
    this.groupBudget = batch.groupBudget ? freeGroupBudgets(batch) : zeros(0);
    this.groups = this.groupBudget.length / scenarios;
    this.group = new Int32Array(fixed.length).fill(-1);
    for (let i = 0; i < fixed.length && this.groups > 0; i++) if (!fixed[i]) this.group[i] = groupOf(batch, i);
    [this.price, this.overspent] = [0, 1].map(() => zeros(this.groupBudget.length));
    [this.weight, this.compliance, this.base, this.need, this.curvature] = perUser(5);
    [this.stiffness, this.steepest, this.lack, this.firmness] = perUser(4);
    [this.isGivenUp, this.saved, this.lastBits, this.tightness] = perUser(4);
    [this.damping, this.asked] = [0, 1].map(() => zeros(fixed.length + this.price.length));
    [this.slack, this.barrier, this.imbalance, this.deficit, this.hasNeeds, this.share] = Array.from(
      { length: 6 },
      () => zeros(scenarios),
    );
    // A goal that widens the gap has the targets in its merit, and so no constraints.
    this.wanted = targets.bits.map((bits) => (goal.margin ? 0 : bits * ROUNDING));
  }

  /** A user with a target begins as a peer of the others, and a group at a price that would about spend its budget. */
  reset(b: number): void {
    const { weight, goal, wanted, groups, groupBudget, damping, firmness } = this;
    const { tones, users } = this.batch;
    let peer = 0;
    for (let i = b * users; i < (b + 1) * users; i++) peer = Math.max(peer, goal.weight[i] / 3);
    for (let i = b * users; i < (b + 1) * users; i++) {
      weight[i] = Math.max(goal.weight[i], wanted[i] && (peer || 1));
      damping[i] = firmness[i] = 1;
    }
    for (let g = b * groups; g < (b + 1) * groups; g++) {
      this.price[g] = groupBudget[g] > 0 ? (this.sumOverGroup(weight, g, b) * tones) / groupBudget[g] / 3 : 0;
      damping[weight.length + g] = 1;
    }
    this.slack[b] = SLACK.first;
    this.share[b] = 1;
    this.imbalance[b] = Infinity;
    this.forget(b);
  }

  /** After a change of the kind of step, the last one says nothing about the response. */
  forget(b: number): void {
    const { asked, lastBits, groups } = this;
    const { users } = this.batch;
    for (let i = b * users; i < (b + 1) * users; i++) {
      asked[i] = NaN;
      lastBits[i] = 0;
    }
    for (let g = b * groups; g < (b + 1) * groups; g++) asked[lastBits.length + g] = NaN;
  }

  save(b: number): void {
    const { users } = this.batch;
    for (let i = b * users; i < (b + 1) * users; i++) this.saved[i] = this.weight[i];
  }

  /**
   * Goes back to the saved weights, and aims further inside the constraints. The users whose weights have risen most since
   * are those that need another tone, so their penalties become stiffer.
   */
  restore(b: number): void {
    const { weight, saved, firmness } = this;
    const { users } = this.batch;
    const rises = Array.from({ length: users }, (_, n) => weight[b * users + n] / saved[b * users + n] || 1);
    const middle = Math.sqrt(Math.max(...rises) * Math.min(...rises));
    for (let n = 0, i = b * users; n < users; n++, i++) {
      weight[i] = saved[i];
      if (!(rises[n] > Math.max(middle, MOST_FACTOR))) continue;
      firmness[i] *= FIRMER;
      this.stiffness[i] *= FIRMER;
    }
    this.slack[b] = 2 * Math.max(this.slack[b], SLACK.first);
  }

  /**
   * Keeps the slack as small as the imbalance lets an iterate meet its targets with, down to `least`. Weights may close a
   * shortfall ever more slowly, so one that `persists` widens the slack, as long as the goal has anything left to give.
   */
  adjustSlack(b: number, isMet: boolean, least: number, persists: boolean): void {
    const slack = this.slack[b];
    if (isMet) this.slack[b] = Math.max(least, slack / 2, Math.min(slack, this.imbalance[b] / 2));
    else if (persists && this.deficit[b] < 0) this.slack[b] = Math.min(SLACK.most, SLACK.growth * slack);
    else this.slack[b] = Math.max(slack, Math.min(SLACK.first, this.imbalance[b]));
  }

  /** Whether a target within its user's reach has been given up. */
  isCompromising(b: number): boolean {
    const { users } = this.batch;
    for (let i = b * users; i < (b + 1) * users; i++) if (this.isGivenUp[i] && !this.targets.isHopeless(i)) return true;
    return false;
  }

  /** The largest share of its need that a user lacks, unless it has been given up. */
  largestLack({ bits }: Iterate, b: number): number {
    const { need, isGivenUp } = this;
    const { users } = this.batch;
    let largest = 0;
    for (let i = b * users; i < (b + 1) * users; i++)
      if (need[i] > 0 && !isGivenUp[i]) largest = Math.max(largest, 1 - bits[i] / need[i]);
    return largest;
  }

  private sumOverGroup(values: Float64Array, g: number, b: number): number {
    const { users } = this.batch;
    let total = 0;
    for (let i = b * users; i < (b + 1) * users; i++) if (this.group[i] === g) total += values[i];
    return total;
  }

  /** Copies an iterate with each group scaled down to its budget. For each e-fold a tone loses at most a nat, or its own nats. */
  withinBudgets({ bits, watts }: Iterate, b: number, into: Iterate): Iterate {
    const { tones, users } = this.batch;
    const { groups, groupBudget, overspent } = this;
    for (let g = b * groups; g < (b + 1) * groups; g++)
      overspent[g] = Math.max(1, this.sumOverGroup(watts, g, b) / Math.max(0, groupBudget[g]) || 1);
    for (let i = b * users; i < (b + 1) * users; i++) {
      const excess = this.group[i] < 0 ? 1 : overspent[this.group[i]];
      into.bits[i] = bits[i] && Math.max(0, bits[i] - Math.min(bits[i], tones / Math.LN2) * Math.log(excess));
      into.watts[i] = watts[i] / excess;
    }
    return into;
  }

  /**
   * Models how each user's bits will answer its weight, clears the demands, and returns the weighted bits. Under SCALE it
   * is weight·bits that stays put between updates.
   */
  private model({ bits, slope, response }: Iterate, b: number, isScale: boolean): number {
    const { weight, need, wanted, compliance, damping, curvature, lastBits } = this;
    const { tones, users } = this.batch;
    let total = Number.MIN_VALUE;
    for (let i = b * users; i < (b + 1) * users; i++) {
      const counted = Math.max(bits[i], LEAST_BITS * tones);
      if (isScale && lastBits[i] > 0) weight[i] *= Math.min(lastBits[i] / counted, MOST_FACTOR * MOST_FACTOR);
      lastBits[i] = counted;
      const perEFold = isScale
        ? Math.max(slope[i], LEAST_RESPONSE * bits[i])
        : Math.min(Math.max(response[i], 1), Math.max(bits[i], need[i], wanted[i]));
      compliance[i] = (damping[i] * (perEFold || 1e-30)) / (weight[i] || 1);
      need[i] = wanted[i];
      curvature[i] = 0;
      total += weight[i] * bits[i];
    }
    return total;
  }

  /** Moves each multiplier to where the model puts its product with its constraint's slack at the barrier. */
  update(iterate: Iterate, b: number, step: Step): void {
    const { weight, compliance, base, need, wanted, tightness, damping, asked, targets, goal } = this;
    const { bits, watts, slope, response } = iterate;
    const { users, budget } = this.batch;
    const isScale = step === 'scale';
    const total = this.model(iterate, b, isScale);
    const barrier = (this.barrier[b] = (this.slack[b] * Math.min(1, this.share[b]) * total) / users);
    const worth = goal.demand(iterate, this, b);
    const cost = goal.powerCost && goal.powerCost * sum(watts, users, b);
    const fall = isScale ? MOST_FACTOR : MOST_FACTOR * MOST_FACTOR;
    const slight = isScale ? (SLIGHT_SHARE * total) / users : 0;

    let imbalance = this.groups > 0 ? this.updatePrices(iterate, b) : 0;
    let deficit = -total - cost;
    // The weighted bits that the new weights ask for, and those that an e-fold less of the goal's worth would free.
    let excess = 0;
    let yielding = YIELDING.ofWatts * cost;
    this.hasNeeds[b] = 0;
    for (let i = b * users; i < (b + 1) * users; i++) {
      const c = compliance[i];
      const last = weight[i];
      const atBase = bits[i] + c * (base[i] - last);
      const isTarget = need[i] > 0 && need[i] <= wanted[i];
      const uncapped = need[i] > 0 ? balance(atBase - need[i], c, barrier) : 0;
      const stake = uncapped * (atBase + c * uncapped);
      const isGivenUp = isTarget && stake >= HOPELESS_URGENCY * worth && stake >= targets.urgencyOf(i) * worth;
      const own = isGivenUp ? balance(atBase, c, targets.urgency[i] * worth) : uncapped;
      this.isGivenUp[i] = isGivenUp ? 1 : 0;
      if (need[i] > 0) this.hasNeeds[b] = 1;
      if (isTarget && targets.urgency[i] !== HOPELESS_URGENCY) deficit += Math.max(0, last - base[i]) * need[i];

      const change = base[i] + own - last;
      imbalance += Math.abs(c * change) * Math.max(own, Math.abs(change));
      const isLimited = watts[i] > BINDING_SHARE * budget[i] || response[i] < slope[i] / 2;
      damping[i] = adapted(damping[i], (c * change) / asked[i], isLimited);
      asked[i] = c * change;
      const highest = Math.max(last * MOST_FACTOR, slight / this.lastBits[i]);
      weight[i] = last > 0 ? Math.min(Math.max(base[i] + own, last / fall), highest) : base[i] + own;

      const isPursued = isTarget && !isGivenUp;
      tightness[i] = isPursued ? 1 - barrier / (barrier + c * own * own) : 0;
      excess += last * c * (Math.min(weight[i], last * MOST_FACTOR) - last);
      yielding += last * c * ((isPursued ? base[i] * (1 - tightness[i]) : last) + YIELDING.ofUsers * last);
    }
    this.imbalance[b] = imbalance / total;
    this.deficit[b] = deficit / total;
    this.share[b] = worth / total;

    // No weights raise all rates at once: what the targets ask for as a whole has to come from the goal. The model of one
    // user cannot see that, so the weights that targets set also move by a common factor.
    const factor = within(Math.exp((COMMON_STEP * excess) / yielding), 1, MOST_FACTOR);
    for (let i = b * users; i < (b + 1) * users && factor > 0; i++)
      if (tightness[i] > 0) weight[i] = Math.max(base[i], weight[i] * (1 + tightness[i] * (factor - 1)));
  }

  /** Follows an update. A user's penalty is centred on what it needs, or on what it has if it needs nothing or is given up. */
  setPenalty({ bits, watts, slope, response }: Iterate, b: number): void {
    const { users, budget } = this.batch;
    for (let i = b * users; i < (b + 1) * users; i++) {
      const weight = this.weight[i];
      const need = this.need[i];
      let stiffness = this.curvature[i];
      let steepest = weight;
      let lack = 0;
      if (need > 0 && weight > 0) {
        const own = Math.max(0, weight - this.base[i]);
        const slack = Math.min(need, this.barrier[b] / weight);
        const short = this.isGivenUp[i] ? 0 : need + slack - bits[i];
        const ofNeed =
          (this.firmness[i] * weight) / (Math.max(Math.min(response[i], need), LEAST_RESPONSE * need) + slack);
        // A goal that is itself concave in the rate keeps its own penalty while the minimum is far off.
        if (stiffness === 0) steepest = own;
        if (stiffness === 0 || own + ofNeed * short > 0) {
          stiffness += ofNeed;
          lack = short;
        }
      }
      // The power that a user at its budget frees is priced at weight·slope in all. If it gave up every tone, none of that
      // would be real, and the penalty says so.
      const isLimited = need === 0 && bits[i] > 0 && watts[i] > BINDING_SHARE * budget[i];
      this.stiffness[i] = SOFTNESS * stiffness + (isLimited ? (2 * weight * slope[i]) / (bits[i] * bits[i]) : 0);
      this.steepest[i] = STEEPEST_SHARE * steepest;
      this.lack[i] = lack;
    }
  }

  /** A group's watts are modelled as inversely proportional to its price. Returns the groups' part of the imbalance. */
  private updatePrices({ watts }: Iterate, b: number): number {
    const { damping, asked, groups } = this;
    let imbalance = 0;
    for (let g = b * groups, i = watts.length + g; g < (b + 1) * groups; g++, i++) {
      const price = this.price[g];
      if (price === 0) continue;
      const budget = this.groupBudget[g];
      const spent = this.sumOverGroup(watts, g, b);
      const c = (damping[i] * Math.sqrt(budget * Math.max(budget / 16, spent))) / price;
      const next = balance(budget - spent - c * price, c, this.barrier[b]);
      imbalance += Math.abs(c * (next - price)) * next;
      damping[i] = adapted(damping[i], (c * (next - price)) / asked[i], true);
      asked[i] = c * (next - price);
      this.price[g] = within(next, price, MOST_FACTOR * MOST_FACTOR);
    }
    return imbalance;
  }
}
