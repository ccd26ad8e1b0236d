// Chooses how to divide a box that its relaxation could not prune. `excess` is how far the relaxation's last bound lies
// above what would prune it, so wherever one user's term falls by more than that, the box can be cut without a search.
import type { Box } from './box.js';
import type { Relaxation } from './relaxation.js';
import type { Terms, Tone } from './tone.js';

/**
 * A quiet user is split where it has this share of its credited nats, or at this SINR if that is less. Halving or
 * doubling either costs up to half as many nodes again, on DSL binders and wireless links alike.
 */
const QUIET_SHARE = 0.22;
const MOST_QUIET_SINR = 4;
/** A wide interval of power is held to cause this share of the excess, so that in the end every interval is split. */
const POWER_SHARE = 0.02;

/** One child has the interval up to `below`, and the other that from `above` on. Either may be empty. */
export class Split {
  /** Where the interval's ends lie in `Box.stored`. */
  lowAt = 0;
  highAt = 0;
  below = 0;
  above = 0;
  /** The tone's value at the relaxation's iterate. */
  value = 0;

  constructor(
    private readonly box: Box,
    private readonly relaxation: Relaxation,
  ) {}

  /** Makes loud each quiet user whose credit the box cannot do without, and tells whether there was one. */
  raiseQuiet({ weight, price }: Terms, excess: number): boolean {
    const { liveCount, sinrLow } = this.box;
    const { order, loud, credit, cost } = this.relaxation;
    let isRaised = false;
    for (let i = loud; i < liveCount; i++) {
      const n = order[i];
      const needed = credit[n] - excess;
      if (!(needed > 0 && price[n] >= 0)) continue;
      const least = Math.expm1((needed + cost[n] * Math.expm1(needed / weight[n])) / weight[n]);
      if (!(least > sinrLow[n])) continue;
      sinrLow[n] = least;
      isRaised = true;
    }
    return isRaised;
  }

  /** Takes the interval on which the relaxation errs most. */
  choose({ users, cap }: Tone, { weight, price }: Terms, excess: number): void {
    const { liveCount, power, powerLow, powerHigh, sinrLow, sinrHigh } = this.box;
    const { order, loud, credit, sinr, residual, slope, chord, logLow, logHigh, natsLow } = this.relaxation;
    let worst = -Infinity;
    let user = 0;
    let at = 0;
    let isPower = false;
    this.value = 0;
    for (let i = 0; i < loud; i++) {
      const n = order[i];
      const nats = weight[n] * Math.log1p(Math.min(cap, sinr[n]));
      this.value += nats - price[n] * power[n];
      // The chord errs most where the rate has its slope.
      const peak = chord[n] / (weight[n] - chord[n]);
      const x = Math.log(peak);
      const isInside = x > logLow[n] && x < logHigh[n];
      const widest = isInside ? natsLow[n] + chord[n] * (x - logLow[n]) - weight[n] * Math.log1p(peak) : 0;
      // Where the iterate has strayed from the interval of SINR, dividing that interval mends only part of the error.
      const above = Math.max(0, credit[n] - nats);
      const isAcrossCap = sinr[n] > cap && sinrLow[n] < cap && sinrHigh[n] > cap;
      const tilt = Math.abs(slope[n] - chord[n]) * (logHigh[n] - logLow[n]);
      const mendable = isAcrossCap ? above : Math.min(above, widest + tilt);
      const error = mendable + widest / 2;
      if (error > worst) {
        worst = error;
        user = n;
        at = isAcrossCap ? cap : isInside ? peak : Math.exp((logLow[n] + logHigh[n]) / 2);
        isPower = false;
      }
      const powerError = (price[n] < 0 ? residual[n] : 0) + POWER_SHARE * excess * (1 - powerLow[n] / powerHigh[n]);
      if (powerError > worst && powerHigh[n] > powerLow[n]) {
        worst = powerError;
        user = n;
        at = Math.sqrt(powerLow[n]) * Math.sqrt(powerHigh[n]);
        isPower = true;
      }
    }
    let isQuiet = false;
    for (let i = loud; i < liveCount; i++) {
      const n = order[i];
      if (!(credit[n] > worst)) continue;
      worst = credit[n];
      user = n;
      at = Math.min(MOST_QUIET_SINR, Math.expm1(QUIET_SHARE * Math.log1p(sinr[n] || sinrHigh[n])));
      isPower = false;
      isQuiet = true;
    }
    this.lowAt = (isPower ? 2 * users : 0) + user;
    this.highAt = this.lowAt + users;
    this.below = this.above = at;
    if (!isPower && !isQuiet) this.widen(user, weight[user], excess);
  }

  /** A loud user's rate less its line is convex in x, so the part around the split that it rules out is one interval. */
  private widen(n: number, weight: number, excess: number): void {
    const { slope, logLow, logHigh, natsLow, natsHigh } = this.relaxation;
    const x = Math.log(this.below);
    const low = natsLow[n] - slope[n] * logLow[n];
    const high = natsHigh[n] - slope[n] * logHigh[n];
    const middle = weight * Math.log1p(this.below) - slope[n] * x;
    const needed = Math.max(low, high) - excess;
    if (!(middle < needed)) return;
    this.below = low > needed ? Math.exp(logLow[n] + ((x - logLow[n]) * (low - needed)) / (low - middle)) : -1;
    this.above =
      high > needed ? Math.exp(logHigh[n] + ((x - logHigh[n]) * (high - needed)) / (high - middle)) : Infinity;
  }
}
