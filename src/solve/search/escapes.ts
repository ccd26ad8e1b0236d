import { type Escape, NOBODY } from '../../backends/backend.js';
import { pow } from '../../model/pow.js';
import { seededRandom } from '../../model/random.js';

export const NO_ESCAPE: Escape = { shift: 0, silence: NOBODY, raise: NOBODY, isRanked: false, others: 1 };

type Random = () => number;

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

/** A user that takes over only some tones gets every second one at most, and every one of this many at least. */
const MOST_STRIDE = 16;

/**
 * On a smooth level the kinds take turns. On any other, what counts most is that users get to take each tone over, those
 * first that it suits best. So one kind goes through all users before the next begins.
 */
function onAllTones(turn: number, tones: number, users: number, isSmooth: boolean, random: Random): Partial<Escape> {
  const distance = Math.round(pow(Math.max(1, tones / 16), random()));
  if (isSmooth) return ON_SMOOTH[turn % ON_SMOOTH.length](Math.floor(turn / ON_SMOOTH.length), distance);
  return { ...ON_ROUGH[Math.floor(turn / users) % ON_ROUGH.length](turn, distance), isRanked: true };
}

/** A budget carries more on a few tones than its even share of them suggests, so a user may gain by taking just those. */
function onSomeTones(turn: number, tones: number, random: Random): Partial<Escape> {
  const stride = Math.round(2 * pow(Math.min(tones, MOST_STRIDE) / 2, random()));
  return { ...takeOver(turn, 0), isRanked: true, stride, first: Math.floor(stride * random()) };
}

/** Escapes `first` to `first + count` of an endless list. After one for each user, every other changes only some tones. */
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
    const random = seededRandom(seed, index);
    const later = tones > 1 ? Math.max(0, index - users + 1) : 0;
    const partial = Math.floor(later / 2);
    const escape =
      later % 2 ? onSomeTones(partial, tones, random) : onAllTones(index - partial, tones, users, isSmooth, random);
    return { ...NO_ESCAPE, ...escape };
  });
}
