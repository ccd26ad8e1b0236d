import { NO_TONE } from '../schedule.js';
import type { Segment } from './gains.js';

/** The words in an entry of `pairs` in shaders/shared/visit.wgsl. */
export const PAIR_WORDS = 4;

/** Entries of a table of pairs whose first tones share a segment, and whose second tones do. */
export interface PairRun {
  first: Segment;
  second: Segment;
  firstPair: number;
  pairs: number;
}

/** The tones of a level, and where their gains lie. */
export class Level {
  /** The places in the level that each segment holds. */
  readonly runs: { segment: Segment; firstPlace: number; endPlace: number }[] = [];
  private readonly segmentOf: Uint32Array;

  constructor(
    readonly tones: Uint32Array,
    private readonly segments: readonly Segment[],
  ) {
    this.segmentOf = new Uint32Array(tones.length);
    let place = 0;
    segments.forEach((segment, index) => {
      const firstPlace = place;
      while (place < tones.length && tones[place] < segment.endTone) this.segmentOf[place++] = index;
      if (place > firstPlace) this.runs.push({ segment, firstPlace, endPlace: place });
    });
  }

  get pairs(): number {
    return Math.ceil(this.tones.length / 2);
  }

  /** The pairs of these rounds as the kernels read them, and the runs to dispatch in each round. */
  tabulate(rounds: readonly Round[]): { table: ArrayBuffer; runs: PairRun[][] } {
    const table = new Uint32Array(rounds.length * this.pairs * PAIR_WORDS);
    return { table: table.buffer, runs: rounds.map(({ pairs }, i) => this.sortInto(table, i * this.pairs, pairs)) };
  }

  private sortInto(table: Uint32Array, firstPair: number, pairs: Uint32Array): PairRun[] {
    const { tones, segments, segmentOf } = this;
    const partner = (i: number): number => (pairs[i + 1] === NO_TONE ? pairs[i] : pairs[i + 1]);
    const members = new Map<number, number[]>();
    for (let i = 0; i < pairs.length; i += 2) {
      const key = segmentOf[pairs[i]] * segments.length + segmentOf[partner(i)];
      if (!members.get(key)?.push(i)) members.set(key, [i]);
    }
    let at = firstPair * PAIR_WORDS;
    return Array.from(members, ([key, indices]) => {
      const first = segments[Math.floor(key / segments.length)];
      const second = segments[key % segments.length];
      const run = { first, second, firstPair: at / PAIR_WORDS, pairs: indices.length };
      for (const i of indices) {
        table[at++] = pairs[i];
        table[at++] = partner(i);
        table[at++] = tones[pairs[i]] - first.firstTone;
        table[at++] = tones[partner(i)] - second.firstTone;
      }
      return run;
    });
  }
}
