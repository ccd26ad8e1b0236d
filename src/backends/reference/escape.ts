import { type Escape, NOBODY, QUIET } from '../backend.js';
import { type Candidate, copyVariables, type ScenarioTerms, valueAlone } from './candidate.js';

/** A user is weak on a tone if it has less than this share of the flat level, or of its mask where that is lower. */
export const WEAK = 0.5;

/** The one whose turn it is. Successive turns go through them all. */
function choose(eligible: number[], turn: number, offset: number): number {
  return turn === NOBODY || eligible.length === 0 ? NOBODY : eligible[(turn + offset) % eligible.length];
}

/** Unless they are ranked, successive tones go through the users too. */
export function escape(scenario: ScenarioTerms, { tones }: Candidate, into: Candidate, move: Escape): void {
  const { shift, silence, raise, isRanked, others, first = 0, stride = 1 } = move;
  into.tones.forEach((tone, t) => {
    if (t % stride !== first) return copyVariables(tones[t], tone);
    copyVariables(tones[t - shift] ?? tones[t], tone);
    const { power, mask } = tone;
    const loud = [...power.keys()].filter((n) => power[n] > QUIET);
    const weak = [...power.keys()].filter((n) => power[n] < WEAK * Math.min(1, mask[n]));
    if (isRanked) weak.sort((n, m) => valueAlone(scenario, tone, m) - valueAlone(scenario, tone, n));
    const [silenced, raised] = [choose(loud, silence, t), choose(weak, raise, isRanked ? 0 : t)];
    power.forEach((own, n) => (power[n] = n === raised ? stride : n === silenced ? 0 : own * others));
  });
}
