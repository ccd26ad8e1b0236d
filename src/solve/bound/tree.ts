// Local search, and branch and bound, on one tone.
import { ABREAST, Boxes } from '../../backends/simd/boxes.js';
import { Machine } from '../../backends/simd/machine.js';
import type { Stop } from '../../model/stop.js';
import { Floors } from './floors.js';
import { Search } from './search.js';
import { type Terms, type Tone, valueOf } from './tone.js';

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

/** For a search's open boxes. Only what it touches is taken from the system. */
const SEARCH_BYTES = 2 ** 26;
const MOST_SWEEPS = 30;
/** Work between looks at the clock, which is a few milliseconds at most. */
const WORK_PER_SLICE = 2 ** 18;
/** Under constraints the best powers are found here, between slices. So a slice adds only this share to the nodes. */
const CONSTRAINED_SLICE = 1 / 16;
/** The best powers clear the floors by this share, so that no rounding takes them below. */
const FLOOR_CLEARANCE = 1e-6;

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
    return this.machine.stack.scoped(() => {
      const boxes = new Boxes(this.machine, { ...tone, ...terms }, 0, this.limits.mostSweeps);
      boxes.ascendFrom(from);
      return boxes.pointAt(boxes.bestOf(from.length)).slice();
    });
  }

  /** The bound holds whenever it stops. `onSlice` hears how far it has come. */
  async run(wanted: ToneSearch, stop: Stop, onSlice?: (soFar: ToneOutcome) => void): Promise<ToneOutcome> {
    const { tone, terms, start, slack, mostNodes } = wanted;
    const { stack } = this.machine;
    const { top } = stack;
    const floors = floorsOf(tone);
    const boxes = new Boxes(this.machine, { ...tone, ...terms }, this.limits.bytes, this.limits.mostSweeps);
    const search = new Search(boxes, stack, { tone, terms, start, slack, findsPoints: !floors });
    const offer = (power: Float64Array): void => {
      if (!floors || floors.restore(power)) search.offer(power, valueOf(tone, terms, power));
    };
    offer(start.slice());
    let { division } = wanted;
    try {
      for (;;) {
        if (division && search.nodes >= division.after) {
          search.keepPart(division.part, division.parts);
          division = undefined;
        }
        const slice = Math.min(
          WORK_PER_SLICE / workOfNode(tone.users),
          floors ? CONSTRAINED_SLICE * search.nodes : Infinity,
        );
        search.runTo(Math.min(mostNodes, search.nodes + Math.max(1, slice)));
        for (const climbs of floors ? [false, true] : []) {
          boxes.ascend(ABREAST, climbs);
          for (let i = 0; i < ABREAST; i++) offer(boxes.pointAt(i));
        }
        const { value, nodes } = search;
        const outcome = { bound: search.bound(), power: search.best.slice(), value, nodes };
        if (search.isDone() || nodes >= mostNodes || stop.reason()) return outcome;
        onSlice?.(outcome);
        await stop.breathe();
      }
    } finally {
      stack.free(top);
    }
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
