import { budgetPrices } from './budget-prices.js';
import { type Candidate, copyVariables, natsOf, type Scenario, type Tone } from './candidate.js';

/** Each pass over the tones applies this share of the stiffness. Soft passes let through trades that take two tones. */
export const MIX_PASSES = [1 / 4, 1, 1];

/** A penalty's slope stops at this share of the weight, so more nats are always worth something. */
const MOST_PENALTY_SLOPE = 15 / 16;

/** It is stiffness·d²/2 for a change d, until it is as steep as it may be. */
function penaltyOf(change: number, stiffness: number, weight: number): number {
  const bounded = Math.min(change, (MOST_PENALTY_SLOPE * weight) / (stiffness + 1e-25));
  return stiffness * bounded * (change - bounded / 2);
}

/**
 * Recombination for a goal that is concave in the rates. Moving a user's nats from those of `best` has a penalty, so
 * tones that are alike do not all change hands at once. Each tone in turn takes its best choice.
 */
export function mix(
  scenario: Scenario,
  best: Candidate,
  others: Candidate[],
  into: Candidate,
  stiffness: Float32Array,
): void {
  const prices = budgetPrices(scenario, best);
  const chosen = best.tones.slice();
  const moved = new Float64Array(stiffness.length);
  for (const share of MIX_PASSES) {
    chosen.forEach((held, t) => {
      const rest = moved.map((nats, n) => nats - natsOf(scenario, held, n));
      const costOf = (tone: Tone, n: number): number =>
        prices[n] * tone.power[n] +
        penaltyOf(rest[n] + natsOf(scenario, tone, n), share * stiffness[n], scenario.weight[n]);
      const choices = [best, ...others].map(({ tones }) => tones[t]);
      const values = choices.map((tone) => rest.reduce((net, _, n) => net - costOf(tone, n), tone.value));
      chosen[t] = choices[values.indexOf(Math.max(...values))];
      rest.forEach((nats, n) => (moved[n] = nats + natsOf(scenario, chosen[t], n)));
    });
  }
  into.tones.forEach((tone, t) => copyVariables(chosen[t], tone));
}
