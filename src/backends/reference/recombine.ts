import { budgetPrices } from './budget-prices.js';
import { type Candidate, copyVariables, type Scenario, type Tone } from './candidate.js';

/** Only the budgets tie tones together. With a price on those, each tone can come from whichever candidate does best on it. */
export function recombine(scenario: Scenario, best: Candidate, others: Candidate[], into: Candidate): void {
  const prices = budgetPrices(scenario, best);
  const netValue = ({ value, power }: Tone): number => prices.reduce((net, price, n) => net - price * power[n], value);
  into.tones.forEach((tone, t) => {
    let chosen = best.tones[t];
    for (const { tones } of others) if (netValue(tones[t]) > netValue(chosen)) chosen = tones[t];
    copyVariables(chosen, tone);
  });
}
