import { writtenOut } from '../../model/gains.js';
import type { Batch } from '../../model/types.js';

/** Consecutive tones that the search takes for equal to the one in their middle. */
export interface Cell {
  first: number;
  last: number;
  middle: number;
  width: number;
}

/** A binder on a few hundred cells, which tells quickly what a change in some lines' powers does to every rate. */
export class CellModel {
  /** Bits per symbol, [N]. */
  readonly bits: Float64Array;
  /** Watts, [N]. */
  readonly watts: Float64Array;
  /** Watts per tone, [N][C]. */
  readonly power: Float64Array[];
  /** [transmitter][C,receiver], with 0 for the direct gains. */
  private readonly crosstalk: Float64Array[];
  /** These three are [C,N]. The direct gains are divided by the gap. */
  private readonly direct: Float64Array;
  private readonly interference: Float64Array;
  private readonly nats: Float64Array;
  private readonly heard: Float64Array;
  private readonly sent: Float64Array;

  /** Starts with every line silent. */
  constructor(
    private readonly batch: Batch,
    readonly cells: Cell[],
  ) {
    const { users, noise, gap } = batch;
    const gain = writtenOut(batch);
    const perCell = (value: (row: number, n: number) => number): Float64Array =>
      new Float64Array(cells.length * users).map((_, i) =>
        value(cells[Math.floor(i / users)].middle * users + (i % users), i % users),
      );
    const lines = [...Array(users).keys()];
    this.crosstalk = lines.map((m) => perCell((row, n) => (n === m ? 0 : gain[row * users + m])));
    this.direct = perCell((row, n) => gain[row * users + n] / gap);
    this.interference = perCell((row) => noise[row]);
    this.nats = perCell(() => 0);
    this.power = lines.map(() => new Float64Array(cells.length));
    [this.bits, this.watts, this.heard, this.sent] = [0, 1, 2, 3].map(() => new Float64Array(users));
  }

  /** Every line's bits and watts if `lines` sent `powers`, [lines][C]. With `keeps`, they do from now on. */
  change(lines: number[], powers: Float64Array[], keeps: boolean): { bits: Float64Array; watts: Float64Array } {
    const { cells, direct, interference, nats, heard, sent, power } = this;
    const { users } = this.batch;
    const mostRatio = Math.exp(Math.LN2 * this.batch.maxBitsPerTone);
    const [bits, watts] = keeps ? [this.bits, this.watts] : [this.bits.slice(), this.watts.slice()];
    for (let c = 0; c < cells.length; c++) {
      let isSame = true;
      for (let i = 0; i < lines.length; i++) isSame &&= powers[i][c] === power[lines[i]][c];
      if (isSame) continue;
      const [at, { width }] = [c * users, cells[c]];
      for (let n = 0; n < users; n++) {
        heard[n] = interference[at + n];
        sent[n] = power[n][c];
      }
      for (let i = 0; i < lines.length; i++) {
        const m = lines[i];
        const [rise, crosstalk] = [powers[i][c] - sent[m], this.crosstalk[m]];
        for (let n = 0; n < users; n++) heard[n] += crosstalk[at + n] * rise;
        watts[m] += width * rise;
        sent[m] = powers[i][c];
        if (keeps) power[m][c] = sent[m];
      }
      for (let n = 0; n < users; n++) {
        const loaded = sent[n] > 0 ? Math.log(Math.min(mostRatio, 1 + (direct[at + n] * sent[n]) / heard[n])) : 0;
        bits[n] += width * (loaded - nats[at + n]) * Math.LOG2E;
        if (keeps) nats[at + n] = loaded;
      }
      if (keeps) interference.set(heard, at);
    }
    return { bits, watts };
  }
}

/** Cuts tones into about `count` cells. A new one begins wherever `isEdge` says that a tone differs from the last. */
export function cutIntoCells(tones: number, count: number, isEdge: (k: number) => boolean): Cell[] {
  const cells: Cell[] = [];
  for (let start = 0, end = 1; end <= tones; end++) {
    if (end < tones && !isEdge(end)) continue;
    const parts = Math.min(end - start, Math.ceil(((end - start) * count) / tones));
    const boundary = (part: number): number => start + Math.round(((end - start) * part) / parts);
    for (let part = 0; part < parts; part++) {
      const [first, last] = [boundary(part), boundary(part + 1) - 1];
      cells.push({ first, last, middle: (first + last) >> 1, width: last - first + 1 });
    }
    start = end;
  }
  return cells;
}
