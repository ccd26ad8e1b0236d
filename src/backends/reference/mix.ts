import type { Penalty } from '../backend.js';
import { budgetPrices, netValue } from './budget-prices.js';
import { type Candidate, copyVariables, natsOf, type ScenarioTerms, type Tone } from './candidate.js';

/** Each pass over the tones applies this share of the stiffness. Soft passes let through trades that take two tones. */
export const MIX_PASSES = [1 / 4, 1, 1];

/** A tone changes only to gain this share of its value. Most smaller gains are the same optimum, a round further on. */
export const LEAST_MIX_GAIN = 1e-3;

/** It is stiffness·x²/2, until it is as steep as it may be. */
function penaltyOf(x: number, stiffness: number, steepest: number): number {
  const bounded = Math.min(x, steepest / (stiffness + 1e-25));
  return stiffness * bounded * (x - bounded / 2);
}

/**
 * Recombination for a goal that is concave in the rates. Each user's nats have a penalty, so tones that are alike do not
 * all change hands at once. Each tone in turn takes its best choice.
 */
export function mix(
  scenario: ScenarioTerms,
  best: Candidate,
  others: Candidate[],
  into: Candidate,
  { stiffness, steepest, lack }: Penalty,
): void {
  const prices = budgetPrices(scenario, best);
  const chosen = best.tones.slice();
  const surplus = Float64Array.from(lack, (nats) => -nats);
  for (const share of MIX_PASSES) {
    chosen.forEach((held, t) => {
      const rest = surplus.map((nats, n) => nats - natsOf(scenario, held, n));
      const valueOf = (tone: Tone): number =>
        rest.reduce(
          (net, nats, n) => net - penaltyOf(nats + natsOf(scenario, tone, n), share * stiffness[n], steepest[n]),
          netValue(prices, tone),
        );
      let highest = valueOf(held) + LEAST_MIX_GAIN * Math.abs(netValue(prices, best.tones[t]));
      for (const { tones } of [best, ...others]) {
        const value = valueOf(tones[t]);
        if (value > highest) [chosen[t], highest] = [tones[t], value];
      }
      rest.forEach((nats, n) => (surplus[n] = nats + natsOf(scenario, chosen[t], n)));
    });
  }
  into.tones.forEach((tone, t) => copyVariables(chosen[t], tone));
}
