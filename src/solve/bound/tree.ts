// Local search, and branch and bound, on one tone. The work is done by kernels/bound-*.c.
import { Machine } from '../../backends/simd/machine.js';
import type { Placed } from '../../backends/simd/records.js';
import type { Stop } from '../../model/stop.js';
import { Floors } from './floors.js';
import { boundAlone, type Terms, type Tone, valueOf } from './tone.js';

/** Plain data, as is a `ToneOutcome`. */
export interface ToneSearch {
  tone: Tone;
  terms: Terms;
  /** The best powers known. */
  start: Float64Array;
  /** The search ends when its bound is this close to its best value, or after about this many nodes. */
  slack: number;
  mostNodes: number;
  /**
   * Searches that differ only in `part` and `mostNodes` do the same first `after` nodes, and then each keeps its own
   * share of the open boxes. The highest of their bounds holds for the tone.
   */
  division?: { part: number; parts: number; after: number };
}

export interface ToneOutcome {
  bound: number;
  /** The best powers found, and their value, which is -Infinity if they are not feasible. */
  power: Float64Array;
  value: number;
  nodes: number;
}

/** How many boxes or points the kernels work on at once. */
export const ABREAST = 8;

/** For a search's open boxes. Only what it touches is taken from the system. */
const SEARCH_BYTES = 2 ** 26;
/** At least the size of a `BoxUser`. */
const USER_BYTES = 4096;
const MOST_SWEEPS = 30;
/** Work between looks at the clock, which is a few milliseconds at most. */
const WORK_PER_SLICE = 2 ** 18;
/** Under constraints the best powers are found here, between slices. So a slice adds only this share to the nodes. */
const CONSTRAINED_SLICE = 1 / 16;
/** The best powers clear the floors by this share, so that no rounding takes them below. */
const FLOOR_CLEARANCE = 1e-6;

/** The places in a `BranchProgress`. */
const [BOUND, VALUE, NODES, IS_DONE] = [0, 1, 2, 3];

/** The time that a node takes, in units of about 3 ns with AVX-512. */
export function workOfNode(users: number): number {
  return (users + 4) ** 2;
}

/** Runs one search at a time. A thread keeps one through `Context.keep`. */
export class Tree {
  constructor(
    private readonly machine: Machine,
    private readonly limits = { bytes: SEARCH_BYTES, mostSweeps: MOST_SWEEPS },
  ) {}

  static async open(): Promise<Tree> {
    return new Tree(await Machine.create());
  }

  release(): void {
    this.machine.release();
  }

  /** The best point that local search reaches from any of up to `ABREAST` starts. It heeds no floors or shared budgets. */
  ascend(tone: Tone, terms: Terms, from: Float64Array[]): Float64Array {
    const { machine } = this;
    const { stack } = machine;
    return stack.scoped(() => {
      const starts = stack.float64(from.length * tone.users);
      from.forEach((start, i) => starts.set(start, i * tone.users));
      const memory = { byteOffset: stack.reserve(USER_BYTES * tone.users) };
      const { mostSweeps } = this.limits;
      machine.run('AscendTone', { tone: this.place(tone, terms), memory, starts, count: from.length, mostSweeps }, 1);
      return starts.slice(0, tone.users);
    });
  }

  /** The bound holds whenever it stops. `onSlice` hears how far it has come. */
  async run(search: ToneSearch, stop: Stop, onSlice?: (soFar: ToneOutcome) => void): Promise<ToneOutcome> {
    const { tone, terms, start, slack, mostNodes } = search;
    const { machine } = this;
    const { stack } = machine;
    const { users } = tone;
    const { top } = stack;
    const floors = floorsOf(tone);
    const best = stack.adopt(Float64Array, start);
    const progress = stack.adopt(Float64Array, [boundAlone(tone, terms), -Infinity, 0, 0]);
    const points = floors && stack.float64(2 * ABREAST * users);
    const bytes = this.limits.bytes + USER_BYTES * users;
    const { mostSweeps } = this.limits;
    const placed = this.place(tone, terms);
    const memory = { byteOffset: stack.reserve(bytes) };

    const keepIfBetter = (power: Float64Array): void => {
      const value = !floors || floors.restore(power) ? valueOf(tone, terms, power) : -Infinity;
      if (!(value > progress[VALUE])) return;
      progress[VALUE] = value;
      best.set(power);
    };
    keepIfBetter(start.slice());
    const job = { tone: placed, memory, best, points, progress, slack, bytes, mostSweeps };
    let { division } = search;
    try {
      for (;;) {
        const slice = Math.min(
          WORK_PER_SLICE / workOfNode(users),
          floors ? CONSTRAINED_SLICE * progress[NODES] : Infinity,
        );
        const end = Math.min(mostNodes, progress[NODES] + Math.max(1, slice));
        const { part = 0, parts = 0 } = division && progress[NODES] >= division.after ? division : {};
        if (parts > 0) division = undefined;
        machine.run('BranchTone', { ...job, mostNodes: end, part, parts }, 1);
        for (let i = 0; points && i < points.length; i += users) keepIfBetter(points.subarray(i, i + users));
        const [value, nodes] = [progress[VALUE], progress[NODES]];
        const outcome = { bound: Math.max(progress[BOUND], value), power: best.slice(), value, nodes };
        if (progress[IS_DONE] || nodes >= mostNodes || stop.reason()) return outcome;
        onSlice?.(outcome);
        await stop.breathe();
      }
    } finally {
      stack.free(top);
    }
  }

  private place({ users, cap, noise, cross, least, most, floor, shared }: Tone, { weight, price }: Terms): Placed {
    const { machine } = this;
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
}

/** What makes powers meet the tone's floors and shared budgets, if it has any. */
function floorsOf(tone: Tone): Floors | undefined {
  if (tone.shared.length === 0 && !tone.floor.some(Boolean)) return undefined;
  return new Floors(
    tone,
    tone.floor.map((sinr) => Math.min(tone.cap, sinr * (1 + FLOOR_CLEARANCE))),
  );
}
