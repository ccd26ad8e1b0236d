import type { Ascent } from '../backend.js';
import { NO_TONE } from '../schedule.js';
import { type Candidate, createTone, evaluate, type ScenarioTerms, type Tone } from './candidate.js';
import { step } from './step.js';

/** The partner of a tone that steps alone: no power fits on it. */
function closedTone(users: number): Tone {
  const noise = new Float64Array(users).fill(1);
  return createTone({ cross: new Float64Array(users * users), noise, mask: new Float64Array(users) });
}

/** Round number `round` of an ascent, on `pairs`. Inside a pair the users step in turn. */
export function ascend(
  scenario: ScenarioTerms,
  candidate: Candidate,
  ascent: Ascent,
  round: number,
  pairs: Uint32Array,
): void {
  const { tones, objective } = candidate;
  const users = scenario.weight.length;
  for (let i = 0; i < pairs.length; i += 2) {
    const partner = pairs[i + 1] === NO_TONE ? closedTone(users) : tones[pairs[i + 1]];
    for (let n = 0; n < users; n++) {
      for (let j = 0; j < ascent.approximations; j++) {
        step(scenario, tones[pairs[i]], partner, n, ascent.ceilings[round] ?? Infinity);
      }
    }
  }
  evaluate(scenario, candidate);
  const change = candidate.objective - objective;
  const gain = round < ascent.settling ? Math.abs(change) : change;
  candidate.converged = round >= ascent.untested && gain <= ascent.tolerance * Math.abs(candidate.objective);
}
