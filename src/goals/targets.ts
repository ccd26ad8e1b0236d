// Minimum rates, and the compromise when they cannot all be met.
import { shortfallOf, type Standing } from '../problem/goal-value.js';
import { maxSinrOf } from '../problem/scales.js';
import type { Batch } from '../problem/types.js';
import { waterFill } from '../problem/water-fill.js';

/** When targets are missed, 1% more rate for a user that is short is worth this many percent of the goal. */
const URGENCY = 1e4;
/** The same for a target that its user could not meet even alone. It must not cost the others theirs. */
const HOPELESS_URGENCY = 100;

/** Whether user n of a batch of one meets its minimum rate alone, at these watts on each tone or at a flat spectrum. */
function sufficesAlone(scenario: Batch, n: number, maxSinr: number, power?: Float64Array): boolean {
  const { tones, users, gain, noise, mask, budget, minBits, gap } = scenario;
  const flat = budget[n] / tones;
  // `excess` is a product of 1 + ratio, less 1, which saves most of the logarithms.
  let [bits, excess] = [0, 0];
  for (let k = 0, i = n; k < tones && bits < minBits[n]; k++, i += users) {
    const watts = Math.min(mask[i], power ? power[k] : flat);
    const ratio = Math.min(maxSinr, (watts * gain[i * users + n]) / (gap * noise[i]));
    excess += ratio + excess * ratio;
    if (excess < 1e100 && k < tones - 1) continue;
    bits += Math.log1p(excess) / Math.LN2;
    excess = 0;
  }
  return shortfallOf(minBits[n], bits) === 0;
}

/** Whether user n of a batch of one could meet its minimum rate if all others were silent. */
function isWithinReach(scenario: Batch, n: number, maxSinr: number): boolean {
  if (sufficesAlone(scenario, n, maxSinr)) return true;
  const { tones, users, gain, noise, mask, budget, gap } = scenario;
  const [power, interference, limit, price] = Array.from({ length: 4 }, () => new Float64Array(tones));
  for (let k = 0, i = n; k < tones; k++, i += users) {
    interference[k] = Math.min((gap * noise[i]) / gain[i * users + n], 1e100);
    limit[k] = Math.min(mask[i], budget[n], maxSinr * interference[k]);
  }
  const user = { weight: 1, budget: budget[n], isExact: false, guess: tones / budget[n] / 2 };
  waterFill({ interference, limit, price }, user, power);
  return sufficesAlone(scenario, n, maxSinr, power);
}

export interface Compromise extends Standing {
  /** 1 and the urgencies of the missed targets: how much the score moves for a share of rate. */
  urgency: number;
  /** The sum of the logarithms by which targets within reach are missed. */
  missed: number;
}

/** The minimum rates of one scenario. Arrays are [N]. */
export class Targets {
  /** Bits per symbol. It is 0 for a user that has none, or is unplugged. */
  readonly bits: Float64Array;
  readonly isHopeless: boolean[] = [];

  constructor(scenario: Batch, plugged: number[]) {
    this.bits = new Float64Array(scenario.users);
    for (const n of plugged) this.bits[n] = scenario.minBits[n];
    const maxSinr = maxSinrOf(scenario);
    for (let n = 0; n < scenario.users; n++)
      this.isHopeless.push(this.bits[n] > 0 && !isWithinReach(scenario, n, maxSinr));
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
      standing.urgency += this.urgencyOf(n);
      const missed = -Math.log(bits[n] / wanted[n] + 1e-30);
      standing.score -= this.urgencyOf(n) * missed;
      if (!this.isHopeless[n]) standing.missed += missed;
    }
    return standing;
  }
}
