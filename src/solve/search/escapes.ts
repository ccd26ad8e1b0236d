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
/** The same by 30 dB, since users far above the noise would come straight back. */
const drown: Kind = (turn) => ({ raise: turn, others: 0.001 });
const silence: Kind = (turn) => ({ silence: turn });
const join: Kind = (turn) => ({ raise: turn });

/** An escape on some of the tones changes every second one at most, and every one of this many at least. */
const MOST_STRIDE = 16;

/** On a coarse level the kinds take turns. */
export function onSmooth(turn: number, tones: number, seed: number): Escape {
  const kinds = [shiftUp, shiftDown, takeOver, silence];
  const distance = Math.round(pow(Math.max(1, tones / 16), seededRandom(seed, turn)()));
  return { ...NO_ESCAPE, ...kinds[turn % kinds.length](Math.floor(turn / kinds.length), distance) };
}

/** Users get to take each tone over, those first that it suits best. So one kind goes through all users before the next. */
export function onRough(turn: number, users: number): Escape {
  const kinds = [takeOver, join, silence];
  return { ...NO_ESCAPE, ...kinds[Math.floor(turn / users) % kinds.length](turn, 0), isRanked: true };
}

/** Escape i of a generation. A budget carries more on a few tones than its even share suggests, so it changes just a few. */
export function onContested(generation: number, i: number, width: number, tones: number, seed: number): Escape {
  const kinds = [drown, join, drown, silence];
  const random = seededRandom(seed, generation * width + i);
  const stride = Math.min(tones, Math.round(2 * pow(Math.min(tones, MOST_STRIDE) / 2, random())));
  const kind = kinds[generation % kinds.length](Math.floor(generation / 2) * width + i, 0);
  return { ...NO_ESCAPE, ...kind, isRanked: true, stride, first: Math.floor(stride * random()) };
}
