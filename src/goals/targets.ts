// Minimum rates, and the compromise when they cannot all be met.
import { shortfallOf, type Standing } from '../problem/goal-value.js';
import { maxSinrOf } from '../problem/scales.js';
import type { Batch } from '../problem/types.js';
import { waterFill } from '../problem/water-fill.js';

/** When targets are missed, 1% more rate for a user that is short is worth this many percent of the goal. */
const URGENCY = 1e4;
/** The same for a target that its user could not meet even alone. It must not cost the others theirs. */
const HOPELESS_URGENCY = 100;

/** Whether user n of a batch of one could meet its minimum rate if all others were silent. */
function isWithinReach(scenario: Batch, n: number): boolean {
  const { tones, users, gain, noise, mask, budget, minBits, gap } = scenario;
  const maxSinr = maxSinrOf(scenario);
  const interferenceOn = (k: number): number => (gap * noise[k * users + n]) / gain[(k * users + n) * users + n];
  const suffices = (powerOn: (k: number) => number): boolean => {
    let [bits, product] = [0, 1];
    for (let k = 0; k < tones && bits < minBits[n]; k++) {
      product *= 1 + Math.min(maxSinr, Math.min(mask[k * users + n], powerOn(k)) / interferenceOn(k));
      if (product < 1e30 && k < tones - 1) continue;
      bits += Math.log2(product);
      product = 1;
    }
    return shortfallOf(minBits[n], bits + tones * Number.EPSILON) === 0;
  };
  if (suffices(() => budget[n] / tones)) return true;
  const power = new Float64Array(tones);
  const interference = power.map((_, k) => Math.min(interferenceOn(k), 1e100));
  const limit = power.map((_, k) => Math.min(mask[k * users + n], budget[n], maxSinr * interference[k]));
  const channel = { interference, limit, price: new Float64Array(tones) };
  waterFill(channel, { weight: 1, budget: budget[n], isExact: false, guess: tones / budget[n] / 2 }, power);
  return suffices((k) => power[k]);
}

export interface Compromise extends Standing {
  /** The highest urgency of a missed target, or 1: how much the score moves for a share of rate. */
  urgency: number;
  /** The sum of the logarithms by which targets within reach are missed. */
  missed: number;
}

/** The minimum rates of one scenario. Arrays are [N]. */
export class Targets {
  /** Bits per symbol. It is 0 for a user that has none, or is unplugged. */
  readonly bits: Float64Array;
  readonly isHopeless: boolean[];

  constructor(scenario: Batch, plugged: number[]) {
    this.bits = new Float64Array(scenario.users);
    for (const n of plugged) this.bits[n] = scenario.minBits[n];
    this.isHopeless = Array.from(this.bits, (bits, n) => bits > 0 && !isWithinReach(scenario, n));
  }

  urgencyOf(n: number): number {
    return this.isHopeless[n] ? HOPELESS_URGENCY : URGENCY;
  }

  /** What is missed of `wanted` costs its logarithm, so users that are short share the loss in proportion. */
  standingOf(bits: Float64Array, merit: number, wanted = this.bits): Compromise {
    const standing = { isMet: true, score: Math.log(merit + Number.MIN_VALUE), urgency: 1, missed: 0 };
    for (let n = 0; n < bits.length; n++) {
      if (shortfallOf(wanted[n], bits[n]) === 0) continue;
      standing.isMet &&= this.isHopeless[n];
      standing.urgency = Math.max(standing.urgency, this.urgencyOf(n));
      const missed = -Math.log(bits[n] / wanted[n] + 1e-30);
      standing.score -= this.urgencyOf(n) * missed;
      if (!this.isHopeless[n]) standing.missed += missed;
    }
    return standing;
  }
}
