import type { Level } from '../backend.js';
import { NO_TONE, pairsOf } from '../schedule.js';
import { TooLarge } from '../device.js';
import { run, type Setting } from './setting.js';

/** Consecutive rows that fit one binding. */
export interface Segment {
  buffer: GPUBuffer;
  rows: { firstRow: number; endRow: number };
  /** Of all rows. */
  share: number;
}

/** The segments that hold the first and the second tone of some of a round's pairs, and the share of those pairs. */
export interface Pairing {
  first: number;
  second: number;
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
    const { queue, lane, layout, scenarios } = setting;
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
      buffer: lane.take(layout.bytes(endRow - firstRow, width)),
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

  pairings(level: Level, round: number): Pairing[] {
    const { tones, segmentRows, cross } = this;
    if (this.keepsScenariosWhole) return cross.map(({ share }, i) => ({ first: i, second: i, share }));
    const pairs = pairsOf(level, tones, round);
    const { scenarios } = this.setting;
    const found = new Map<number, Pairing>();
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
}
