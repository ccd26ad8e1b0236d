import { budgetPrices } from './budget-prices.js';
import { type Candidate, limitOf, priceOf, type Scenario } from './candidate.js';

/** A tone that is off steps as if it had this ratio of signal to interference, so that it can come back. */
const LEAST_SINR = 1e-6;
const MOST_ITERATIONS = 24;
const BUDGET_TOLERANCE = 1e-4;
const TINY = 1e-18;

/**
 * One iteration of SCALE (Papandriopoulos and Evans), for all users at once: each power becomes
 * weight · s/(I + s) / (price + λ). It multiplies powers where a round would switch them on or off, so rates follow
 * the weights continuously. Each budget's λ comes from Newton's method on 1/spent, within a bracket.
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
    let [low, high] = [0, sides.reduce((sum, { stake }) => sum + stake, 0) / Math.max(budget, TINY)];
    let multiplier = Math.max(0, Math.min(guess, high));
    for (let i = 0; i < MOST_ITERATIONS; i++) {
      let [spent, slope] = [0, 0];
      for (const { stake, price, limit } of sides) {
        const power = stake / (price + multiplier);
        spent += Math.min(limit, power);
        if (power < limit) slope += power / (price + multiplier);
      }
      const excess = spent - budget;
      if (Math.abs(excess) <= BUDGET_TOLERANCE * budget || (excess < 0 && multiplier === 0)) break;
      if (excess > 0) low = multiplier;
      else high = multiplier;
      const newton = multiplier + (spent / budget) * (excess / slope);
      multiplier = newton > low && newton < high ? newton : i === 0 && excess < 0 ? 0 : (low + high) / 2;
    }
    return sides.map(({ stake, price, limit }) => Math.min(limit, stake / (price + multiplier)));
  });
  tones.forEach(({ power }, t) => powers.forEach((own, n) => (power[n] = own[t])));
}
