// The kernels of the bound, kernels/bound-*.c, set up for one tone.
import type { Machine } from './machine.js';
import type { Placed } from './records.js';

/** How many boxes or points the kernels work on at once. */
export const ABREAST = 8;

/** For each user a box has the ends of its intervals of SINR and of power, and the power and slope of the iterate. */
export const BOX_NUMBERS = 6;

/** The vectors of a `BoxVisit` in kernels/bound-visit.c, in its order. */
// prettier-ignore
const VISIT = ['from', 'place', 'low', 'high', 'into', 'bound', 'value', 'isRaised', 'splitPlace', 'below', 'above', 'error'] as const;

/** At least the size of a `BoxUser`. */
const USER_BYTES = 4096;

/** As `Tone` and `Terms` in src/solve/bound/tone.ts. */
export type PricedTone = Record<'noise' | 'cross' | 'least' | 'most' | 'floor' | 'weight' | 'price', Float64Array> & {
  users: number;
  cap: number;
  shared: { members: number[]; watts: number }[];
};

function place(
  machine: Machine,
  { users, cap, noise, cross, least, most, floor, shared, weight, price }: PricedTone,
): Placed {
  const { stack } = machine;
  const copy = (values: Float64Array | number[]): Placed => stack.adopt(Float64Array, values);
  const group = stack.array(Uint32Array, users).fill(-1);
  shared.forEach(({ members }, g) => members.forEach((n) => (group[n] = g)));
  machine.expect({ scenarios: 1, tones: 1, users });
  return machine.record('PricedTone', {
    users,
    groups: shared.length,
    cap,
    noise: copy(noise),
    cross: copy(cross),
    least: copy(least),
    most: copy(most),
    floor: copy(floor),
    weight: copy(weight),
    price: copy(price),
    group,
    groupWatts: copy(shared.map(({ watts }) => watts)),
  });
}

/** Its memory is on the machine's stack, for the caller to free. */
export class Boxes {
  /** The numbers in a box, and the boxes one after another. There is room for one at least. */
  readonly width: number;
  readonly slots: Float64Array;
  /** What the kernels work on: a `BoxUser` for each user. */
  readonly user: Placed;
  /** The vectors of `VISIT`, and then the level. */
  readonly visit: Float64Array;
  /** The points of the last ascent, [ABREAST,N], and their values. */
  private readonly points: Float64Array;
  readonly values: Float64Array;
  private readonly tone: Placed;
  private visitBoxes?: (count: number) => void;
  private readonly ascents: ((count: number) => void)[] = [];

  constructor(
    private readonly machine: Machine,
    tone: PricedTone,
    bytes: number,
    private readonly mostSweeps: number,
  ) {
    const { stack } = machine;
    this.tone = place(machine, tone);
    this.user = { byteOffset: stack.reserve(USER_BYTES * tone.users) };
    this.visit = stack.float64(VISIT.length * ABREAST + 1);
    [this.points, this.values] = [stack.float64(ABREAST * tone.users), stack.float64(ABREAST)];
    this.width = BOX_NUMBERS * tone.users;
    this.slots = stack.float64(this.width * (1 + Math.floor(bytes / (8 * this.width))));
  }

  /** Bounds the first `count` boxes of `visit`, and splits those above the level. */
  bound(count: number, level: number): void {
    const { machine, tone, user, slots, visit } = this;
    visit[VISIT.length * ABREAST] = level;
    this.visitBoxes ??= machine.bind('VisitBoxes', { tone, user, slots, visit, level: visit.subarray(-1) });
    this.visitBoxes(count);
  }

  private ascent(isFromPoints: number, mostSweeps: number): (count: number) => void {
    const { machine, tone, user, points, values } = this;
    return machine.bind('AscendTone', { tone, user, points, values, isFromPoints, mostSweeps });
  }

  /** Makes points of the iterates of the first `count` boxes, or of where local search leads from them. */
  ascend(count: number, climbs: boolean): void {
    (this.ascents[Number(climbs)] ??= this.ascent(0, climbs ? this.mostSweeps : 0))(count);
  }

  ascendFrom(starts: Float64Array[]): void {
    starts.forEach((start, i) => this.points.set(start, i * start.length));
    this.ascent(1, this.mostSweeps)(starts.length);
  }

  /** The first of the best among the first `count` points. */
  bestOf(count: number): number {
    let best = 0;
    for (let i = 1; i < count; i++) if (this.values[i] > this.values[best]) best = i;
    return best;
  }

  pointAt(i: number): Float64Array {
    const users = this.points.length / ABREAST;
    return this.points.subarray(i * users, (i + 1) * users);
  }
}

/** Where each vector of a visit begins. */
export const AT = Object.fromEntries(VISIT.map((name, i) => [name, i * ABREAST])) as Record<
  (typeof VISIT)[number],
  number
>;
