import { interferenceAt } from '../../model/gains.js';
import { pow } from '../../model/pow.js';
import { type Model, nats, powerAt, toneValue } from './model.js';

/**
 * Powers tried for each user, by the number of controlled users. Past four the grid is too coarse to be called
 * exhaustive, and only gives the paper's benchmark its reference values.
 */
const GRID_SIDES = [1, 64, 32, 14, 8, 5, 4, 3];
const FINEST_STEP = 1e-4;

/** What a nat of each user earns and a unit of its power costs. Each array is [N]. */
export interface Terms {
  weight: Float64Array;
  cost: Float64Array;
}

/** Maximises the Lagrangian on a tone over all users at once: on a full grid, and then between its points. */
export class ToneSearch {
  /** The last answer on each tone, [K,N]. */
  readonly power: Float64Array;
  private readonly side: number;
  private readonly points: number;
  /** For each tone, every user's nats at every point of the grid, [points,N]. */
  private readonly tables: Float32Array[] = [];
  /** Where each entry of `power` lies on the scale of `powerAt`. */
  private readonly position: Float64Array;

  constructor(private readonly model: Model) {
    this.power = model.mask.slice();
    this.position = new Float64Array(this.power.length).fill(1);
    this.side = GRID_SIDES[model.controlled.length];
    this.points = pow(this.side, model.controlled.length);
  }

  /** Sets `power` on tone `k`. The last answer competes with the grid's. */
  maximise(k: number, terms: Terms): void {
    const { users } = this.model;
    const lastValue = this.refine(k, terms);
    const last = this.position.slice(k * users, (k + 1) * users);
    this.moveToPoint(k, this.bestPoint(k, terms));
    if (this.refine(k, terms) >= lastValue) return;
    for (const n of this.model.controlled) this.move(k * users + n, last[n]);
  }

  private move(i: number, position: number): void {
    this.position[i] = position;
    this.power[i] = powerAt(this.model, i, position);
  }

  /** A point's digits in base `side` are the users' positions, the first user's last. */
  private moveToPoint(k: number, point: number): void {
    const { side, model } = this;
    for (const n of model.controlled) {
      this.move(k * model.users + n, (point % side) / (side - 1));
      point = Math.floor(point / side);
    }
  }

  private tabulate(k: number): Float32Array {
    const { model, power } = this;
    const table = new Float32Array(this.points * model.users);
    for (let point = 0, j = 0; point < this.points; point++) {
      this.moveToPoint(k, point);
      for (let n = 0; n < model.users; n++) {
        table[j++] = nats(model, power[k * model.users + n], interferenceAt(model, power, k * model.users + n));
      }
    }
    return table;
  }

  private bestPoint(k: number, { weight, cost }: Terms): number {
    const { model, side } = this;
    const { users } = model;
    const table = (this.tables[k] ??= this.tabulate(k));
    const costs = new Float64Array(this.points);
    model.controlled.forEach((n, digit) => {
      const stride = pow(side, digit);
      for (let level = 1; level < side; level++) {
        const added = cost[n] * powerAt(model, k * users + n, level / (side - 1));
        for (let point = 0; point < stride; point++) costs[level * stride + point] = costs[point] + added;
      }
    });
    let best = 0;
    let bestValue = -Infinity;
    for (let point = 0; point < costs.length; point++) {
      let value = -costs[point];
      for (let n = 0; n < users; n++) value += weight[n] * table[point * users + n];
      if (value > bestValue) [best, bestValue] = [point, value];
    }
    return best;
  }

  private lagrangian(k: number, { weight, cost }: Terms): number {
    const { model, power } = this;
    let value = toneValue(model, power, k, weight);
    for (const n of model.controlled) value -= cost[n] * power[k * model.users + n];
    return value;
  }

  /** Climbs by moving one user at a time, in ever smaller steps. Returns the Lagrangian that it reaches. */
  private refine(k: number, terms: Terms): number {
    const { model, position, power } = this;
    let best = this.lagrangian(k, terms);
    const tryStep = (i: number, step: number): boolean => {
      const [oldPosition, oldPower] = [position[i], power[i]];
      const next = Math.max(0, Math.min(1, oldPosition + step));
      if (next === oldPosition) return false;
      this.move(i, next);
      const value = this.lagrangian(k, terms);
      if (value <= best) {
        [position[i], power[i]] = [oldPosition, oldPower];
        return false;
      }
      best = value;
      return true;
    };
    for (let step = 0.5 / this.side; step > FINEST_STEP; step /= 2) {
      for (const n of model.controlled) if (!tryStep(k * model.users + n, step)) tryStep(k * model.users + n, -step);
    }
    return best;
  }
}
