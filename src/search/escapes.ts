import { type Escape, NOBODY, QUIET } from '../backends/backend.js';
import { pow } from '../problem/pow.js';
import { seededRandom } from '../problem/random.js';

export const NO_ESCAPE: Escape = { shift: 0, silence: NOBODY, raise: NOBODY, others: 1 };

/** A kind of escape, at its `turn`-th use. `distance` is a number of tones. */
type Kind = (turn: number, distance: number) => Partial<Escape>;

/** Tones take the powers of a neighbour, which moves the edges between bands. */
const shiftUp: Kind = (_, distance) => ({ shift: distance });
const shiftDown: Kind = (_, distance) => ({ shift: -distance });
/** A weak user gets the tone to itself, and the others return only as far as that pays. */
const takeOver: Kind = (turn) => ({ raise: turn, others: QUIET });
const silence: Kind = (turn) => ({ silence: turn });

const ON_SMOOTH = [shiftUp, shiftDown, takeOver, silence];
const ON_ROUGH = [takeOver, silence];

/** Escapes `first` to `first + count` of an endless list that takes the kinds in turn. */
export function drawEscapes(first: number, count: number, tones: number, isSmooth: boolean, seed: number): Escape[] {
  const kinds = isSmooth ? ON_SMOOTH : ON_ROUGH;
  return Array.from({ length: count }, (_, i) => {
    const index = first + i;
    const distance = Math.round(pow(Math.max(1, tones / 16), seededRandom(seed, index)()));
    return { ...NO_ESCAPE, ...kinds[index % kinds.length](Math.floor(index / kinds.length), distance) };
  });
}
