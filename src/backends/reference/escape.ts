import { type Escape, NOBODY, QUIET } from '../backend.js';
import { type Candidate, copyVariables } from './candidate.js';

/** A user is weak on a tone if it has less than this share of the flat level, or of its mask where that is lower. */
const WEAK = 0.5;

/** Of the users that qualify, the one whose turn it is. Successive turns, and successive tones, go through them all. */
function choose(users: number, qualifies: (n: number) => boolean, turn: number, t: number): number {
  const eligible = Array.from({ length: users }, (_, n) => n).filter(qualifies);
  return turn === NOBODY || eligible.length === 0 ? NOBODY : eligible[(turn + t) % eligible.length];
}

export function escape({ tones }: Candidate, into: Candidate, { shift, silence, raise, others }: Escape): void {
  into.tones.forEach((tone, t) => {
    copyVariables(tones[t - shift] ?? tones[t], tone);
    const { power, mask } = tone;
    const silenced = choose(power.length, (n) => power[n] > QUIET, silence, t);
    const raised = choose(power.length, (n) => power[n] < WEAK * Math.min(1, mask[n]), raise, t);
    power.forEach((own, n) => (power[n] = n === raised ? 1 : n === silenced ? 0 : own * others));
  });
}
