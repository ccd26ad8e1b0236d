// What each generation offers to every tone. Both sets were compared with others at equal work, on cables, on fading
// links and on small random problems.
import type { Escape } from '../../backends/backend.js';
import { NO_ESCAPE } from '../search/escapes.js';

/** A tone is offered the powers of those up to this many places away. */
const MOST_SHIFT = 8;
/** So many of the weak users that suit a tone best take turns on it. */
const MOST_RANK = 3;

export interface Generation {
  escapes(turn: number, tones: number): Escape[];
  /** The rounds that follow them. */
  rounds: number;
}

/** 1, −1, 2, −2 and so on. */
function shiftOf(turn: number, tones: number): number {
  return (turn % 2 ? -1 : 1) * (1 + ((turn >> 1) % Math.min(MOST_SHIFT, Math.ceil(tones / 4))));
}

/** Where users hold bands: one weak user after another takes a tone over, and the edges of the bands move. */
export const ON_BANDS: Generation = {
  escapes: (turn, tones) => [
    { ...NO_ESCAPE, raise: turn, others: 0.01 },
    { ...NO_ESCAPE, shift: shiftOf(turn, tones) },
  ],
  rounds: 2,
};

/**
 * Where each tone has its own set of users: a well-suited one takes the place of another, or joins the set of another tone.
 * Every weak user has a turn at that too, since the starved may suit no tone best.
 */
export const ON_SETS: Generation = {
  escapes: (turn, tones) => [
    { shift: 0, silence: turn, raise: turn % MOST_RANK, isRanked: true, others: 0.01 },
    { ...NO_ESCAPE, shift: shiftOf(turn, tones), raise: (turn + 1) % MOST_RANK, isRanked: true, others: 0.1 },
    { ...NO_ESCAPE, shift: shiftOf(turn + MOST_SHIFT, tones), raise: turn, others: 0.01 },
  ],
  rounds: 3,
};
