import { budgetPrices } from './budget-prices.js';
import { type Candidate, limitOf, priceOf, type Scenario } from './candidate.js';

/** A tone that is off steps as if it had this ratio of signal to interference, so that it can come back. */
const LEAST_SINR = 1e-6;
const BUDGET_ITERATIONS = 3;
const TINY = 1e-18;

/**
 * One iteration of SCALE (Papandriopoulos and Evans), for all users at once: each power becomes
 * weight · s/(I + s) / (price + λ). It multiplies powers where a round would switch them on or off, so rates follow
 * the weights continuously. Each budget's λ comes from Newton's method on 1/spent, and `fit` mends what that leaves.
 */
export function scaleStep(scenario: Scenario, candidate: Candidate): void {
  const { tones } = candidate;
  const powers = Array.from(budgetPrices(scenario, candidate), (guess, n) => {
    const budget = scenario.allowance[n] * tones.length;
    const sides = tones.map((tone) => ({
      stake: scenario.weight[n] * Math.max(LEAST_SINR, tone.power[n] / (tone.power[n] + tone.interference[n])),
      price: priceOf(scenario, tone, n) + TINY,
      limit: limitOf(scenario, tone, n),
    }));
    let multiplier = Math.max(0, guess);
    for (let i = 0; i < BUDGET_ITERATIONS; i++) {
      let [spent, slope] = [0, 0];
      for (const { stake, price, limit } of sides) {
        const power = stake / (price + multiplier);
        spent += Math.min(limit, power);
        if (power < limit) slope += power / (price + multiplier);
      }
      if (slope > 0) multiplier = Math.max(0, multiplier + (spent / budget) * ((spent - budget) / slope));
    }
    return sides.map(({ stake, price, limit }) => Math.min(limit, stake / (price + multiplier)));
  });
  tones.forEach(({ power }, t) => powers.forEach((own, n) => (power[n] = own[t])));
}
