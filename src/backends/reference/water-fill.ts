import { waterFill as waterFillUser } from '../../model/water-fill.js';
import { budgetPrices } from './budget-prices.js';
import { type Candidate, copyVariables, limitOf, priceOf, type Scenario } from './candidate.js';

/** All users move at once, each as if the others stayed, so the result may be lower than `best`. */
export function waterFill(scenario: Scenario, best: Candidate, into: Candidate): void {
  const { tones } = best;
  const power = new Float64Array(tones.length);
  into.tones.forEach((tone, t) => copyVariables(tones[t], tone));
  budgetPrices(scenario, best).forEach((guess, n) => {
    const channel = {
      interference: Float64Array.from(tones, (tone) => tone.interference[n]),
      price: Float64Array.from(tones, (tone) => priceOf(scenario, tone, n)),
      limit: Float64Array.from(tones, (tone) => limitOf(scenario, tone, n)),
    };
    const budget = scenario.allowance[n] * tones.length;
    waterFillUser(channel, { weight: scenario.weight[n], budget, isExact: scenario.exact[n] > 0, guess }, power);
    into.tones.forEach((tone, t) => (tone.power[n] = power[t]));
  });
}
