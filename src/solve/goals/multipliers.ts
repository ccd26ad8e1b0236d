// The multipliers of a chunk: a weight for each user, and the prices of its limits. docs/goals.md has the equations.
// The constants were chosen on drawn ADSL and wireless scenarios, where halving or doubling one matters little.
import { balance, type Demands, type Iterate, type Measure, type Pursuit, sum } from '../../model/goals/goal.js';
import type { Batch } from '../../model/types.js';
import { Prices } from './prices.js';
import { HOPELESS_PENALTY_WEIGHT, type PenalisedMerit, type Targets } from '../../model/goals/targets.js';

/** How the powers move between updates: by rounds, or by one iteration of SCALE. */
export type Step = 'rounds' | 'scale';

const FIRST_SLACK = 6e-3;
/** The most by which an update multiplies a weight. Under rounds it may divide one by the square of this. */
const MOST_FACTOR = 2;
/** SCALE treats a tone with fewer bits as if it had about this many. */
const LEAST_BITS = 1e-6;
/** A user held by its budget or mask answers its weight less than the model says, and any other about as much. */
const DAMPING = { leastIfLimited: 0.25, most: 16 };
/** The share of Newton's step on the common factor. The powers lag, so a whole one would overshoot. */
const COMMON_STEP = 0.25;
/** A user's bits are taken to move by at least this share for each e-fold of its weight. */
const LEAST_RESPONSE = 1 / 32;
/** The goal's worth yields as if an e-fold of it moved the watts by this many e-folds. */
const YIELDING = 4;
/** A penalty is this share of the curvature that the model gives, since the steps after `mix` take up some of a move. */
const SOFTNESS = 0.6;
/** A goal's own curvature counts this many times, since a logarithm falls far faster than its parabola. */
const STIFFENING = 3;
/** A user that spends this share of its budget is held by it. */
const BINDING_SHARE = 0.98;
/** Under SCALE a weight may rise at once, until its user's weighted bits are this share of the mean. */
const SLIGHT_SHARE = 0.2;
/** Adopted weights begin this many times as high as the goal's own, so that the targets stay met. */
const ADOPTED = 3;

/** Damps a multiplier whose last step overshot, and hastens one whose last step did less than half of what it should. */
function adapted(damping: number, ratio: number, isLimited: boolean): number {
  const next = damping * (ratio < 0 ? 2 : ratio > 1 / 2 ? 0.7 : 1);
  return Math.min(Math.max(next, isLimited ? DAMPING.leastIfLimited : 1), DAMPING.most);
}

/** Methods change scenario b alone. */
export class Multipliers implements Demands {
  readonly weight: Float64Array;
  readonly rateSensitivity: Float64Array;
  readonly base: Float64Array;
  readonly need: Float64Array;
  readonly curvature: Float64Array;
  readonly prices: Prices;
  /** The share of the goal's worth that all constraints together keep as slack. This and the next four are [B]. */
  readonly slack: Float64Array;
  readonly barrier: Float64Array;
  /** The share of the weighted bits by which the last iterate missed complementary slackness. */
  readonly imbalance: Float64Array;
  /** The largest share of what it needs that a user lacked at the last iterate, unless it has been given up. */
  readonly lack: Float64Array;
  /** What the goal was worth at the last iterate, as a share of the weighted bits. */
  private readonly share: Float64Array;
  /** 1 where the multiplier of a target has reached its penalty weight. */
  readonly isGivenUp: Float64Array;
  private readonly lastBits: Float64Array;
  /** From 0 for a user whose weight is the goal's, to 1 for one whose weight is set by its target. */
  private readonly tightness: Float64Array;
  /** The response over the model's, and the change in bits that was last asked for. */
  private readonly damping: Float64Array;
  private readonly asked: Float64Array;
  /** The weights at which tones last changed hands. Under SCALE, those of users that lack a tone run away. */
  private readonly saved: Float64Array;
  private readonly savedPrices: Float64Array;

  constructor(
    private readonly batch: Batch,
    readonly goal: Pursuit,
    readonly targets: Targets,
    /** The bits that are constraints. */
    readonly wanted: Float64Array,
  ) {
    const arrays = (count: number, length: number): Float64Array[] =>
      Array.from({ length: count }, () => new Float64Array(length));
    [this.weight, this.rateSensitivity, this.base, this.need, this.curvature, this.saved] = arrays(6, wanted.length);
    [this.isGivenUp, this.lastBits, this.tightness, this.damping, this.asked] = arrays(5, wanted.length);
    [this.slack, this.barrier, this.imbalance, this.share, this.lack] = arrays(5, batch.scenarios);
    this.prices = new Prices(batch);
    this.savedPrices = this.prices.price.slice();
  }

  /** A user with a target begins as a peer of the others. */
  reset(b: number): void {
    const { weight, goal, wanted } = this;
    const { users } = this.batch;
    let peer = 0;
    for (let i = b * users; i < (b + 1) * users; i++) peer = Math.max(peer, goal.weight[i] / 3);
    for (let i = b * users; i < (b + 1) * users; i++) weight[i] = Math.max(goal.weight[i], wanted[i] && (peer || 1));
    this.isGivenUp.fill(0, b * users, (b + 1) * users);
    this.prices.reset(b, weight);
    this.damping.fill(1, b * users, (b + 1) * users);
    [this.slack[b], this.share[b], this.imbalance[b]] = [FIRST_SLACK, 1, Infinity];
    this.asked.fill(NaN, b * users, (b + 1) * users);
    this.lastBits.fill(0, b * users, (b + 1) * users);
  }

  save(among: Uint8Array): void {
    const keep = (from: Float64Array, into: Float64Array): void =>
      from.forEach((own, i) => among[Math.floor((i * among.length) / from.length)] && (into[i] = own));
    keep(this.weight, this.saved);
    keep(this.prices.price, this.savedPrices);
  }

  /** Begins again from the multipliers that were saved, here or in `other`, times a factor. */
  restore(b: number, other: Multipliers = this, factor = 1): void {
    const { weight } = this;
    const { users } = this.batch;
    this.reset(b);
    for (let i = b * users; i < (b + 1) * users; i++) weight[i] = factor * other.saved[i] || weight[i];
    this.prices.set(b, (row) => factor * other.savedPrices[row]);
  }

  /** Begins from the multipliers that held the last iterate in place under another goal. */
  adopt(b: number, other: Multipliers, iterate: Measure): void {
    this.reset(b);
    if (!sum(other.saved, this.batch.users, b)) return;
    const worth = this.goal.cost ? this.goal.demand(iterate, this, b) : this.weightedBits(iterate, b);
    this.restore(b, other, (ADOPTED * worth) / this.weightedBits(iterate, b, other.saved));
  }

  /** How the goal and the targets judge an iterate, once it is within the limits. */
  meritOf(iterate: Iterate, b: number): PenalisedMerit {
    const feasible = this.prices.withinLimits(iterate, b);
    return this.targets.meritOf(feasible.bits, b, this.goal.merit(feasible, b), this.wanted);
  }

  /** After an iterate that met its targets: halves the slack, down to `least` and to what the imbalance needs. */
  tighten(b: number, least: number): void {
    this.slack[b] = Math.max(least, this.slack[b] / 2, Math.min(this.slack[b], this.imbalance[b] / 2));
  }

  private weightedBits({ bits }: Measure, b: number, weight = this.weight): number {
    const { users } = this.batch;
    let total = Number.MIN_VALUE;
    for (let i = b * users; i < (b + 1) * users; i++) total += weight[i] * bits[i];
    return total;
  }

  /** Multipliers that only count in proportion would drift out of range. */
  private normalise(b: number): void {
    const { users } = this.batch;
    const total = sum(this.weight, users, b);
    if (!(total > 1e20 || (total < 1e-20 && total > 0))) return;
    for (let i = b * users; i < (b + 1) * users; i++) this.weight[i] /= total;
    this.prices.set(b, (row) => (1 / total) * this.prices.price[row]);
  }

  /** Models how each user's bits will answer its weight, and clears the demands. Under SCALE it is weight·bits that stays put. */
  private model({ bits, slope, response }: Iterate, b: number, isScale: boolean): void {
    const { weight, need, wanted, rateSensitivity, damping, curvature, lastBits } = this;
    const { tones, users } = this.batch;
    for (let i = b * users; i < (b + 1) * users; i++) {
      const counted = Math.max(bits[i], LEAST_BITS * tones);
      if (isScale && lastBits[i] > 0) weight[i] *= Math.min(lastBits[i] / counted, MOST_FACTOR * MOST_FACTOR);
      lastBits[i] = counted;
      const perEFold = isScale
        ? Math.max(slope[i], LEAST_RESPONSE * bits[i])
        : Math.min(Math.max(response[i], 1), Math.max(bits[i], need[i], wanted[i]));
      rateSensitivity[i] = (damping[i] * (perEFold || 1e-30)) / (weight[i] || 1);
      need[i] = wanted[i];
      curvature[i] = 0;
    }
  }

  /** Moves each multiplier to where the model puts its product with its constraint's slack at the barrier. */
  update(iterate: Iterate, b: number, step: Step): void {
    const { weight, rateSensitivity, base, need, wanted, tightness, damping, asked, targets, goal } = this;
    const { bits, watts, slope, response } = iterate;
    const { users, budget } = this.batch;
    if (goal.isScaleFree) this.normalise(b);
    this.model(iterate, b, step === 'scale');
    const total = this.weightedBits(iterate, b);
    const barrier = (this.barrier[b] = (this.slack[b] * Math.min(1, this.share[b]) * total) / users);
    const worth = goal.demand(iterate, this, b);
    const fall = step === 'scale' ? MOST_FACTOR : MOST_FACTOR * MOST_FACTOR;
    const slight = step === 'scale' ? (SLIGHT_SHARE * total) / users : 0;

    let imbalance = this.prices.update(iterate, b, weight, barrier);
    let lack = 0;
    // The weighted bits that the new weights ask for, and those that an e-fold less of the goal's worth would free.
    let excess = 0;
    let yielding = 0;
    for (let i = b * users; i < (b + 1) * users; i++) {
      const c = rateSensitivity[i];
      const last = weight[i];
      // Rounds leave a user silent whatever its weight, so the model would raise that without bound.
      if (last > 0 && step === 'rounds') base[i] = Math.min(base[i], MOST_FACTOR * last);
      const atBase = bits[i] + c * (base[i] - last);
      const isTarget = need[i] > 0 && need[i] <= wanted[i];
      const uncapped = need[i] > 0 ? balance(atBase - need[i], c, barrier) : 0;
      const stake = uncapped * (atBase + c * uncapped);
      const isGivenUp =
        isTarget && stake >= HOPELESS_PENALTY_WEIGHT * worth && stake >= targets.penaltyWeightOf(i) * worth;
      const own = isGivenUp ? balance(atBase, c, targets.penaltyWeightOf(i) * worth) : uncapped;
      this.isGivenUp[i] = Number(isGivenUp);

      const change = base[i] + own - last;
      if (need[i] > 0 && !isGivenUp) lack = Math.max(lack, 1 - bits[i] / need[i]);
      if (this.curvature[i] > 0) lack = Math.max(lack, 1 - last / base[i]);
      imbalance += Math.abs(c * change) * Math.max(own, Math.abs(change));
      const isLimited = watts[i] > BINDING_SHARE * budget[i] || response[i] < slope[i] / 2;
      damping[i] = adapted(damping[i], (c * change) / asked[i], isLimited);
      asked[i] = c * change;
      const highest = Math.max(last * MOST_FACTOR, slight / this.lastBits[i]);
      weight[i] = last > 0 ? Math.min(Math.max(base[i] + own, last / fall), highest) : base[i] + own;

      const isPursued = isTarget && !isGivenUp;
      tightness[i] = isPursued ? 1 - barrier / (barrier + c * own * own) : 0;
      excess += last * c * (Math.min(weight[i], last * MOST_FACTOR) - last);
      yielding += last * c * (isPursued ? base[i] * (1 - tightness[i]) : last);
      if (goal.cost) yielding += YIELDING * goal.cost[i] * watts[i];
    }
    this.imbalance[b] = imbalance / total;
    this.lack[b] = lack;
    this.share[b] = worth / total;

    // No weights raise all rates at once: what the targets ask for as a whole has to come from the goal. The model of one
    // user cannot see that, so the weights that targets set also move by a common factor.
    const factor = Math.min(Math.max(Math.exp((COMMON_STEP * excess) / yielding), 1 / MOST_FACTOR), MOST_FACTOR);
    for (let i = b * users; i < (b + 1) * users && factor > 0; i++)
      if (tightness[i] > 0) weight[i] = Math.max(base[i], weight[i] * (1 + tightness[i] * (factor - 1)));
  }

  /** User i's `Penalty` in bits, after an update. It is centred on what the user needs, or else on what it has. */
  penaltyOf({ bits, response }: Iterate, b: number, i: number): [stiffness: number, steepest: number, lack: number] {
    const [weight, need] = [this.weight[i], this.need[i]];
    let [stiffness, steepest, lack] = [STIFFENING * this.curvature[i], weight, 0];
    if (need > 0 && weight > 0) {
      const own = Math.max(0, weight - this.base[i]);
      const slack = Math.min(need, this.barrier[b] / weight);
      const short = this.isGivenUp[i] ? 0 : need + slack - bits[i];
      const ofNeed = weight / (Math.max(Math.min(response[i], need), LEAST_RESPONSE * need) + slack);
      // A goal that is itself concave in the rate keeps its own penalty while the minimum is far off.
      if (stiffness === 0) steepest = own;
      if (stiffness === 0 || own + ofNeed * short > 0) [stiffness, lack] = [stiffness + ofNeed, short];
    }
    return [SOFTNESS * stiffness * Math.sqrt(Math.max(1, this.damping[i])), steepest, lack];
  }
}
