import { budgetPrices } from './budget-prices.js';
import { type Candidate, copyVariables, natsOf, type Scenario, type Tone } from './candidate.js';

/** Each pass over the tones applies this share of the stiffness. Soft passes let through trades that take two tones. */
export const MIX_PASSES = [1 / 4, 1, 1];

/**
 * Recombination for a goal that is concave in the rates. Moving user n's nats by d from those of `best` costs
 * stiffness[n]·d²/2, so tones that are alike do not all change hands at once. Each tone in turn takes its best choice.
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
      const netValue = (tone: Tone): number =>
        rest.reduce(
          (net, nats, n) =>
            net - prices[n] * tone.power[n] - (share / 2) * stiffness[n] * (nats + natsOf(scenario, tone, n)) ** 2,
          tone.value,
        );
      const values = [best, ...others].map(({ tones }) => netValue(tones[t]));
      chosen[t] = [best, ...others][values.indexOf(Math.max(...values))].tones[t];
      rest.forEach((nats, n) => (moved[n] = nats + natsOf(scenario, chosen[t], n)));
    });
  }
  into.tones.forEach((tone, t) => copyVariables(chosen[t], tone));
}
