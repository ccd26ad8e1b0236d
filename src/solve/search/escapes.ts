import { type Escape, NOBODY } from '../../backends/backend.js';
import { pow } from '../../model/pow.js';
import { seededRandom } from '../../model/random.js';

export const NO_ESCAPE: Escape = { shift: 0, silence: NOBODY, raise: NOBODY, isRanked: false, others: 1 };

/** A kind of escape, at its `turn`-th use. `distance` is a number of tones. */
type Kind = (turn: number, distance: number) => Partial<Escape>;

/** Tones take the powers of a neighbour, which moves the edges between bands. */
const shiftUp: Kind = (_, distance) => ({ shift: distance });
const shiftDown: Kind = (_, distance) => ({ shift: -distance });
/** A weak user goes loud. The others fall by 20 dB, and return only as far as that pays. */
const takeOver: Kind = (turn) => ({ raise: turn, others: 0.01 });
const silence: Kind = (turn) => ({ silence: turn });
const join: Kind = (turn) => ({ raise: turn });

const ON_SMOOTH = [shiftUp, shiftDown, takeOver, silence];
const ON_ROUGH = [takeOver, join, silence];

/**
 * Escapes `first` to `first + count` of an endless list. On a smooth level the kinds take turns. On any other, what
 * counts most is that users get to take each tone over, those first that it suits best. So one kind goes through all users
 * before the next begins.
 */
export function drawEscapes(
  first: number,
  count: number,
  tones: number,
  users: number,
  isSmooth: boolean,
  seed: number,
): Escape[] {
  return Array.from({ length: count }, (_, i) => {
    const index = first + i;
    const distance = Math.round(pow(Math.max(1, tones / 16), seededRandom(seed, index)()));
    const escape = isSmooth
      ? ON_SMOOTH[index % ON_SMOOTH.length](Math.floor(index / ON_SMOOTH.length), distance)
      : ON_ROUGH[Math.floor(index / users) % ON_ROUGH.length](index, distance);
    return { ...NO_ESCAPE, ...escape, isRanked: !isSmooth };
  });
}
