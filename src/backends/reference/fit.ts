import { type Candidate, evaluate, type ScenarioTerms, sumOverTones } from './candidate.js';

/** Adds `missing` to user n's powers, or as much as fits. It goes to the tones in use if it can, so that rounding switches none on. */
function topUp(candidate: Candidate, n: number, missing: number): void {
  const room = sumOverTones(candidate, ({ mask, power }) => mask[n] - power[n]);
  const inUse = sumOverTones(candidate, ({ mask, power }) => Math.min(mask[n] - power[n], power[n]));
  const fitsInUse = inUse >= missing;
  const share = missing / Math.max(missing, fitsInUse ? inUse : room);
  for (const { mask, power } of candidate.tones) {
    const free = mask[n] - power[n];
    power[n] = Math.min(mask[n], power[n] + share * (fitsInUse ? Math.min(free, power[n]) : free));
  }
}

/** Moves each user's powers onto its mask and budget, and shares out what it leaves among its open tones. */
export function fit(scenario: ScenarioTerms, candidate: Candidate): void {
  const { tones } = candidate;
  scenario.allowance.forEach((allowance, n) => {
    for (const { mask, power } of tones) power[n] = Math.min(power[n], mask[n]);
    const budget = allowance * tones.length;
    const spent = sumOverTones(candidate, ({ power }) => power[n]);
    if (spent > budget) for (const { power } of tones) power[n] *= budget / spent;
    if (spent < budget && scenario.exact[n]) topUp(candidate, n, budget - spent);

    const left = scenario.exact[n] ? 0 : Math.max(0, budget - spent);
    const open = sumOverTones(candidate, ({ mask }) => Number(mask[n] > 0));
    for (const { mask, spare } of tones) spare[n] = mask[n] > 0 ? left / open : 0;
  });
  evaluate(scenario, candidate);
}
