import { limitUnderMask } from '../channels/port-settings.js';
import type { Batch } from '../../model/types.js';
import { dbmToWatts, wattsToDbm } from '../../model/units.js';
import { fitBreakpoints, levelsAt, type Sample, underSlope } from './breakpoints.js';
import type { Cell } from './cell-model.js';
import {
  BUDGET_DBM,
  endsOf,
  legalised,
  type Mask,
  MOST_RANGE_DB,
  type Point,
  portMaskOf,
} from '../channels/ports/rules.js';
import { type Rules, type Span, STEP_DB } from '../channels/ports/rules.js';

/** One scenario with the frequencies of its tones. */
export interface Channel {
  batch: Batch;
  frequencyHz: ArrayLike<number>;
  toneSpacingHz: number;
}

/** Lines of one profile that share a mask. */
export interface MaskGroup {
  lines: number[];
  rules: Rules;
  /** The highest level that the mask may have on a carrier that is on. */
  ceilingAt(hz: number): number;
}

/** A mask while it is searched for. Its carriers are switched a cell at a time. */
export interface Draft extends Omit<Mask, 'off'> {
  isOn: boolean[];
}

/** Cells next to each other, from `first` up to but not including `end`. */
export interface Stretch {
  first: number;
  end: number;
}

/** A gap of more sub-carriers than this is one between bands, and not a notch. */
const BAND_GAP = 200;

function columnOf({ tones, users }: Batch, values: Float64Array, n: number): Float64Array {
  return new Float64Array(tones).map((_, k) => values[k * users + n]);
}

/** The masks that a group of lines may have, and what the lines send under each. */
export class Port {
  readonly lines: number[];
  readonly rules: Rules;
  /** The sub-carrier in the middle of each cell. */
  readonly indices: number[];
  /** Breakpoints that stay where they are: the ends of the mask and the edges of bands. */
  readonly pinned: number[];
  /** The stretches of cells that the profile uses. */
  readonly bands: Stretch[] = [];
  private readonly toneIndices: number[];
  /** Watts per tone, [lines][K]. */
  private readonly limits: Float64Array[];
  /** In dBm/Hz, [K]. */
  private readonly ceiling: Float64Array;
  /** The most that the port's limit on the total power may be, so that it keeps its lines within their budgets. */
  private readonly mostBudgetDbm: number;
  /** The watts on a tone under a mask of 0 dBm/Hz. */
  private readonly unitWatts: number;

  constructor(
    { lines, rules, ceilingAt }: MaskGroup,
    private readonly channel: Channel,
    private readonly cells: Cell[],
  ) {
    const { batch, frequencyHz, toneSpacingHz } = channel;
    this.lines = lines;
    this.limits = lines.map((n) => columnOf(batch, batch.mask, n));
    this.ceiling = Float64Array.from(frequencyHz, (hz) => ceilingAt(hz));
    const budgetDbm = wattsToDbm(Math.max(...lines.map((n) => batch.budget[n])));
    this.mostBudgetDbm = Math.max(BUDGET_DBM.least, Math.floor(10 * budgetDbm + 1e-9) / 10);
    this.toneIndices = Array.from(frequencyHz, (hz) => Math.round(hz / rules.unitHz));
    this.indices = cells.map(({ middle }) => this.toneIndices[middle]);
    this.unitWatts = dbmToWatts(-rules.headroomDb) * toneSpacingHz;
    const highest = this.levelOf(Math.max(...this.limits.map((limit) => Math.max(...limit))));
    const highestDbmPerHz = Math.min(rules.highestDbmPerHz, Math.ceil(highest / STEP_DB - 1e-9) * STEP_DB);
    this.rules = { ...rules, highestDbmPerHz: Math.max(rules.lowestDbmPerHz, highestDbmPerHz) };
    cells.forEach(({ first }, c) => {
      if (!this.limits.some((limit) => limit[first] > 0)) return;
      const band = this.bands.at(-1);
      if (band?.end === c && frequencyHz[first] - frequencyHz[first - 1] < 1.5 * toneSpacingHz) band.end++;
      else this.bands.push({ first: c, end: c + 1 });
    });
    this.pinned = this.pinnedIndices();
  }

  private levelOf(watts: number): number {
    return wattsToDbm(watts) - wattsToDbm(this.unitWatts);
  }

  /** Turns levels into watts per tone, in place. */
  private toWatts(levels: Float64Array): Float64Array {
    for (let i = 0; i < levels.length; i++) levels[i] = this.unitWatts * Math.exp((Math.LN10 / 10) * levels[i]);
    return levels;
  }

  private spanOf({ first, end }: Stretch): Span {
    return [this.toneIndices[this.cells[first].first], this.toneIndices[this.cells[end - 1].last]];
  }

  private pinnedIndices(): number[] {
    const { firstShaped, mostPoints } = this.rules;
    const spans = this.bands.map((band) => this.spanOf(band)).filter(([, last]) => last >= firstShaped);
    const whole: Span = [Math.max(firstShaped, spans[0]?.[0] ?? 1), spans.at(-1)?.[1] ?? firstShaped + 1];
    const gaps = spans.slice(1).map(([first], i) => [spans[i][1], first]);
    const edges = gaps.filter(([from, to]) => to - from > BAND_GAP).slice(0, Math.floor(mostPoints / 4));
    return [...new Set([...endsOf(this.rules, whole), ...edges.flat()])].sort((a, b) => a - b);
  }

  /** The stretches of each band that are all on or all off. */
  runs(isOn: boolean[]): Stretch[] {
    const runs: Stretch[] = [];
    for (const band of this.bands) {
      for (let first = band.first, end = first + 1; end <= band.end; end++) {
        if (end < band.end && isOn[end] === isOn[first]) continue;
        runs.push({ first, end });
        first = end;
      }
    }
    return runs;
  }

  maskOf({ points, isOn, budgetDbm }: Draft): Mask {
    const off = this.runs(isOn).filter(({ first }) => !isOn[first]);
    return {
      points,
      budgetDbm: budgetDbm && Math.min(budgetDbm, this.mostBudgetDbm),
      off: off.map((run) => this.spanOf(run)),
    };
  }

  private budgetOf(n: number, { budgetDbm = Infinity }: Draft): number {
    return Math.min(
      this.channel.batch.budget[n],
      dbmToWatts(budgetDbm < Infinity ? Math.min(budgetDbm, this.mostBudgetDbm) : Infinity),
    );
  }

  /** Writes the lines' limits under a draft into their places among a batch's. */
  putLimits(draft: Draft, { mask: limits, budget }: Batch): void {
    const { batch, frequencyHz, toneSpacingHz } = this.channel;
    for (const n of this.lines) budget[n] = this.budgetOf(n, draft);
    const mask = portMaskOf(this.maskOf(draft), this.rules);
    this.lines.forEach((n, i) =>
      limitUnderMask(mask, this.limits[i], frequencyHz, toneSpacingHz).forEach(
        (watts, k) => (limits[k * batch.users + n] = watts),
      ),
    );
  }

  /** What each line sends, [lines][C], if the mask is within its budget. Unshaped tones share what is left of that. */
  sentOnCells(draft: Draft): Float64Array[] {
    const { points, isOn } = draft;
    const { cells, indices, rules } = this;
    const masked = this.toWatts(levelsAt(points, indices));
    return this.lines.map((n, i) => {
      const sent = new Float64Array(cells.length);
      let [left, unshaped] = [this.budgetOf(n, draft), 0];
      for (let c = 0; c < cells.length; c++) {
        if (isOn[c]) sent[c] = this.limits[i][cells[c].middle];
        if (indices[c] < rules.firstShaped) unshaped += sent[c] > 0 ? cells[c].width : 0;
        else left -= cells[c].width * (sent[c] = Math.min(sent[c], masked[c]));
      }
      for (let c = 0; indices[c] < rules.firstShaped; c++) sent[c] &&= Math.min(sent[c], Math.max(0, left) / unshaped);
      return sent;
    });
  }

  /** The sub-carrier that is on and lies furthest above the ceiling, if any lies above it. */
  private worstExcess({ isOn }: Draft, levels: Float64Array): number | undefined {
    let [worst, most] = [-1, 1e-9];
    this.cells.forEach(({ first, last }, c) => {
      for (let k = first; isOn[c] && k <= last; k++)
        if (levels[k] - this.ceiling[k] > most) [worst, most] = [k, levels[k] - this.ceiling[k]];
    });
    return this.toneIndices[worst];
  }

  /** Whether the equipment takes a draft's carrier mask, it keeps under the ceiling, and every line can send all that its breakpoints allow. */
  allows(draft: Draft): boolean {
    const { points, isOn } = draft;
    const { cells, rules, toneIndices } = this;
    if (this.maskOf(draft).off.length > rules.mostOffSpans) return false;
    const levels = levelsAt(points, toneIndices);
    if (this.worstExcess(draft, levels) !== undefined) return false;
    const masked = this.toWatts(levels);
    return this.lines.every((n, i) => {
      const limit = this.limits[i];
      let [sum, peak, unshaped] = [0, 0, 0];
      for (let c = 0; c < cells.length; c++) {
        for (let k = cells[c].first; isOn[c] && k <= cells[c].last; k++) {
          if (toneIndices[k] < rules.firstShaped) unshaped += Number(limit[k] > 0);
          else {
            const watts = Math.min(limit[k], masked[k]);
            sum += watts;
            peak = Math.max(peak, watts);
          }
        }
      }
      return sum + unshaped * peak <= this.budgetOf(n, draft);
    });
  }

  /**
   * A mask near the lines' powers, [K,N], on which they load `loading` bits.
   * A step that is too steep has its foot raised or, with `cutsPeaks`, its top lowered.
   */
  fit(power: Float64Array, loading: Float64Array, cutsPeaks: boolean): Draft {
    const { cells, lines, rules, indices } = this;
    const { users } = this.channel.batch;
    const meanOf = (values: Float64Array, { middle }: Cell): number =>
      lines.reduce((sum, n) => sum + values[middle * users + n], 0) / lines.length;
    const levels = cells.map((cell) => this.levelOf(meanOf(power, cell)));
    const bits = cells.map((cell) => cell.width * meanOf(loading, cell));
    const top = Math.max(...levels.filter((_, c) => indices[c] >= rules.firstShaped));
    const lowest = Math.max(rules.lowestDbmPerHz, top - MOST_RANGE_DB);
    // A cell that carries a bit is worth keeping even at the lowest level that a mask can have.
    const ceiling = cells.map(({ first, last }) => Math.min(...this.ceiling.subarray(first, last + 1)));
    const isOn = levels.map(
      (level, c) =>
        bits[c] > 0 && (level >= lowest || (bits[c] >= cells[c].width && (cutsPeaks || ceiling[c] >= lowest))),
    );
    this.mergeRuns(isOn, bits);
    const samples = cells.flatMap(({ width }, c): Sample[] => {
      if (!isOn[c] || indices[c] < rules.firstShaped) return [];
      return [{ index: indices[c], dbmPerHz: Math.max(lowest, levels[c]), weight: width }];
    });
    const aim = this.underCeiling(cutsPeaks ? underSlope(samples, rules) : samples, ceiling);
    const draft = this.withinBudget(this.withinCeiling({ points: fitBreakpoints(aim, this.pinned, rules), isOn }));
    if (indices[0] >= rules.firstShaped) return draft;
    const watts = cells.reduce((sum, cell) => sum + cell.width * meanOf(power, cell), 0);
    let budgetDbm = Math.max(BUDGET_DBM.least, Math.ceil(wattsToDbm(watts) / STEP_DB) * STEP_DB);
    while (budgetDbm < BUDGET_DBM.most && !this.allows({ ...draft, budgetDbm })) budgetDbm += STEP_DB;
    return { ...draft, budgetDbm: Math.min(BUDGET_DBM.most, budgetDbm) };
  }

  /** Lowers samples to what a mask can reach, by its slope and its range, if it keeps under each cell's ceiling. */
  private underCeiling(samples: Sample[], ceiling: number[]): Sample[] {
    const limits = samples.map((sample) => ({ ...sample, dbmPerHz: ceiling[this.indices.indexOf(sample.index)] }));
    const top = Math.min(...limits.map(({ dbmPerHz }) => dbmPerHz)) + MOST_RANGE_DB;
    return underSlope(limits, this.rules).map((limit, i) => ({
      ...limit,
      dbmPerHz: Math.min(samples[i].dbmPerHz, limit.dbmPerHz, top),
    }));
  }

  /** Lowers the breakpoint nearest to the worst excess, or the next one if that is at the lowest level, until there is none. */
  private withinCeiling(draft: Draft): Draft {
    const { rules, toneIndices } = this;
    for (let at; (at = this.worstExcess(draft, levelsAt(draft.points, toneIndices))) !== undefined;) {
      const { points } = draft;
      const distance = ([index, level]: Point): number =>
        level > rules.lowestDbmPerHz ? Math.abs(index - at!) : Infinity;
      const i = points.reduce((nearest, point, j) => (distance(point) < distance(points[nearest]) ? j : nearest), 0);
      draft = { ...draft, points: legalised(points.with(i, [points[i][0], points[i][1] - STEP_DB]), i, rules) };
    }
    return draft;
  }

  /** Switches the runs that matter least until the carrier mask can hold the rest. */
  private mergeRuns(isOn: boolean[], bits: number[]): void {
    const meanBits = bits.reduce((sum, each) => sum + each) / bits.length;
    const costOf = ({ first, end }: Stretch): number =>
      isOn[first] ? bits.slice(first, end).reduce((sum, each) => sum + each) : (end - first) * meanBits;
    const isInner = ({ first, end }: Stretch): boolean =>
      this.bands.some((band) => band.first < first && end < band.end);
    while (this.maskOf({ points: [], isOn }).off.length > this.rules.mostOffSpans) {
      const runs = this.runs(isOn).filter((run) => !isOn[run.first] || isInner(run));
      const { first, end } = runs.reduce((least, run) => (costOf(run) < costOf(least) ? run : least));
      isOn.fill(!isOn[first], first, end);
    }
  }

  /** Lowers a mask until it is allowed. One that is too high even at the lowest level is left to the modem. */
  private withinBudget({ points, isOn }: Draft): Draft {
    while (!this.allows({ points, isOn }) && points.some(([, level]) => level > this.rules.lowestDbmPerHz)) {
      const lower = points.map(([index, level]): Point => [index, level - STEP_DB]);
      points = legalised(lower, 0, this.rules);
    }
    return { points, isOn };
  }
}
