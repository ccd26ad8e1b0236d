import { type Candidate, type ScenarioTerms, sumOverTones } from './candidate.js';

/** A common factor on all powers is the same as less noise, so it lowers no rate. Nothing rises if power has a price. */
export function amplify({ price, allowance }: ScenarioTerms, candidate: Candidate): void {
  const { tones } = candidate;
  let fullest = 0;
  allowance.forEach((own, n) => {
    const spent = sumOverTones(candidate, ({ power }) => power[n]);
    if (spent > 0) fullest = Math.max(fullest, price[n] > 0 ? 1 : spent / (own * tones.length));
    for (const { power, mask } of tones) if (power[n] > 0) fullest = Math.max(fullest, power[n] / mask[n]);
  });
  if (fullest > 0 && fullest < 1) for (const { power } of tones) power.forEach((own, n) => (power[n] = own / fullest));
}
