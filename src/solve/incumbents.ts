// The best answer so far of each scenario of a chunk, judged in float64 by its goal, after the cap and whole bits.
import type { Host } from '../backends/host.js';
import { loadingMs } from '../backends/claims.js';
import { scenarioOf } from '../model/batch.js';
import { goalOf, goalValues } from '../model/goals/index.js';
import { isAbove, isPlugged, shortfallOf, type Merit } from '../model/goal-value.js';
import { sumOverTones } from '../model/score.js';
import { type Goal, isTrimmed, type Settings } from '../model/settings.js';
import type { Batch } from '../model/types.js';
import { now, type Timer } from '../runtime/timer.js';
import type { GoalDefinition, Measure, Pursuit } from '../model/goals/goal.js';
import { conform, trim } from './loading/conform.js';
import { Targets } from '../model/goals/targets.js';
import { loadExactly } from './loading/exact.js';

/** Loading may run this far past a deadline, rather than be left out. */
const GRACE_MS = 5;

/** The merit of an answer that needs no judging. */
const OPTIMAL: Merit = { isMet: true, score: Infinity };

/** 1 for each user that can carry anything. The plain weighted sum does not ask, which leaves its gains in their file. */
function pluggedUsers(batch: Batch, { goal }: Settings): Uint8Array {
  const { scenarios, users, minBits } = batch;
  const plugged = new Uint8Array(minBits.length);
  if (goalOf(goal).isObjective && !batch.limit && !minBits.some(Boolean)) return plugged;
  for (let b = 0; b < scenarios; b++)
    for (let n = 0; n < users; n++) if (isPlugged(batch, n, b)) plugged[b * users + n] = 1;
  return plugged;
}

export class Incumbents {
  /** Watts, [B,K,N], and bits per symbol, [B,N]. They are set by the first offer. */
  power!: Float64Array;
  bits!: Float64Array;
  /** The bits without minimum rates, if that answer was offered. */
  private unconstrained?: Float64Array;
  /** The bits of the last offer. */
  private offered!: Float64Array;
  readonly definition: GoalDefinition;
  readonly goal: Pursuit;
  readonly targets: Targets;
  readonly plugged: Uint8Array;
  /** What `measure` last found. The margins are in dB, [B]. */
  readonly measured: Measure & { margins: Float64Array };
  private readonly merits: Merit[] = [];
  private startBits?: Float64Array;
  private readonly due: number;

  constructor(
    private readonly host: Host,
    readonly batch: Batch,
    readonly settings: Settings,
    private readonly timer: Timer,
    /** Feasible watts, which the answer is never worse than. */
    private readonly start?: Float64Array,
  ) {
    const plugged = (this.plugged = pluggedUsers(batch, settings));
    this.definition = goalOf(settings.goal);
    this.goal = this.definition.pursue(batch, plugged, settings);
    this.targets = new Targets(batch, plugged);
    const [bits, watts] = [0, 1].map(() => new Float64Array(batch.weight.length));
    this.measured = { bits, watts, margins: new Float64Array(batch.scenarios) };
    const msLeft = timer.msLeft();
    this.due = now() + msLeft + GRACE_MS;
    if (settings.wholeBits) timer.reserve(Math.min(batch.scenarios * loadingMs(batch), Math.max(0, msLeft / 2)));
  }

  /** Those of the same chunk under another goal, and without a start. */
  forGoal(goal: Goal): Incumbents {
    return new Incumbents(this.host, this.batch, { ...this.settings, goal }, this.timer);
  }

  get hasDeadline(): boolean {
    return this.due < Infinity;
  }

  private partOf(values: Float64Array, b: number): Float64Array {
    const size = values.length / this.batch.scenarios;
    return values.subarray(b * size, (b + 1) * size);
  }

  /** The batch as a rival algorithm is to see it: without ceilings. Only `osb` aims at targets, and so gets the weights of the goal. */
  posed(): Batch {
    const { weight } = this.settings.algorithm === 'osb' ? this.goal : this.batch;
    return { ...this.batch, weight, ceilingBits: undefined };
  }

  /** Finds what the goal goes by in `part`, which is the chunk or one of its scenarios, at watts that carry `bits`. */
  private measure(part: Batch, power: Float64Array, bits: Float64Array): void {
    const { measured, goal } = this;
    const b = part.first - this.batch.first;
    measured.bits.set(bits, b * part.users);
    if (goal.cost) measured.watts.set(sumOverTones(part, power), b * part.users);
    if (this.definition.widensGap) measured.margins.set(this.host.marginsDb(part, power, this.settings.wholeBits), b);
  }

  private measuredMerit(b: number): Merit {
    const { measured, goal } = this;
    if (this.definition.widensGap) return { isMet: true, score: measured.margins[b] };
    return this.targets.meritOf(measured.bits, b, goal.merit(measured, b));
  }

  /** How scenario b's goal judges watts, [K,N], that carry `bits`. */
  meritOf(b: number, power: Float64Array, bits: Float64Array): Merit {
    this.measure(scenarioOf(this.batch, b), power, bits);
    return this.measuredMerit(b);
  }

  /** Takes scenario b's feasible watts through the last steps, in place. */
  private conform(b: number, power: Float64Array): void {
    const { goal, targets, settings, definition } = this;
    const [scenario, isLate] = [scenarioOf(this.batch, b), (): boolean => now() > this.due];
    if (settings.budgetMode === 'exact') {
      const meritOf = (own: Float64Array): Merit => this.meritOf(b, own, this.host.bits(scenario, own, own, true)[0]);
      if (settings.wholeBits) loadExactly(this.host, scenario, power, meritOf, isLate);
      return;
    }
    const target = this.partOf(targets.bits, b);
    const claims = {
      target,
      ceiling: this.batch.ceilingBits && this.partOf(this.batch.ceilingBits, b),
      isHopeless: Array.from(target, (_, n) => settings.wholeBits && targets.isHopeless(b * target.length + n)),
      isFair: Boolean(definition.isFair),
      weight: this.partOf(goal.weight, b).map((own, n) => (goal.holds?.[b] && target[n] > 0 ? 0 : own)),
      savesPower: definition.savesPower && definition.needsMinRates,
    };
    conform(this.host, scenario, power, settings, claims, isLate);
  }

  private get isConformed(): boolean {
    const { batch, settings } = this;
    return settings.wholeBits || (isTrimmed(settings) && Boolean(batch.maxBitsPerTone < Infinity || batch.ceilingBits));
  }

  /** Takes feasible watts, [B,K,N], through the last steps, and sets the bits that are offered. */
  private score(power: Float64Array, among?: Uint8Array, isConformed = this.isConformed): void {
    const { batch, start, host, targets } = this;
    if (isConformed && !among?.includes(0) && !this.settings.wholeBits && !this.definition.widensGap)
      trim(host, batch, power, this.settings);
    else
      for (let b = 0; b < batch.scenarios && isConformed; b++)
        if (among?.[b] !== 0) this.conform(b, this.partOf(power, b));
    const second = this.startBits ? undefined : start;
    const [bits, startBits] = host.bits(batch, power, second ?? power, this.settings.wholeBits);
    if (second) targets.markReachable((this.startBits = startBits));
    targets.markReachable((this.offered = bits));
  }

  /** Returns 1 for each scenario that it keeps. */
  private keep(power: Float64Array, among?: Uint8Array, isOptimal?: Uint8Array): Uint8Array {
    const { batch, merits, offered } = this;
    const [isFirst, isKept] = [!this.bits, new Uint8Array(batch.scenarios)];
    if (isFirst) [this.power, this.bits] = [power, offered.slice()];
    this.measure(batch, power, offered);
    for (let b = 0; b < batch.scenarios; b++) {
      if (among?.[b] === 0) continue;
      const merit = isOptimal?.[b] && this.meetsMinimums(b, offered) ? OPTIMAL : this.measuredMerit(b);
      if (!isAbove(merit, merits[b])) continue;
      [merits[b], isKept[b]] = [merit, 1];
      if (isFirst) continue;
      this.partOf(this.power, b).set(this.partOf(power, b));
      this.partOf(this.bits, b).set(this.partOf(offered, b));
    }
    return isKept;
  }

  /**
   * Keeps those of the feasible watts, [B,K,N], that do better. The array is changed, and may be kept. `isOptimal` marks
   * where no watts do better than those that meet their targets, before the last steps.
   */
  offer(power: Float64Array, among?: Uint8Array, isOptimal?: Uint8Array): Uint8Array {
    this.score(power, among);
    return this.keep(power, among, this.isConformed ? undefined : isOptimal);
  }

  /** Offers another goal's answers, after a first offer. Whole bits stay as that goal loaded them. */
  offerAnswers(power: Float64Array, among: Uint8Array): Uint8Array {
    if (!this.settings.wholeBits) return this.offer(power.slice(), among);
    this.score(power, among, false);
    return this.keep(power, among);
  }

  /** The first offer: the answer without minimum rates. */
  offerUnconstrained(power: Float64Array, among: Uint8Array): void {
    this.score(power, among);
    this.unconstrained = this.offered;
    this.keep(power, among);
  }

  /** Whether scenario b's part of `bits`, [B,N], meets the minimum rates of all users that are plugged. */
  meetsMinimums(b: number, bits = this.bits): boolean {
    const { batch, targets } = this;
    for (let i = b * batch.users; i < (b + 1) * batch.users; i++)
      if (shortfallOf(targets.bits[i], bits[i]) > 0) return false;
    return true;
  }

  /** Whether scenario b's answer has a user at its ceiling, who may have bits to give up, and one below, who may take them. */
  reachesCeiling(b: number): boolean {
    const { users, ceilingBits } = this.batch;
    const full = ceilingBits ? this.partOf(this.bits, b).filter((own, n) => own >= ceilingBits[b * users + n]) : [];
    return full.length > 0 && full.length < users;
  }

  /** The share of its bits that scenario b's answer lacks of the targets within their users' reach. */
  missed(b: number): number {
    return this.targets.meritOf(this.bits, b, 1).missed;
  }

  /** What each user lacks of such a target. Once those are met, a fair goal wants a whole bit for each user that it counts. */
  private lacksOf(b: number): Float64Array {
    const { batch, targets, settings, definition, goal } = this;
    const wantsBit = settings.wholeBits && definition.isFair && this.missed(b) === 0;
    return this.partOf(this.bits, b).map((bits, n) => {
      const i = b * batch.users + n;
      const lack = shortfallOf(wantsBit && goal.weight[i] > 0 && !batch.fixed[i] ? 1 : targets.bits[i], bits);
      return lack > 0 && !targets.isHopeless(i) ? lack : 0;
    });
  }

  isShort(b: number): boolean {
    return this.lacksOf(b).some(Boolean);
  }

  /** Rounding loses another amount each time, so each raise of what a short user aims at is twice as far as the last. */
  raiseTargets(b: number, raises: number): void {
    const wanted = this.partOf(this.targets.wanted, b);
    this.lacksOf(b).forEach((lack, n) => (wanted[n] += lack && (lack + 0.5) * (1 << (raises - 1))));
  }

  /** Puts the start in the place of any answer that is worse. It comes last, because it seldom needs the last steps. */
  offerStart(): void {
    const { batch, start, startBits, merits } = this;
    if (!start || !startBits) return;
    const { goal, wholeBits } = this.settings;
    this.measure(batch, start, startBits);
    merits.forEach((merit, b) => {
      if (merit === OPTIMAL) return;
      // Loading takes power off and rounds tones up, so it may yet make a start the better.
      const mayOvertake = wholeBits && (goalOf(goal).savesPower || !merit.isMet);
      if (!mayOvertake && !isAbove(this.measuredMerit(b), merit)) return;
      const own = this.partOf(start, b).slice();
      this.conform(b, own);
      const [bits] = this.host.bits(scenarioOf(batch, b), own, own, wholeBits);
      const conformed = this.meritOf(b, own, bits);
      if (mayOvertake && !isAbove(conformed, merit)) return;
      this.partOf(this.power, b).set(own);
      this.partOf(this.bits, b).set(bits);
      merits[b] = conformed;
    });
  }

  /** The goal's own value in each scenario, [B]. */
  goalValues(): Float64Array {
    if (this.definition.widensGap) return Float64Array.from(this.merits, ({ score }) => score);
    return goalValues(this.batch, this.settings, this.bits, this.power);
  }

  /** The bits that each held user has less than without minimum rates, [B,N]. */
  heldBack(): Float64Array {
    const { batch, unconstrained, bits } = this;
    if (!unconstrained) return new Float64Array(bits.length);
    return bits.map((own, i) => {
      const isHeld = batch.minBits[i] > 0 && this.goal.holds?.[Math.floor(i / batch.users)];
      return isHeld ? Math.max(0, unconstrained[i] - own) : 0;
    });
  }
}
