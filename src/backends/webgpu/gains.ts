import type { Level } from '../backend.js';
import { NO_TONE, pairsOf } from '../schedule.js';
import { TooLarge } from '../device.js';
import type { Kernels } from './kernels.js';
import type { Layout } from './layout.js';
import type { Buffers, Items, Uniforms, Queue } from './queue.js';

/** What the parts of a chunk have in common. */
export interface Setting {
  queue: Queue;
  kernels: Kernels;
  layout: Layout;
  scenarios: number;
  /** Those of factored gains, which all levels share. */
  couplings: GPUBuffer;
  /** The members that are the same for all of the chunk's dispatches. */
  job: Uniforms;
}

/** Queues one kernel of a chunk. */
export function run(setting: Setting, name: keyof Kernels, buffers: Buffers[], job: Uniforms[], items: Items): void {
  const { queue, kernels, couplings } = setting;
  queue.dispatch(
    { kernel: kernels[name], buffers: [{ couplings }, ...buffers], job: [setting.job, ...job], bound: {} },
    items,
  );
}

/** Consecutive rows that fit one binding. */
export interface Segment {
  buffer: GPUBuffer;
  rows: { firstRow: number; endRow: number };
  /** Of all rows. */
  share: number;
}

/** The normalised gains, noise and masks of a chunk, on the tones of one level. */
export class Gains {
  /** A segment holds whole scenarios, unless one is too large for that. */
  readonly cross: Segment[] = [];
  readonly bounds: Segment;
  private readonly segmentRows: number;

  constructor(
    private readonly setting: Setting,
    readonly tones: number,
  ) {
    const { queue, layout, scenarios } = setting;
    const { widths, users } = layout;
    const rows = scenarios * tones;
    const fitting = layout.rowsIn(queue.tuning.bindingBytes, widths.cross);
    if (fitting === 0) throw new TooLarge(`the gains of ${users} users on one tone`, 0);
    const most = Math.floor(layout.rowsIn(queue.tuning.bindingBytes, widths.bounds) / tones);
    if (most < scenarios) throw new TooLarge(`${tones} tones of ${users} users`, most);

    const unit = tones <= fitting ? tones : 1;
    const segments = Math.ceil(rows / unit / Math.floor(fitting / unit));
    this.segmentRows = unit * Math.ceil(rows / unit / segments);
    const segment = (firstRow: number, endRow: number, width: number): Segment => ({
      buffer: queue.pool.take('storage', layout.bytes(endRow - firstRow, width)),
      rows: { firstRow, endRow },
      share: (endRow - firstRow) / rows,
    });
    this.bounds = segment(0, rows, widths.bounds);
    for (let first = 0; first < rows; first += this.segmentRows) {
      this.cross.push(segment(first, Math.min(first + this.segmentRows, rows), widths.cross));
    }
  }

  get keepsScenariosWhole(): boolean {
    return this.segmentRows % this.tones === 0;
  }

  /** A copy of the tones of a coarser level, which `levelTones` lists on the device. */
  thinnedTo(tones: number, levelTones: GPUBuffer): Gains {
    const { setting } = this;
    const thinned = new Gains(setting, tones);
    const copy = (sources: Segment[], targets: Segment[], width: number): void => {
      for (const { buffer, rows } of targets) {
        const count = setting.layout.cells(rows.endRow - rows.firstRow, width);
        const job = { tones, sourceTones: this.tones, secondFirstRow: rows.firstRow, secondEndRow: rows.endRow };
        for (const source of sources) {
          const buffers = { tones: levelTones, source: source.buffer, rows: buffer };
          run(setting, 'level', [buffers], [job, source.rows, { count: width }], { count, work: 4 * count });
        }
      }
    };
    copy(this.cross, thinned.cross, setting.layout.widths.cross);
    copy([this.bounds], [thinned.bounds], setting.layout.widths.bounds);
    return thinned;
  }

  widen(given: { selected: GPUBuffer; factors: GPUBuffer }): void {
    const { setting, tones, bounds } = this;
    const { layout } = setting;
    for (const { buffer, rows } of this.cross) {
      const count = layout.cells(rows.endRow - rows.firstRow, layout.quads);
      const items = { count, work: 8 * count * (layout.paths ? 1 : layout.users) };
      run(setting, 'widen', [given, { cross: buffer, bounds: bounds.buffer }], [{ tones }, rows], items);
    }
  }

  /** The segments that hold the first and the second tone of a round's pairs, with the share of the pairs in each. */
  pairings(level: Level, round: number): { first: number; second: number; share: number }[] {
    const { tones, segmentRows, cross } = this;
    if (this.keepsScenariosWhole) return cross.map(({ share }, i) => ({ first: i, second: i, share }));
    const pairs = pairsOf(level, tones, round);
    const { scenarios } = this.setting;
    const found = new Map<number, { first: number; second: number; share: number }>();
    for (let row = 0; row < scenarios * tones; row += tones) {
      for (let i = 0; i < pairs.length; i += 2) {
        const first = Math.floor((row + pairs[i]) / segmentRows);
        const second = pairs[i + 1] === NO_TONE ? first : Math.floor((row + pairs[i + 1]) / segmentRows);
        const key = first * cross.length + second;
        if (!found.has(key)) found.set(key, { first, second, share: 0 });
        found.get(key)!.share += 2 / (scenarios * pairs.length);
      }
    }
    return [...found.values()];
  }

  release(): void {
    this.setting.queue.pool.give(this.bounds.buffer, ...this.cross.map(({ buffer }) => buffer));
  }
}
