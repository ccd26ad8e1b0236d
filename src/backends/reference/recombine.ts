import { budgetPrices, netValue } from './budget-prices.js';
import { type Candidate, copyVariables, type ScenarioTerms } from './candidate.js';

/** Only the budgets tie tones together. With a price on those, each tone can come from whichever candidate does best on it. */
export function recombine(scenario: ScenarioTerms, best: Candidate, others: Candidate[], into: Candidate): void {
  const prices = budgetPrices(scenario, best);
  into.tones.forEach((tone, t) => {
    let chosen = best.tones[t];
    for (const { tones } of others) if (netValue(prices, tones[t]) > netValue(prices, chosen)) chosen = tones[t];
    copyVariables(chosen, tone);
  });
}
