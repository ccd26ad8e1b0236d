import { type Candidate, type ScenarioTerms, sumOverTones, type Tone, valueAlone } from './candidate.js';

/** Two users whose couplings multiply to more than this drown each other, in whatever units each has its power. */
export const DROWNING = 1 / 4;

/** The value alone of the tone's best user among those that drown another and are drowned by it. */
function stakeOf(scenario: ScenarioTerms, tone: Tone): number {
  const { cross, power } = tone;
  const users = power.length;
  const hasRival = (n: number): boolean =>
    power.some((_, m) => m !== n && cross[n * users + m] * cross[m * users + n] > DROWNING);
  return power.reduce((most, _, n) => (hasRival(n) ? Math.max(most, valueAlone(scenario, tone, n)) : most), 0);
}

/** Of two users that drown each other only one should have the tone, and either choice is a local optimum. */
export function isContested(scenario: ScenarioTerms, candidate: Candidate, share: number): boolean {
  return sumOverTones(candidate, (tone) => stakeOf(scenario, tone)) >= share * candidate.objective;
}
