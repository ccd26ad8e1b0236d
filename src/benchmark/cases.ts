import type { Shape } from '../model/types.js';

export type Workload = 'adsl' | 'vdsl' | 'cell';

/** What a case belongs to: the standard workloads, or the sweep over one size. */
export type Series = 'standard' | 'users' | 'tones' | 'batch';

export interface Case extends Shape {
  series: Series;
  workload: Workload;
}

const STANDARD: Record<Workload, Omit<Shape, 'scenarios'>> = {
  adsl: { tones: 224, users: 8 },
  vdsl: { tones: 1147, users: 24 },
  cell: { tones: 64, users: 16 },
};

export function gainsOf({ scenarios, tones, users }: Shape): number {
  return scenarios * tones * users ** 2;
}

function sized(series: Series, workload: Workload, scenarios: number, size: Partial<Shape> = {}): Case {
  return { series, workload, scenarios, ...STANDARD[workload], ...size };
}

/** With this many tones times users in a batch, a round of one candidate each has over 100,000 invocations on a GPU. */
const FILLING_CELLS = 2 ** 21;
/** 512 MiB. That leaves the most users 32,768 invocations, which a mid-range GPU can run at once. */
const MOST_GAINS = 2 ** 27;

/** A case with enough scenarios to fill a GPU. */
function filling(series: Series, workload: Workload, size: Partial<Shape> = {}): Case {
  const one = sized(series, workload, 1, size);
  return {
    ...one,
    scenarios: Math.floor(Math.min(FILLING_CELLS / (one.tones * one.users), MOST_GAINS / gainsOf(one))),
  };
}

export const QUICK_CASES: Case[] = [
  sized('standard', 'adsl', 32),
  sized('standard', 'vdsl', 1),
  sized('standard', 'cell', 32),
  sized('users', 'vdsl', 1, { tones: 128, users: 64 }),
  sized('tones', 'adsl', 4, { tones: 1024 }),
  sized('batch', 'adsl', 1),
];

/** The standard cases come first. They are small enough for any backend, and show which others it has the time for. */
export const FULL_CASES: Case[] = [
  sized('standard', 'adsl', 512),
  sized('standard', 'vdsl', 16),
  sized('standard', 'vdsl', 1, { users: 128 }),
  sized('standard', 'cell', 256),
  ...[4, 8, 16, 32, 64, 128, 256].map((users) => filling('users', 'vdsl', { tones: 256, users })),
  ...[64, 256, 1024, 4096].map((tones) => filling('tones', 'adsl', { tones })),
  ...[1, 16, 256, 4096].map((scenarios) => sized('batch', 'adsl', scenarios)),
  filling('batch', 'vdsl'),
  filling('batch', 'cell'),
];
