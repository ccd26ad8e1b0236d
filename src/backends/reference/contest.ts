import { type Candidate, type ScenarioTerms, sumOverTones, valueAlone } from './candidate.js';

/**
 * Whether sharing tones gains little: each tone's best user alone would have `share` of the objective, at the power that it
 * can afford if all users have equally many tones. Users then drown each other, and each way to choose is a local optimum.
 */
export function isContested(scenario: ScenarioTerms, candidate: Candidate, share: number): boolean {
  const alone = sumOverTones(candidate, (tone) =>
    tone.power.reduce((most, _, n) => Math.max(most, valueAlone(scenario, tone, n, tone.power.length)), 0),
  );
  return alone >= share * candidate.objective;
}
