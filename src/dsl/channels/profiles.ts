import type { Breakpoint, Spectrum } from './spectrum.js';

export const DIRECTIONS = ['down', 'up'] as const;
export type Direction = (typeof DIRECTIONS)[number];

/** Tone indices, with both ends included. */
export type Band = readonly [first: number, last: number];

/** What a kind of modem may send in one direction. */
export interface Profile {
  direction: Direction;
  bands: readonly Band[];
  toneSpacingHz: number;
  symbolRateHz: number;
  budgetDbm: number;
  /** Infinity for no mask. */
  maskDbmPerHz: Spectrum;
  /** Infinity for no cap. */
  maxBitsPerTone: number;
  /** The name of its standard. */
  name?: string;
  /** Whether the lowest frequencies are left to ISDN. Default false. */
  isOverIsdn?: boolean;
  technology?: 'adsl' | 'vdsl2' | 'gfast';
  /** How far a signal stays under its mask. Default 0. */
  belowMaskDb?: number;
  /** The share of the symbol rate that is left after overhead and the other direction's time. Default 1. */
  payloadShare?: number;
  /** The highest rate that its standard allows. Default: none. */
  ceilingBitPerS?: number;
  /** The bands that upstream power back-off shapes: US1, US2 and so on. Default: none. */
  upboBands?: readonly Band[];
}

/** The symbols per second that turn bits per symbol into a net rate. */
export function netSymbolRateHz({ symbolRateHz, payloadShare = 1 }: Profile): number {
  return symbolRateHz * payloadShare;
}

const DMT = { toneSpacingHz: 4312.5, symbolRateHz: 4000, maxBitsPerTone: 15 };

function dmt(direction: Direction, bands: Band[], budgetDbm: number, maskDbmPerHz: Spectrum): Profile {
  return { ...DMT, direction, bands, budgetDbm, maskDbmPerHz };
}

// prettier-ignore
const MASKS = {
  adsl2PlusDown: [[1104e3, -36.5], [1622e3, -46.5], [2208e3, -47.8]],
  vdslDown: [[1104e3, -36.5], [1622e3, -46.5], [2208e3, -48], [3750e3, -51.2], [5200e3, -52.7], [8500e3, -54.8], [12e6, -56.5]],
  vdslUp: [[276e3, -34.5], [3750e3, -51.2], [5200e3, -52.7], [8500e3, -54.8], [10e6, -55.5]],
  gfast: [[30e6, -65], [30e6, -73], [106e6, -76], [212e6, -79]],
} satisfies Record<string, Breakpoint[]>;

/** G.fast divides time, not frequency, between the directions. */
function gfast(lastTone: number): Record<Direction, Profile> {
  const down: Profile = {
    direction: 'down',
    bands: [[43, lastTone]],
    toneSpacingHz: 51750,
    symbolRateHz: 48000,
    budgetDbm: 4,
    maskDbmPerHz: MASKS.gfast,
    maxBitsPerTone: 12,
  };
  return { down, up: { ...down, direction: 'up' } };
}

const ADSL_UP = dmt('up', [[6, 31]], 12.5, -34.5);

/** Profiles with peak masks and gross rates, on which those of standards.ts build. */
// prettier-ignore
export const PROFILES = {
  adsl: { down: dmt('down', [[32, 255]], 20.4, -36.5), up: ADSL_UP },
  'adsl2+': { down: dmt('down', [[32, 511]], 20.4, MASKS.adsl2PlusDown), up: ADSL_UP },
  'vdsl2-17a': {
    down: dmt('down', [[64, 869], [1206, 1970], [2783, 4095]], 14.5, MASKS.vdslDown),
    up: dmt('up', [[28, 63], [870, 1205], [1971, 2782]], 14.5, MASKS.vdslUp),
  },
  'gfast-106a': gfast(2047),
  'gfast-212a': gfast(4095),
} satisfies Record<string, Record<Direction, Profile>>;

/** The tones that lie in any of the bands, in rising order. */
export function tonesOf(bands: readonly Band[]): number[] {
  const tones: number[] = [];
  for (const [first, last] of [...bands].sort(([a], [b]) => a - b)) {
    for (let tone = Math.max(first, (tones.at(-1) ?? -1) + 1); tone <= last; tone++) tones.push(tone);
  }
  return tones;
}

/** The tones that lie in both lists of bands, in rising order. */
export function intersectBands(bands: readonly Band[], others: readonly Band[]): Band[] {
  const [left, right] = [bands, others].map((list) => [...list].sort(([a], [b]) => a - b));
  const both: Band[] = [];
  for (let i = 0, j = 0; i < left.length && j < right.length; left[i][1] < right[j][1] ? i++ : j++) {
    const first = Math.max(left[i][0], right[j][0], (both.at(-1)?.[1] ?? -1) + 1);
    const last = Math.min(left[i][1], right[j][1]);
    if (first <= last) both.push([first, last]);
  }
  return both;
}
