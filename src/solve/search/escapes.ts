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

/** A user that takes over only some tones gets every second one at most, and every one of this many at least. */
const MOST_STRIDE = 16;

/** An endless list of escapes. */
export type EscapeList = (turn: number, tones: number, users: number, random: Random) => Partial<Escape>;

/** The kinds take turns. */
export const ON_SMOOTH: EscapeList = (turn, tones, _, random) => {
  const kinds = [shiftUp, shiftDown, takeOver, silence];
  return kinds[turn % kinds.length](
    Math.floor(turn / kinds.length),
    Math.round(pow(Math.max(1, tones / 16), random())),
  );
};

/** Users get to take each tone over, those first that it suits best. So one kind goes through all users before the next. */
export const ON_ROUGH: EscapeList = (turn, _, users) => {
  const kinds = [takeOver, join, silence];
  return { ...kinds[Math.floor(turn / users) % kinds.length](turn, 0), isRanked: true };
};

/** A budget carries more on a few tones than its even share of them suggests, so every other user takes just those. */
export const ON_CONTESTED: EscapeList = (turn, tones, users, random) => {
  if (tones === 1) return ON_ROUGH(turn, tones, users, random);
  if (turn % 2 === 0) return ON_ROUGH(turn / 2, tones, users, random);
  const stride = Math.round(2 * pow(Math.min(tones, MOST_STRIDE) / 2, random()));
  return { ...takeOver((turn - 1) / 2, 0), isRanked: true, stride, first: Math.floor(stride * random()) };
};

export function drawEscapes(
  list: EscapeList,
  first: number,
  count: number,
  tones: number,
  users: number,
  seed: number,
): Escape[] {
  return Array.from({ length: count }, (_, i) => ({
    ...NO_ESCAPE,
    ...list(first + i, tones, users, seededRandom(seed, first + i)),
  }));
}
