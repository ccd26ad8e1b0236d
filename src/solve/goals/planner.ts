// Solves scenarios for one goal: by the plain search or in closed form where that will do, and else by the outer loop.
import { hasLimits } from '../../model/limits.js';
import { EFFORTS, type Settings } from '../../model/settings.js';
import { fromWatts } from '../../model/watts.js';
import type { Incumbents } from '../incumbents.js';
import { bestInGroups } from '../search/best-in-group.js';
import { evenTermsOf } from '../search/context.js';
import { effortOf, isSmall } from './efforts.js';
import { type Iterates, where } from './iterates.js';
import { approachMargins, bracketMargins } from './margins.js';
import { Multipliers } from './multipliers.js';
import { isLinear, solveOneTone } from './one-tone.js';
import { OuterLoop, Progress, type State } from './outer-loop.js';

/** How often the targets are raised by what rounding to whole bits lost of them. */
const MOST_RAISES = 4;
/** A large scenario that misses its minimum rates by this share of the bits is not worth trying again. */
const FAR_MISS = 0.15;
/** Another goal's multipliers may be decades off, and no iterate gains until they have settled. */
const ADOPTED_PATIENCE = 100;

/** What a planner has found for some scenarios: watts, [B,K,N]. */
interface Answers {
  planner: Planner;
  among: Uint8Array;
  power: Float64Array;
}

export class Planner {
  readonly state: State;

  constructor(
    private readonly iterates: Iterates,
    readonly incumbents: Incumbents,
  ) {
    const { batch, goal, targets, definition } = incumbents;
    // A margin's minimum rates are the shares of its level, and no constraints.
    const wanted = definition.widensGap ? targets.wanted.map(() => 0) : targets.wanted;
    const progress = Array.from({ length: batch.scenarios }, () => new Progress());
    this.state = { multipliers: new Multipliers(batch, goal, targets, wanted), progress };
  }

  /** Whether scenario b could have been posed with this goal. `maxRounds` leaves no room for another plain search. */
  appliesTo(b: number): boolean {
    const { batch, settings, definition, targets } = this.incumbents;
    if (definition.needsMinRates && !targets.hasAny(b)) return false;
    if (definition.needsCircuitPower && !batch.circuitPower) return false;
    if (definition.savesPower && settings.budgetMode === 'exact') return false;
    return !definition.isObjective || settings.maxRounds === null;
  }

  /** Returns the scenarios that took the outer loop. */
  async solve(among: Uint8Array, given?: Float64Array): Promise<Uint8Array> {
    const { incumbents, state } = this;
    if (incumbents.definition.isObjective) among = await this.searchPlainly(among, given);
    const solved = solveOneTone(incumbents, among);
    solved.forEach((own, b) => own && (state.progress[b].isConverged = true));
    among = where(among, (b) => !solved[b]);
    const { settings, definition } = incumbents;
    for (const effort of this.isTiered ? EFFORTS.slice(0, EFFORTS.indexOf(settings.effort) + 1) : [settings.effort]) {
      await this.pursue(among, { ...settings, effort }, async (loop, some) => {
        loop.forget(some);
        if (definition.widensGap) return approachMargins(loop, some);
        const [priced, others] = [true, false].map((own) => where(some, (b) => this.isPriced(b) === own));
        if (priced.includes(1)) await loop.searchAtPrices(priced);
        await loop.run(others, 0, loop.effort.trials);
      });
      if (this.isTiered) state.warm = this.inUnits(incumbents.power);
    }
    return among;
  }

  /** Whether another goal may well meet minimum rates that scenario b misses, or find it a better answer. */
  isInDoubt(b: number): boolean {
    const { incumbents } = this;
    const { batch, settings, definition } = incumbents;
    if (incumbents.isShort(b)) return !isLinear(incumbents) && (isSmall(batch) || this.misses(b, FAR_MISS));
    if (settings.effort === 'fast' || this.isPriced(b)) return false;
    const { isTroubled } = this.state.progress[b];
    // Goals that count bits often end near each other, and seldom near the others. On one tone, the fair ones have one optimum.
    if (definition.unit !== 'bits') return isTroubled && isSmall(batch);
    return isTroubled || (isSmall(batch) && !(definition.isFair && batch.tones === 1));
  }

  /** Whether scenario b misses its minimum rates, but by less than this share of the bits. */
  misses(b: number, share: number): boolean {
    return this.incumbents.isShort(b) && this.incumbents.missed(b) < share;
  }

  /** Offers the answers of other goals. Where one is the best so far, the loop converges from it under this goal. */
  async takeOver(answers: Answers[], among: Uint8Array): Promise<void> {
    const { iterates, incumbents, state } = this;
    const taken = new Uint8Array(among.length);
    for (const { planner, among: theirs, power } of answers) {
      const shared = where(among, (b) => theirs[b]);
      if (planner === this || !shared.includes(1)) continue;
      incumbents.offerAnswers(power, shared).forEach((isBetter, b) => {
        if (isBetter) state.multipliers.adopt(b, planner.state.multipliers, incumbents.measured);
        taken[b] |= isBetter;
      });
    }
    await this.pursue(taken, incumbents.settings, (loop, some) => {
      iterates.write(some, 'best', this.inUnits(incumbents.power));
      return new OuterLoop(iterates, state, { ...loop.effort, patience: ADOPTED_PATIENCE }).resume(some, 0, 0);
    });
  }

  /** Under limits the loop stands in for the plain search. Like that it runs the efforts in turn, so that more never gives less. */
  private get isTiered(): boolean {
    const { batch, settings, definition } = this.incumbents;
    return Boolean(definition.isObjective && batch.limit && batch.tones > 1 && settings.maxRounds === null);
  }

  private inUnits(watts: Float64Array): Float32Array {
    return fromWatts(this.incumbents.batch, this.iterates.context.scales.unit, watts);
  }

  /** Whether the goal is linear in the bits and has no targets. On many tones, the users of a limit trade bands that no price shares out. */
  private isPriced(b: number): boolean {
    const { batch, settings, definition, targets } = this.incumbents;
    const isLinearInBits = !definition.isFair && !batch.ceilingBits && !targets.hasAny(b);
    return isLinearInBits && (batch.tones === 1 || !batch.limit) && settings.maxRounds === null;
  }

  /** The plain answer stands if it meets the minimum rates, nobody is held or at a ceiling, and no limit is shared. Returns the rest. */
  private async searchPlainly(among: Uint8Array, given?: Float64Array): Promise<Uint8Array> {
    const { iterates, incumbents, state } = this;
    const { batch, goal } = incumbents;
    // Under limits the plain answer is only the loop's start, which `given` watts could as well make worse. They still count.
    const start = batch.limit && !incumbents.hasDeadline ? undefined : given;
    const { power, converged } = await iterates.search(among, evenTermsOf(iterates.context), start);
    among.forEach((own, b) => own && (state.progress[b].isConverged = converged[b] > 0));
    const limited = where(among, (b) => hasLimits(batch, b));
    incumbents.offerUnconstrained(iterates.toWatts(power), among);
    const grouped = batch.limit && bestInGroups(batch);
    if (grouped) incumbents.offer(grouped.slice(), limited);
    state.warm = grouped ? this.inUnits(this.isTiered ? grouped : incumbents.power) : power;
    const isHeld = (b: number): unknown => limited[b] || goal.holds![b] || incumbents.reachesCeiling(b);
    return where(among, (b) => isHeld(b) || !incumbents.meetsMinimums(b));
  }

  /** Runs a loop for the smooth scenarios, and one for the others. It offers what `begin` finds, and goes on from there. */
  private async pursue(
    among: Uint8Array,
    settings: Settings,
    begin: (loop: OuterLoop, some: Uint8Array) => Promise<void>,
  ): Promise<void> {
    const { iterates, incumbents } = this;
    const { host, batch, chunk } = iterates.context;
    for (const isSmooth of [true, false]) {
      const some = where(among, (b) => chunk.smooth[b] > 0 === isSmooth);
      if (!some.includes(1)) continue;
      const loop = new OuterLoop(iterates, this.state, effortOf(iterates.context, settings, isSmooth));
      await begin(loop, some);
      if (!incumbents.definition.widensGap) await this.raiseTargets(loop, some);
      else await bracketMargins(loop, some, async (open) => host.marginsDb(batch, await this.offer(open)));
    }
  }

  /** Offers the best iterates, and returns their watts. A scenario that was stopped before any was judged has its last. */
  private async offer(among: Uint8Array): Promise<Float64Array> {
    const { iterates } = this;
    const unjudged = where(among, (b) => !this.state.progress[b].best);
    iterates.copy(unjudged, 'iterate', 'best');
    const watts = iterates.toWatts((await iterates.context.chunk.read(iterates.population('best'))).power);
    this.incumbents.offer(watts.slice(), among);
    solveOneTone(this.incumbents, among, watts);
    return watts;
  }

  /** Offers the best iterates, and aims higher where only rounding to whole bits leaves a user short. */
  private async raiseTargets(loop: OuterLoop, among: Uint8Array): Promise<void> {
    const { incumbents } = this;
    await this.offer(among);
    for (let raises = 1; incumbents.settings.wholeBits && raises <= MOST_RAISES; raises++) {
      among = where(among, (b) => this.state.progress[b].best?.isMet && incumbents.isShort(b));
      if (!among.includes(1) || this.iterates.context.deadline.reason()) return;
      among.forEach((own, b) => own && incumbents.raiseTargets(b, raises));
      await loop.resume(among, raises, loop.effort.fine);
      await this.offer(among);
    }
  }
}
