// Decides which runs of the outer loop each scenario gets: for its own goal, for others, and to restore its targets.
import { type Pursuit, sum } from '../../model/goals/goal.js';
import { goalOf } from '../../model/goals/index.js';
import { GOALS } from '../../model/settings.js';
import type { Incumbents } from '../incumbents.js';
import type { Effort } from './efforts.js';
import { type Iterates, where } from './iterates.js';
import { Multipliers } from './multipliers.js';
import { isLinear, solveOneTone } from './one-tone.js';
import { FEW_TONES, OuterLoop } from './outer-loop.js';
import { Restoration } from './restoration.js';

/** How often the targets are raised by what rounding to whole bits lost of them. */
const MOST_RAISES = 4;
/** A scenario that lacks this many times a near miss is not worth restoring. */
const FAR_MISS = 5;

export class Planner {
  /** For the scenarios' own goal. */
  readonly loop: OuterLoop;
  private readonly restoration: Restoration;

  constructor(
    private readonly iterates: Iterates,
    private readonly incumbents: Incumbents,
    private readonly effort: Effort,
  ) {
    this.restoration = new Restoration(iterates, incumbents.targets, effort);
    this.loop = incumbents.definition.widensGap ? this.restoration.loop : this.loopFor(incumbents.goal);
  }

  async solve(among: Uint8Array): Promise<void> {
    const { loop, restoration, incumbents, effort } = this;
    const { host, batch, settings, deadline } = this.iterates.context;
    if (loop !== restoration.loop) await this.pursue(among);
    else await restoration.findMargins(among, async (some) => host.marginsDb(batch, await this.offer(loop, some)));

    for (let raises = 0; raises <= (settings.wholeBits ? MOST_RAISES : 0) && !deadline.reason(); raises++) {
      among = where(among, (b) => loop.progress[b].best && incumbents.isShort(b) && (raises === 0 || this.isMet(b)));
      if (raises > 0) {
        among.forEach((own, b) => own && incumbents.raiseTargets(b, raises));
        await this.resume(among, raises, effort.fine);
      }
      const isNear = (b: number): boolean => incumbents.missed(b) < FAR_MISS * effort.nearMiss;
      if (!isLinear(incumbents)) await this.restore(where(among, (b) => !this.isMet(b) && isNear(b)));
    }
  }

  private loopFor(goal: Pursuit): OuterLoop {
    const { batch, targets } = this.incumbents;
    return new OuterLoop(this.iterates, new Multipliers(batch, goal, targets, targets.wanted), this.effort);
  }

  /** Whether the loop's best iterate carries the bits that are aimed at, before any rounding to whole ones. */
  private isMet(b: number): boolean {
    const { loop, restoration } = this;
    if (loop !== restoration.loop) return Boolean(loop.progress[b].best?.isMet);
    return this.iterates.widening[b] >= 0 && restoration.levelOf(b) >= 1;
  }

  /** Offers the best iterates of a loop, and returns their watts. One that was stopped before any was judged has its last. */
  private async offer({ progress }: OuterLoop, among: Uint8Array): Promise<Float64Array> {
    const unjudged = where(among, (b) => !progress[b].best);
    this.iterates.copy(unjudged, 'iterate', 'best');
    const watts = await this.iterates.readBest();
    this.incumbents.offer(watts.slice(), among);
    solveOneTone(this.incumbents, among, watts);
    return watts;
  }

  private async resume(among: Uint8Array, trial: number, generations: number): Promise<void> {
    if (this.loop === this.restoration.loop || !among.includes(1)) return;
    await this.loop.resume(among, trial, generations);
    await this.offer(this.loop, among);
  }

  /** Offers what another loop has found, and where that `isMet`, converges from there under the scenarios' own goal. */
  private async takeOver(other: OuterLoop, among: Uint8Array, isMet: (b: number) => unknown): Promise<void> {
    const { loop, iterates } = this;
    await this.offer(other, among);
    const met = where(among, (b) => loop !== this.restoration.loop && isMet(b));
    met.forEach((own, b) => own && loop.multipliers.adopt(b, other.multipliers, iterates.measured));
    await this.resume(met, 0, 0);
  }

  /** Runs the fair goals as each would run alone. Where single tones decide, they share them out in other ways. */
  private async consult(among: Uint8Array): Promise<void> {
    const { batch, settings, definition, plugged } = this.incumbents;
    for (const goal of GOALS.map(goalOf).filter((each) => each.isFair && each !== definition)) {
      if (!among.includes(1) || this.iterates.context.deadline.reason()) return;
      const other = this.loopFor(goal.pursue(batch, plugged, settings));
      await other.run(among, 0, this.effort.trials);
      await this.takeOver(other, among, (b) => other.progress[b].best?.isMet);
    }
  }

  private async pursue(among: Uint8Array): Promise<void> {
    const { loop, effort } = this;
    const { batch, settings, definition, targets } = this.incumbents;
    // On many tones, the users of a limit trade bands that no price shares out. `maxRounds` leaves no room for a search.
    const isPriced =
      !definition.isFair && !batch.ceilingBits && (batch.tones === 1 || !batch.limit) && settings.maxRounds === null;
    const priced = where(among, (b) => isPriced && sum(targets.bits, batch.users, b) === 0);
    const others = where(among, (b) => !priced[b]);
    if (priced.includes(1)) await loop.searchAtPrices(priced);
    await loop.run(others, 0, effort.trials);
    await this.offer(loop, among);
    if (batch.tones > 1 && effort.restarts > 0 && !definition.savesPower)
      await this.consult(where(others, (b) => loop.progress[b].isTroubled || batch.tones <= FEW_TONES));
  }

  /** Looks for any powers that meet the targets. */
  private async restore(among: Uint8Array): Promise<void> {
    const { restoration } = this;
    if (!among.includes(1)) return;
    await restoration.meetTargets(among, this.loop.multipliers);
    await this.takeOver(restoration.loop, among, (b) => restoration.levelOf(b) >= 1);
  }
}
