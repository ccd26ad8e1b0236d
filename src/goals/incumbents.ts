// The best answer so far of each scenario of a chunk, judged in float64 by its goal, after the cap and whole bits.
import type { Host } from '../backends/host.js';
import { loadingMs } from '../loading/claims.js';
import { scenarioOf } from '../problem/batch.js';
import { goalValues, isAbove, isPlugged, marginDb, shortfallOf, type Standing } from '../problem/goal-value.js';
import { sumOverTones } from '../problem/score.js';
import { type Settings, trimsToCap } from '../problem/settings.js';
import type { Batch } from '../problem/types.js';
import { fromDb } from '../problem/units.js';
import { now, type Timer } from '../solver/timer.js';
import type { CreateGoal, Goal } from './goal.js';
import { leastPower } from './least-power.js';
import { maxMargin } from './max-margin.js';
import { maxMin } from './max-min.js';
import { proportionalFair } from './proportional-fair.js';
import { Targets } from './targets.js';
import { isHeldAlready, weightedSum } from './weighted-sum.js';

const GOALS: Record<Settings['goal'], CreateGoal> = {
  'weighted-sum': weightedSum,
  'max-min': maxMin,
  'proportional-fair': proportionalFair,
  'least-power': leastPower,
  'max-margin': maxMargin,
};

/** Loading may run this far past a deadline, rather than be left out. */
const GRACE_MS = 5;

/** The standing of an answer that needs no judging. */
const OPTIMAL: Standing = { isMet: true, score: Infinity };

/** What one scenario is after. */
export interface Aim {
  scenario: Batch;
  /** The users that can carry anything. */
  plugged: number[];
  goal: Goal;
  targets: Targets;
  isShared: boolean;
}

function aimOf(scenario: Batch, settings: Settings): Aim {
  const isPlain = settings.goal === 'weighted-sum' && !scenario.minBits.some(Boolean);
  const plugged: number[] = [];
  for (let n = 0; n < scenario.users && !isPlain; n++) if (isPlugged(scenario, n)) plugged.push(n);
  const goal = GOALS[settings.goal](scenario, plugged, settings);
  const isShared = scenario.budgetGroup?.some(Boolean) ?? false;
  return { scenario, plugged, goal, targets: new Targets(scenario, plugged), isShared };
}

export class Incumbents {
  /** Watts, [B,K,N], and bits per symbol, [B,N]. They are set by the first offer. */
  power!: Float64Array;
  bits!: Float64Array;
  /** The bits without minimum rates, if that answer was offered. */
  unconstrained?: Float64Array;
  private readonly aims: Aim[] = [];
  private readonly standings: Standing[] = [];
  private lastBits!: Float64Array;
  private startBits?: Float64Array;
  private readonly due: number;

  constructor(
    private readonly host: Host,
    readonly batch: Batch,
    private readonly settings: Settings,
    timer: Timer,
    /** Feasible watts, which the answer is never worse than. */
    private readonly start?: Float64Array,
  ) {
    // The outer loop loads the chunk again for each gap that it tries, which reuses the host's memory.
    if (settings.goal === 'max-margin') this.start = start?.slice();
    const msLeft = timer.msLeft();
    this.due = now() + msLeft + GRACE_MS;
    if (settings.wholeBits) timer.reserve(Math.min(batch.scenarios * loadingMs(batch), Math.max(0, msLeft / 2)));
  }

  /** It is made when first asked for, which a scenario with a closed form may never do. */
  aim(b: number): Aim {
    return (this.aims[b] ??= aimOf(scenarioOf(this.batch, b), this.settings));
  }

  private partOf(values: Float64Array, b: number): Float64Array {
    const size = values.length / this.batch.scenarios;
    return values.subarray(b * size, (b + 1) * size);
  }

  /** The batch as a rival algorithm is to see it. Only `osb` aims at targets, and so gets the weights of the goal. */
  posed(): Batch {
    const { batch, settings } = this;
    if (settings.algorithm !== 'osb') return batch;
    const weight = batch.weight.slice();
    for (let b = 0; b < batch.scenarios; b++) weight.set(this.aim(b).goal.weight, b * batch.users);
    return { ...batch, weight };
  }

  /** How scenario b's goal judges watts, [K,N], that carry `bits`. */
  standingOf(b: number, power: Float64Array, bits: Float64Array): Standing {
    const { scenario, goal, targets } = this.aim(b);
    if (this.settings.goal === 'max-margin')
      return { isMet: true, score: marginDb(scenario, power, this.settings.wholeBits) };
    return targets.standingOf(bits, goal.merit({ bits, watts: goal.powerCost ? sumOverTones(scenario, power) : bits }));
  }

  /** Whether scenario b's watts meet its targets at a gap that is wider by `db`. */
  private holdsMargin(b: number, power: Float64Array, db: number): boolean {
    const { scenario, targets } = this.aim(b);
    const [bits] = this.host.bits(
      { ...scenario, gap: scenario.gap * fromDb(db) },
      power,
      power,
      this.settings.wholeBits,
    );
    return bits.every((own, n) => shortfallOf(targets.bits[n], own) === 0);
  }

  /** Takes feasible watts through the last steps, in place. No user's bits fall, other than by rounding down. */
  private conform(b: number, power: Float64Array): void {
    const { host, settings } = this;
    const { wholeBits, budgetMode } = settings;
    const { scenario, goal, targets } = this.aim(b);
    const isTrimmed = trimsToCap(scenario, settings);
    // An exact budget has to go somewhere.
    if (budgetMode === 'exact' || !(wholeBits || isTrimmed)) return;

    // Power that holds a margin is not spare, so those steps are taken at the wider gap.
    const margin = this.settings.goal === 'max-margin' ? Math.max(0, marginDb(scenario, power)) : 0;
    const widened = (db: number): Batch => (db > 0 ? { ...scenario, gap: scenario.gap * fromDb(db) } : scenario);
    const weight = goal.holds ? goal.weight.map((own, n) => (targets.bits[n] > 0 ? 0 : own)) : goal.weight;
    const claims = {
      target: targets.bits,
      isHopeless: targets.isHopeless,
      fair: goal.fair,
      weight,
      savesPower: goal.powerCost > 0,
    };
    const isLate = (): boolean => this.due < Infinity && now() > this.due;
    for (let concession = 0; wholeBits; concession = 1.5 * concession + 0.05) {
      const loaded = margin > concession ? power.slice() : power;
      if (!host.loadWholeBits(widened(margin - concession), loaded, claims, isLate)) break;
      if (loaded === power) return;
      if (this.holdsMargin(b, loaded, margin - concession)) return power.set(loaded);
    }
    if (isTrimmed) host.trimToCap(widened(margin), power);
  }

  /**
   * Keeps those of the feasible watts, [B,K,N], that do better. The array is changed, and may be kept. `isOptimal` says
   * that no watts do better than those that meet their targets, before the last steps.
   */
  offer(power: Float64Array, among?: Uint8Array, isOptimal = false): void {
    const { batch, standings, start, host } = this;
    const isConformed = this.settings.wholeBits || trimsToCap(batch, this.settings);
    for (let b = 0; b < batch.scenarios && isConformed; b++)
      if (among?.[b] !== 0) this.conform(b, this.partOf(power, b));
    const second = this.startBits ? undefined : start;
    const [bits, startBits] = host.bits(batch, power, second ?? power, this.settings.wholeBits);
    if (second) this.startBits = startBits;
    this.lastBits = bits;
    this.power ??= power;
    const isFirst = !this.bits;
    this.bits ??= bits.slice();
    for (let b = 0; b < batch.scenarios; b++) {
      if (among?.[b] === 0) continue;
      const standing =
        isOptimal && !isConformed && this.meetsMinimums(b, bits)
          ? OPTIMAL
          : this.standingOf(b, this.partOf(power, b), this.partOf(bits, b));
      if (!isAbove(standing, standings[b])) continue;
      standings[b] = standing;
      if (this.power !== power) this.partOf(this.power, b).set(this.partOf(power, b));
      if (!isFirst) this.partOf(this.bits, b).set(this.partOf(bits, b));
    }
  }

  /** The first offer: the answer without minimum rates. Where it holds the users already, it stands. */
  offerUnconstrained(power: Float64Array): void {
    this.offer(power);
    this.unconstrained = this.lastBits;
    for (let b = 0; b < this.batch.scenarios; b++) {
      const [{ scenario, goal }, bits] = [this.aim(b), this.offered(b)];
      if (!goal.holds || !isHeldAlready(scenario, bits)) continue;
      this.aims[b] = aimOf(scenario, { ...this.settings, minRateMode: 'floor' });
      this.standings[b] = this.standingOf(b, this.partOf(power, b), bits);
    }
  }

  /** Scenario b's bits in the last offer. */
  offered(b: number): Float64Array {
    return this.partOf(this.lastBits, b);
  }

  /** Whether scenario b's part of `bits`, [B,N], meets the minimum rates of all users that are plugged. */
  meetsMinimums(b: number, bits = this.bits): boolean {
    const { batch } = this;
    for (let n = 0, i = b * batch.users; n < batch.users; n++, i++)
      if (shortfallOf(batch.minBits[i], bits[i]) > 0 && isPlugged(batch, n, b)) return false;
    return true;
  }

  /** Puts the start in the place of any answer that is worse. It comes last, because it seldom needs the last steps. */
  offerStart(): void {
    const { start, startBits, standings } = this;
    if (!start || !startBits) return;
    const { goal, wholeBits } = this.settings;
    standings.forEach((standing, b) => {
      if (standing === OPTIMAL) return;
      const [{ scenario }, given] = [this.aim(b), this.partOf(start, b)];
      if (goal === 'max-margin' && !this.holdsMargin(b, given, standing.score)) return;
      // Loading takes power off and rounds tones up, so it may yet make a start the better.
      const mayOvertake = wholeBits && (goal === 'least-power' || !standing.isMet);
      if (!mayOvertake && !isAbove(this.standingOf(b, given, this.partOf(startBits, b)), standing)) return;
      const own = given.slice();
      this.conform(b, own);
      const [bits] = this.host.bits(scenario, own, own, wholeBits);
      const conformed = this.standingOf(b, own, bits);
      if (mayOvertake && !isAbove(conformed, standing)) return;
      this.partOf(this.power, b).set(own);
      this.partOf(this.bits, b).set(bits);
      standings[b] = conformed;
    });
  }

  /** The goal's own value in each scenario, [B]. */
  goalValues(): Float64Array {
    if (this.settings.goal === 'max-margin') return Float64Array.from(this.standings, ({ score }) => score);
    return goalValues(this.batch, this.settings, this.bits, this.power);
  }

  /** The bits that each held user has less than without minimum rates, [B,N]. */
  heldBack(): Float64Array {
    const { batch, unconstrained, bits } = this;
    if (!unconstrained) return new Float64Array(bits.length);
    return bits.map((own, i) => {
      const isHeld = batch.minBits[i] > 0 && this.aim(Math.floor(i / batch.users)).goal.holds;
      return isHeld ? Math.max(0, unconstrained[i] - own) : 0;
    });
  }
}
