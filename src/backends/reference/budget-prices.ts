import {
  AT_LIMIT,
  type Candidate,
  limitOf,
  priceOf,
  type ScenarioTerms,
  sumOverTones,
  type Tone,
} from './candidate.js';

/** A user that spends less than this share of its budget is not held back by it. */
export const BINDING_SHARE = 0.98;

/**
 * The multiplier of each user's budget, [N]: its marginal gain on the tones where its power is free to rise, averaged by
 * power. It is 0 for a user with budget to spare, and negative only for one that has to spend it.
 */
export function budgetPrices(scenario: ScenarioTerms, candidate: Candidate): Float64Array {
  return Float64Array.from(scenario.weight, (weight, n) => {
    let [free, gain] = [0, 0];
    for (const tone of candidate.tones) {
      const power = tone.power[n];
      if (power >= AT_LIMIT * limitOf(scenario, tone, n)) continue;
      free += power;
      gain += power * (weight / (tone.interference[n] + power) - priceOf(scenario, tone, n));
    }
    const spent = sumOverTones(candidate, ({ power }) => power[n]);
    if (free === 0 || spent < BINDING_SHARE * scenario.allowance[n] * candidate.tones.length) return 0;
    return scenario.exact[n] ? gain / free : Math.max(0, gain / free);
  });
}

/** A tone's value, less its powers at the budgets' prices. */
export function netValue(prices: ReturnType<typeof budgetPrices>, { value, power }: Tone): number {
  let net = value;
  prices.forEach((price, n) => (net -= price * power[n]));
  return net;
}
