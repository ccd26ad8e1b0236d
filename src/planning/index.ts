// Minimum rates, max-min fairness, the cap on bits and whole bits. The solver loads this only for a chunk that has one.
import { scenarioOf } from '../problem/batch.js';
import { userBits, wholeBitsOf } from '../problem/score.js';
import type { Settings } from '../problem/settings.js';
import type { Batch } from '../problem/types.js';
import { toWatts } from '../problem/watts.js';
import type { Ground } from '../solver/search/climber.js';
import type { Points } from '../solver/search/points.js';
import type { Found } from '../solver/search/search.js';
import { now, type Timer } from '../solver/timer.js';
import { type Goal, goalOf, isAbove, shortfallOf, standingOf } from './goal.js';
import { type Rounding, searchGoals } from './search.js';
import { trimToCap } from '../loading/trim.js';
import { loadingMs, loadWholeBits } from '../loading/whole-bits.js';

/** Loading may run this far past a deadline, rather than be left out. */
const GRACE_MS = 5;

/** The planning constraints of one chunk. Powers are in watts, and b counts the chunk's scenarios. */
export class Planner {
  private readonly scenarios: Batch[];
  private readonly goals: (Goal | undefined)[];
  private readonly due: number;

  constructor(
    private readonly batch: Batch,
    private readonly settings: Settings,
    timer: Timer,
  ) {
    this.scenarios = Array.from({ length: batch.scenarios }, (_, b) => scenarioOf(batch, b));
    this.goals = this.scenarios.map((scenario) => goalOf(scenario, settings));
    const msLeft = timer.msLeft();
    this.due = now() + msLeft + GRACE_MS;
    if (settings.wholeBits) timer.reserve(Math.min(batch.scenarios * loadingMs(batch), Math.max(0, msLeft / 2)));
  }

  search(ground: Ground, given: Points): Promise<Found> {
    const { users, unit } = ground.problem;
    const round: Rounding = (b, power) => {
      const watts = toWatts(
        this.scenarios[b],
        this.settings.budgetMode,
        unit.subarray(b * users, (b + 1) * users),
        power,
      );
      this.conform(b, watts);
      return this.bitsOf(b, watts);
    };
    return searchGoals(ground, given, this.goals, this.settings.wholeBits ? round : undefined);
  }

  /** The batch as a rival algorithm is to see it. Only `osb` aims at targets, and so gets the weights of the goal. */
  posed(): Batch {
    const { batch, goals, settings } = this;
    if (settings.algorithm !== 'osb') return batch;
    const weight = batch.weight.slice();
    goals.forEach((goal, b) => goal?.weight.forEach((own, n) => (weight[b * batch.users + n] = own + goal.tie[n])));
    return { ...batch, weight };
  }

  /** Whether a scenario's goal prefers the first bits, [N], or undefined if its goal is just the objective. */
  prefers(b: number, bits: Float64Array, other: Float64Array): boolean | undefined {
    const goal = this.goals[b];
    if (!goal) return undefined;
    const strict = { ...goal, tie: goal.tie.map(() => 0) };
    return isAbove(standingOf(strict, bits), standingOf(strict, other));
  }

  /** Takes a scenario's feasible powers, [K,N], through the last steps, in place. No user's bits fall. */
  conform(b: number, power: Float64Array): void {
    const { wholeBits, budgetMode, algorithm } = this.settings;
    const scenario = this.scenarios[b];
    const isLate = (): boolean => this.due < Infinity && now() > this.due;
    // An exact budget has to go somewhere.
    if (budgetMode === 'exact') return;
    if (wholeBits && loadWholeBits(scenario, power, this.goals[b], isLate)) return;
    if (scenario.maxBitsPerTone < Infinity && algorithm !== 'flat' && algorithm !== 'back-off')
      trimToCap(scenario, power);
  }

  /** Each user's bits per symbol in a scenario, [N]. */
  bitsOf(b: number, power: Float64Array): Float64Array {
    return (this.settings.wholeBits ? wholeBitsOf : userBits)(this.scenarios[b], power);
  }

  /** With whole bits, each user's bits per symbol, [B,N], under each of two sets of powers. */
  wholeBits(first: Float64Array, second?: Float64Array): [Float64Array, Float64Array] | undefined {
    if (!this.settings.wholeBits) return undefined;
    const bits = wholeBitsOf(this.batch, first);
    return [bits, second ? wholeBitsOf(this.batch, second) : bits];
  }

  /** [B,N]. */
  shortfall(bits: Float64Array): Float64Array {
    return bits.map((own, i) => shortfallOf(this.batch.minBits[i], own));
  }
}
