// Raises the lowest share of the minimum rates, whatever the goal. That restores feasibility, and finds margins.
import { lowestShare } from '../../model/goals/lowest-share.js';
import type { Effort } from './efforts.js';
import { type Iterates, where } from './iterates.js';
import { Multipliers } from './multipliers.js';
import { OuterLoop } from './outer-loop.js';
import type { Targets } from '../../model/goals/targets.js';

/** Widenings of the SNR gap are logarithms. A margin is bracketed to 0.15 dB, and one estimate moves by 20 dB at most. */
const RESOLUTION = 0.0345;
const MOST_MOVE = 4.6;
/** Moves of the gap before the first trial, and after it. */
const ESTIMATES = 4;
const MOST_PROBES = 24;
/** Beyond 100 dB, float32 backends would take tones for dead. */
const MOST_WIDENING = 23;

export class Restoration {
  readonly loop: OuterLoop;
  private readonly shares: Float64Array;

  constructor(
    private readonly iterates: Iterates,
    private readonly targets: Targets,
    private readonly effort: Effort,
  ) {
    const { batch } = iterates.context;
    this.shares = targets.wanted.slice();
    const none = new Float64Array(this.shares.length);
    const multipliers = new Multipliers(batch, lowestShare(batch.users, this.shares), targets, none);
    this.loop = new OuterLoop(iterates, multipliers, effort);
  }

  /** The lowest share that a scenario's best iterate has. */
  levelOf(b: number): number {
    return Math.exp(this.loop.progress[b].best?.score ?? -Infinity);
  }

  /** Goes on from the best iterate, and then tries other starts for as long as the level falls narrowly short of 1. */
  private async raise(among: Uint8Array, first: number, trials: number, mayRestart = among): Promise<void> {
    const { loop, effort } = this;
    await loop.resume(among, first, effort.fine);
    await loop.run(
      mayRestart,
      first,
      trials,
      (b) => this.levelOf(b) < 1 && (this.levelOf(b) > 1 - effort.nearMiss || loop.progress[b].doubts > 0),
    );
  }

  /** Looks for powers that meet all targets within their users' reach, at the problem's own gap. */
  async meetTargets(among: Uint8Array, from: Multipliers): Promise<void> {
    const { iterates, targets, shares } = this;
    const { users } = iterates.context.batch;
    shares.forEach((_, i) => {
      if (among[Math.floor(i / users)]) shares[i] = targets.isHopeless(i) ? 0 : targets.wanted[i];
    });
    iterates.widen(among, () => 0);
    among.forEach((own, b) => own && this.loop.multipliers.restore(b, from));
    await this.raise(among, 0, this.effort.restorations);
  }

  /** Newton's estimate of the widening at which the weighted sums of the last iterate's bits and of the targets agree. */
  private rootOf(b: number): number {
    const { measured, widening, context } = this.iterates;
    const { users, maxBitsPerTone } = context.batch;
    const { weight } = this.loop.multipliers;
    let [carried, promised, slope] = [Number.MIN_VALUE, 0, 0];
    for (let i = b * users; i < (b + 1) * users; i++) {
      if (!this.shares[i]) continue;
      carried += weight[i] * measured.bits[i];
      promised += weight[i] * this.shares[i];
      // A tone at the cap has no slope, and yet a wider gap comes to cost it bits.
      slope += weight[i] * Math.max(measured.slope[i], measured.bits[i] / (1 + maxBitsPerTone));
    }
    // Bits are convex in the widening, so both forms err towards no move.
    const move = ((carried > promised ? 1 - promised / carried : Math.log(carried / promised)) * carried) / slope;
    return widening[b] + (Math.max(-MOST_MOVE, Math.min(move, MOST_MOVE)) || 0);
  }

  /**
   * Finds the widest gaps at which the level is 1. Each lies between the widest margin of any iterate, which `offer`
   * returns in dB for the best ones, and a gap at which the level could not be raised to 1.
   */
  async findMargins(among: Uint8Array, offer: (among: Uint8Array) => Promise<Float64Array>): Promise<void> {
    const { iterates, loop, effort } = this;
    const { widening, context } = iterates;
    const one = await loop.start(among, 0, 'rounds');
    for (let estimate = 0; estimate < ESTIMATES; estimate++) {
      if (estimate > 0) await loop.steer(one, among, 'rounds', 2);
      iterates.widen(among, (b) => this.rootOf(b));
    }
    loop.forget(among);
    await loop.run(among, 0, effort.trials, (_, trial) => trial < effort.trials);

    const [low, high, stride] = [-Infinity, Infinity, RESOLUTION / 2].map((own) => widening.map(() => own));
    for (let probe = 1; probe <= MOST_PROBES; probe++) {
      const margins = await offer(among);
      among = where(among, (b) => {
        low[b] = Math.max(low[b], (margins[b] * Math.LN10) / 10);
        if (probe > 1 && this.levelOf(b) >= 1) stride[b] *= 2;
        else if (probe > 1) high[b] = widening[b];
        if (high[b] < low[b]) high[b] = Infinity;
        return loop.progress[b].best && high[b] - low[b] > 1.01 * RESOLUTION && Math.abs(low[b]) < MOST_WIDENING;
      });
      if (!among.includes(1) || context.deadline.reason()) return;
      among.forEach((own, b) => own && loop.multipliers.restore(b));
      iterates.widen(among, (b) => {
        const hoped = Math.min(Math.max(this.rootOf(b) - low[b], stride[b]), MOST_MOVE);
        return low[b] + Math.max(RESOLUTION, Math.min(hoped, (high[b] - low[b]) / 2));
      });
      // Only a failure that would close the bracket is worth other starts.
      const closing = where(among, (b) => widening[b] - low[b] < 3 * RESOLUTION);
      await this.raise(among, 4 * probe, effort.restorations - 2, closing);
    }
  }
}
