// The multipliers of one scenario: a weight for each user and a price for each shared budget. docs/planning.md has the
// equations.
import { freeGroupBudgets } from '../problem/groups.js';
import type { Batch } from '../problem/types.js';
import { balance, type Demands, dot, type Goal, type Iterate, sum } from './goal.js';
import type { Targets } from './targets.js';
export const X: any = new Proxy({}, { get: (_, k: string) => (globalThis as any).KNOBS?.[k] }); //KNOB

/** The most by which an update multiplies or divides a multiplier. */
const MOST_FACTOR = X.rho ?? 4;
const UP = X.up ?? 2,
  DOWN = X.down ?? 1.5,
  KEEP = X.keep ?? 0.5,
  K0 = X.k0 ?? 1.5;

export class Multipliers implements Demands {
  readonly weight: Float64Array;
  readonly compliance: Float64Array;
  readonly base: Float64Array;
  readonly stiffness: Float64Array;
  readonly need: Float64Array;
  /** What a watt costs in each group, [G]. */
  readonly price: Float64Array;
  /** The bits to aim at: the targets, and more where rounding has been seen to lose some. */
  readonly wanted: Float64Array;
  /** The share of the weighted bits that all constraints together keep as slack. */
  slack = X.slack ?? 4e-3;
  /** An estimate, from the last update, of the share of the goal that balanced multipliers would add. */
  imbalance = Infinity;
  private readonly groupBudget: Float64Array;
  /** For users and then for groups: the true response over the model's, and the change that was last asked for. */
  private readonly damping: Float64Array;
  private readonly last: Float64Array;
  private readonly asked: Float64Array;

  constructor(
    private readonly scenario: Batch,
    readonly goal: Goal,
    readonly targets: Targets,
  ) {
    const { users, tones } = scenario;
    this.wanted = targets.bits.map((bits) => bits * (1 + 1e-5));
    this.weight = goal.weight.map((weight, n) =>
      goal.powerCost ? weight : Math.max(weight, targets.bits[n] && 0.3 * Math.max(...goal.weight)),
    );
    [this.compliance, this.base, this.need, this.stiffness] = [0, 1, 2, 3].map(() => new Float64Array(users));
    this.groupBudget = scenario.groupBudget ? freeGroupBudgets(scenario) : new Float64Array(0);
    const worth = this.sumOverGroups(this.weight);
    this.price = this.groupBudget.map((watts, g) => (watts > 0 ? ((X.p0 ?? 0.3) * worth[g] * tones) / watts : 0));
    this.damping = new Float64Array(users + this.price.length).fill(K0);
    this.last = new Float64Array(users);
    this.asked = new Float64Array(this.damping.length);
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

  /** The iterate with each group scaled down to its budget. A tone loses at most a nat, and its own nats, for each e-fold. */
  withinBudgets(iterate: Iterate): Iterate {
    if (this.price.length === 0) return iterate;
    const spent = this.sumOverGroups(iterate.watts);
    const excess = iterate.watts.map((_, n) =>
      Math.max(1, spent[this.groupOf(n)] / this.groupBudget[this.groupOf(n)] || 1),
    );
    const most = this.scenario.tones / Math.LN2;
    const bits = iterate.bits.map((own, n) => Math.max(0, own - Math.min(own, most) * Math.log(excess[n])));
    return { ...iterate, bits, watts: iterate.watts.map((watts, n) => watts / excess[n]) };
  }

  /** Damps a multiplier whose last step overshot, and hastens one whose last step fell short. */
  private adapt(i: number, asked: number): void {
    const ratio = asked / this.asked[i];
    if (ratio < -KEEP) this.damping[i] = Math.min(this.damping[i] * UP, 1e4);
    else if (ratio > KEEP) this.damping[i] = Math.max(this.damping[i] / DOWN, 1e-3);
    this.asked[i] = asked;
  }

  /** After a change of level or of candidate, the last step says nothing about the response. */
  forget(): void {
    this.asked.fill(NaN);
    this.last.fill(0);
    if (X.reset) this.damping.fill(K0);
  }

  update(iterate: Iterate, isSmooth: boolean): void {
    const { weight, compliance, base, need, damping, goal } = this;
    const { bits } = iterate;
    const response = isSmooth ? iterate.slope : iterate.response;
    const users = bits.length;
    for (let n = 0; n < users; n++) {
      const moved = this.last[n] / bits[n];
      if (isSmooth && moved > 0 && moved < Infinity)
        weight[n] *= Math.min(Math.max(moved, 1 / MOST_FACTOR), MOST_FACTOR);
      this.last[n] = bits[n];
      const most = Math.max(bits[n], isSmooth ? 0 : need[n], isSmooth ? 0 : this.wanted[n]) || 1e-9;
      const model = Math.min(Math.max(response[n], isSmooth ? most / 32 : 1), most);
      compliance[n] = (damping[n] * model) / (weight[n] || 1);
    }
    need.set(this.wanted);
    this.stiffness.fill(0);
    const worth = goal.demand(iterate, this);
    const total = dot(weight, bits) + Number.MIN_VALUE;
    const barrier = (this.slack * total) / users;
    let imbalance = 0;
    for (let n = 0; n < users; n++) {
      const [own, c] = [weight[n], compliance[n]];
      let next = base[n];
      if (need[n] > 0) {
        const atBase = bits[n] + c * (base[n] - own);
        next += balance(atBase - need[n], c, barrier);
        if (this.wanted[n] >= need[n])
          next = Math.min(next, base[n] + balance(atBase, c, this.targets.urgencyOf(n) * worth));
        this.stiffness[n] += 1 / (c + barrier / (next - base[n]) ** 2);
      }
      const asked = c * (next - own);
      imbalance += Math.abs(asked) * (need[n] > 0 ? next - base[n] : Math.abs(next - own));
      this.adapt(n, asked);
      weight[n] = own > 0 ? Math.min(Math.max(next, own / MOST_FACTOR), own * MOST_FACTOR) : next;
    }
    if (this.price.length > 0) imbalance += this.updatePrices(iterate, barrier);
    this.imbalance = imbalance / total;
  }

  private updatePrices({ watts }: Iterate, barrier: number): number {
    const spent = this.sumOverGroups(watts);
    let imbalance = 0;
    this.price.forEach((own, g) => {
      if (own === 0) return;
      const [i, budget] = [watts.length + g, this.groupBudget[g]];
      const c = (this.damping[i] * (X.pk ?? 0.6) * Math.sqrt(budget * Math.max(budget / 16, spent[g]))) / own;
      const next = balance(budget - spent[g] - c * own, c, barrier);
      imbalance += Math.abs(c * (next - own)) * next;
      this.adapt(i, c * (next - own));
      this.price[g] = Math.min(Math.max(next, own / MOST_FACTOR), own * MOST_FACTOR);
    });
    return imbalance;
  }
}
