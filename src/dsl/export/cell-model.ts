import { directGain, gainAt } from '../../model/gains.js';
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
  /** For the lines of the last change: [C,receiver], with 0 for the direct gains. */
  private columns = new Map<number, Float64Array>();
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
    this.direct = this.perCell((i) => directGain(batch, i) / gap);
    this.interference = this.perCell((i) => noise[i]);
    this.nats = this.perCell(() => 0);
    this.power = Array.from({ length: users }, () => new Float64Array(cells.length));
    [this.bits, this.watts, this.heard, this.sent] = [0, 1, 2, 3].map(() => new Float64Array(users));
  }

  /** [C,N], from each receiver's place in a [K,N] array. */
  private perCell(valueAt: (i: number) => number): Float64Array {
    const { users } = this.batch;
    const values = new Float64Array(this.cells.length * users);
    this.cells.forEach(({ middle }, c) => {
      for (let n = 0; n < users; n++) values[c * users + n] = valueAt(middle * users + n);
    });
    return values;
  }

  /** The search tries many changes to one mask in a row, so only its lines' crosstalk is written out. */
  private columnsOf(lines: number[]): Float64Array[] {
    const { batch } = this;
    if (!lines.every((m) => this.columns.has(m)))
      this.columns = new Map(
        lines.map((m) => [m, this.perCell((i) => (i % batch.users === m ? 0 : gainAt(batch, i, m)))]),
      );
    return lines.map((m) => this.columns.get(m)!);
  }

  /** Every line's bits and watts if `lines` sent `powers`, [lines][C]. With `keeps`, they do from now on. */
  change(lines: number[], powers: Float64Array[], keeps: boolean): { bits: Float64Array; watts: Float64Array } {
    const { cells, direct, interference, nats, heard, sent, power } = this;
    const { users } = this.batch;
    const columns = this.columnsOf(lines);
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
        const [rise, crosstalk] = [powers[i][c] - sent[m], columns[i]];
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
