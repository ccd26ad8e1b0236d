// What each standard lets a mask be. docs/dsl-tasks.md marks each figure as sourced or recalled.
import type { PortMask } from '../port-settings.js';
import type { Direction } from '../profiles.js';

export const STANDARDS = ['adsl2+', 'vdsl2', 'gfast'] as const;
export type Standard = (typeof STANDARDS)[number];

/** A sub-carrier's index, and a level of the mask that is a multiple of `STEP_DB`. */
export type Point = readonly [index: number, dbmPerHz: number];
/** Indices of sub-carriers, with both ends included. */
export type Span = readonly [first: number, last: number];

/** One direction of a port, in the terms of its standard. */
export interface Mask {
  points: Point[];
  off: Span[];
  /** A limit on the total power, which is what lowers the sub-carriers that breakpoints do not shape. */
  budgetDbm?: number;
}

export interface Rules {
  standard: Standard;
  direction: Direction;
  /** The distance between sub-carriers as the settings count them, whatever that of the tones. */
  unitHz: number;
  /** How far the signal lies under the mask. */
  headroomDb: number;
  mostPoints: number;
  /** From one sub-carrier to the next. */
  mostSlopeDb: number;
  lowestDbmPerHz: number;
  highestDbmPerHz: number;
  mostOffSpans: number;
  /** The first sub-carrier that breakpoints shape. */
  firstShaped: number;
  lastIndex: number;
}

export const STEP_DB = 0.5;
/** Between a mask's highest and lowest level. */
export const MOST_RANGE_DB = 40;
/** The range of a port's limit on its total power. */
export const BUDGET_DBM = { least: 0, most: 25.5 };
export const VDSL_UNIT_HZ = 4312.5;

const DMT = {
  unitHz: VDSL_UNIT_HZ,
  mostPoints: 32,
  mostSlopeDb: 0.75,
  lowestDbmPerHz: -95,
  highestDbmPerHz: 0,
  firstShaped: 0,
};
// One list of at most 16 open bands serves both directions, which leaves each of them 7 gaps.
const VDSL = { ...DMT, mostOffSpans: 7, lastIndex: 8191 };
const ADSL = { ...DMT, mostOffSpans: Infinity };
const GFAST = { ...DMT, unitHz: 51750, lowestDbmPerHz: -90, mostOffSpans: 32, lastIndex: 4096 };

const RULES = {
  'adsl2+': {
    down: { ...ADSL, lastIndex: 511 },
    // Upstream it takes no breakpoints, only a nominal level from −60 to −30 dBm/Hz: a mask without slope.
    // These limits keep the signal in that range, whether it lies 3.5 dB under the mask or at it.
    up: { ...ADSL, lastIndex: 63, mostPoints: 2, mostSlopeDb: 0, lowestDbmPerHz: -56.5, highestDbmPerHz: -30 },
  },
  // US0 ends at 276 kHz at the most, and takes no breakpoints.
  vdsl2: { down: VDSL, up: { ...VDSL, mostPoints: 16, firstShaped: 65 } },
  gfast: { down: GFAST, up: GFAST },
};

export function rulesOf(standard: Standard, direction: Direction, headroomDb: number): Rules {
  return { standard, direction, headroomDb, ...RULES[standard][direction] };
}

/** Where the first and the last breakpoint of a line on these sub-carriers lie. G.fast prescribes both. */
export function endsOf({ standard }: Rules, [first, last]: Span): Span {
  if (standard === 'gfast') return [39, last < 2048 ? 2048 : 4096];
  return first < last ? [first, last] : [first - 1, last];
}

/** Moves the other points as little as it takes to agree with the range and the slope about `points[pivot]`. */
export function legalised(points: readonly Point[], pivot: number, rules: Rules): Point[] {
  const clamp = (level: number, centre: number, reach: number): number =>
    Math.min(centre + reach, Math.max(centre - reach, level));
  const levels = points.map(([, level]) => Math.min(rules.highestDbmPerHz, Math.max(rules.lowestDbmPerHz, level)));
  const top = Math.min(Math.max(...levels), levels[pivot] + MOST_RANGE_DB);
  levels.forEach((level, i) => (levels[i] = clamp(level, top - MOST_RANGE_DB / 2, MOST_RANGE_DB / 2)));
  for (const side of [-1, 1]) {
    for (let i = pivot + side; i >= 0 && i < points.length; i += side) {
      const distance = Math.abs(points[i][0] - points[i - side][0]);
      levels[i] = clamp(levels[i], levels[i - side], Math.floor((distance * rules.mostSlopeDb) / STEP_DB) * STEP_DB);
    }
  }
  return points.map(([index], i) => [index, levels[i]]);
}

export function portMaskOf({ points, off, budgetDbm }: Mask, { unitHz, headroomDb, firstShaped }: Rules): PortMask {
  return {
    breakpoints: points.map(([index, level]) => [index * unitHz, level - headroomDb]),
    budgetDbm,
    shapedFromHz: firstShaped * unitHz,
    offHz: off.map(([first, last]) => [first * unitHz, last * unitHz]),
  };
}
