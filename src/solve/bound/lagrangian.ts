// The dual of a scenario. Each constraint that ties its tones together gets a multiplier, and for any multipliers the
// optimum is at most their worth plus the sum of the tones' best values.
import { interferenceOn } from '../../model/gains.js';
import type { Stop } from '../../model/stop.js';
import { BUDGET_TOLERANCE } from '../../model/validate.js';
import type { BoundScenario } from './scenario.js';
import { natsOf, type Terms, type Tone } from './tone.js';

/** What is to be maximised, in nats. Arrays are per user. */
export interface Aim {
  /** The weighted sum, if no user has a share. */
  weight: Float64Array;
  /** Otherwise the least of nats / share, over the users that have one. */
  share: Float64Array;
  /** The least nats that each user must have. */
  target: Float64Array;
}

/** A constraint, as `constant` + Σ over tones and `members` of `factor`·(watts or nats) ≥ 0. */
interface Row {
  kind: 'budget' | 'target' | 'share' | 'ceiling';
  members: number[];
  factor: number;
  constant: number;
  /** An exact budget's multiplier may be negative. */
  isEquality: boolean;
  /** The highest multiplier. Nats above a ceiling are allowed, so its own can only take away what they are worth. */
  most: number;
}

/** Every bound is raised by this share of the size of its terms. Rounding moves it by under 1e-11 of that. */
export const ROUNDING_MARGIN = 1e-8;

/** A user that leaves this share of a limit unused is not held by it. */
const UNUSED = 1e-3;

/** Rows are scaled so that their multipliers are all in weighted nats. */
export class Lagrangian {
  readonly rows: Row[] = [];
  readonly hasShares: boolean;
  private readonly nats: Float64Array;

  constructor(
    readonly scenario: BoundScenario,
    readonly aim: Aim,
  ) {
    const { budget, fixed, ceilingBits } = scenario.batch;
    const isExact = scenario.budgetMode === 'exact';
    const add = (kind: Row['kind'], members: number[], factor: number, constant: number, most = Infinity): void => {
      this.rows.push({ kind, members, factor, constant, most, isEquality: isExact && kind === 'budget' });
    };
    for (const { members, watts } of scenario.groups) add('budget', members, -1 / watts, 1);
    budget.forEach((watts, n) => {
      const isImplied = scenario.groups.some(
        (group) => group.members.includes(n) && group.watts <= watts * (1 + 2 * BUDGET_TOLERANCE),
      );
      if (!fixed[n] && !isImplied && scenario.room[n] > watts) add('budget', [n], -1 / watts, 1);
      if (aim.target[n] > 0) add('target', [n], 1 / aim.target[n], -1);
      if (aim.share[n] > 0) add('share', [n], 1 / aim.share[n], 0);
      const ceiling = (ceilingBits?.[n] ?? Infinity) * Math.LN2;
      if (aim.weight[n] > 0 && scenario.mostNats[n] >= ceiling)
        add('ceiling', [n], -1 / ceiling, 1, aim.weight[n] * ceiling);
    });
    this.hasShares = aim.share.some(Boolean);
    this.nats = new Float64Array(scenario.users);
  }

  terms(multipliers: Float64Array): Terms {
    const terms = { weight: this.aim.weight.slice(), price: new Float64Array(this.scenario.users) };
    this.rows.forEach(({ kind, members, factor }, i) => {
      for (const n of members) {
        if (kind === 'budget') terms.price[n] -= factor * multipliers[i];
        else terms.weight[n] += factor * multipliers[i];
      }
    });
    return terms;
  }

  /** The part of the dual that belongs to no tone. */
  worth(multipliers: Float64Array): number {
    return this.rows.reduce((sum, { constant }, i) => sum + constant * multipliers[i], 0);
  }

  /** The sum of the shares' multipliers, which must be 1 for the dual to be a bound. It is 1 for a weighted sum. */
  shareSum(multipliers: Float64Array): number {
    return this.rows.reduce((sum, { kind }, i) => sum + (kind === 'share' ? multipliers[i] : 0), +!this.hasShares);
  }

  /** The bound on the aim that follows from a bound on each tone. */
  bound(multipliers: Float64Array, toneBounds: Float64Array): number {
    let sum = this.worth(multipliers);
    for (const bound of toneBounds) sum += bound + ROUNDING_MARGIN * Math.abs(bound);
    this.rows.forEach(({ constant }, i) => (sum += ROUNDING_MARGIN * Math.abs(constant * multipliers[i])));
    return sum / this.shareSum(multipliers);
  }

  /** Writes what a tone's powers add to each row, and then to the weighted sum, from `into[first]` on. */
  describe(tone: Tone, power: Float64Array, into: Float64Array, first: number): void {
    const { rows, nats } = this;
    let sum = 0;
    for (let n = 0; n < tone.users; n++) sum += this.aim.weight[n] * (nats[n] = natsOf(tone, power, n));
    for (let i = 0; i < rows.length; i++) {
      const { kind, members, factor } = rows[i];
      const amounts = kind === 'budget' ? power : nats;
      let amount = 0;
      for (let j = 0; j < members.length; j++) amount += amounts[members[j]];
      into[first + i] = factor * amount;
    }
    into[first + rows.length] = sum;
  }

  /** Equal shares, and for each budget that powers [K,N] use up, what a watt brings on the tones where no mask holds. */
  async multipliersAt(power: Float64Array, stop: Stop): Promise<Float64Array> {
    const { scenario, rows } = this;
    const { users } = scenario;
    const shares = rows.filter(({ kind }) => kind === 'share').length;
    const multipliers = Float64Array.from(rows, ({ kind }) => (kind === 'share' ? 1 / shares : 0));
    const { weight } = this.terms(multipliers);
    const [gain, free, spent, harm, level] = Array.from({ length: 5 }, () => new Float64Array(users));
    await scenario.forEachTone(stop, (tone, k) => {
      const own = power.subarray(k * users, (k + 1) * users);
      for (let n = 0; n < users; n++) {
        const noise = interferenceOn(tone, own, n);
        level[n] = own[n] < (1 - UNUSED) * tone.cap * noise ? weight[n] / (own[n] + noise) : 0;
        harm[n] = (level[n] * own[n]) / noise;
        spent[n] += own[n];
      }
      for (let n = 0; n < users; n++) {
        if (level[n] === 0 || own[n] > (1 - UNUSED) * tone.most[n]) continue;
        for (let m = 0; m < users; m++) level[n] -= tone.cross[m * users + n] * harm[m];
        gain[n] += level[n] * own[n];
        free[n] += own[n];
      }
    });
    rows.forEach(({ kind, members, factor, isEquality }, i) => {
      const sum = (values: Float64Array): number => members.reduce((total, n) => total + values[n], 0);
      if (kind !== 'budget' || -factor * sum(spent) < 1 - UNUSED || sum(free) === 0) return;
      const price = Math.max(isEquality ? -Infinity : 0, sum(gain) / sum(free));
      multipliers[i] = -price / factor;
      for (const n of members) gain[n] -= price * free[n];
    });
    return multipliers;
  }
}
