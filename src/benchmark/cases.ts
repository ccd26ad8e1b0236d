import type { Shape } from '../problem/types.js';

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

/** A case with as many scenarios as make up about `gains` gains, so that the rows of a sweep take similar times. */
function swept(series: Series, workload: Workload, gains: number, size: Partial<Shape>): Case {
  const one = sized(series, workload, 1, size);
  return { ...one, scenarios: Math.ceil(gains / gainsOf(one)) };
}

export const QUICK_CASES: Case[] = [
  sized('standard', 'adsl', 32),
  sized('standard', 'vdsl', 1),
  sized('standard', 'cell', 32),
  sized('users', 'vdsl', 1, { tones: 128, users: 64 }),
  sized('tones', 'adsl', 4, { tones: 1024 }),
  sized('batch', 'adsl', 1),
];

export const FULL_CASES: Case[] = [
  sized('standard', 'adsl', 512),
  sized('standard', 'vdsl', 16),
  sized('standard', 'vdsl', 1, { users: 128 }),
  sized('standard', 'cell', 256),
  ...[4, 8, 16, 32, 64, 128, 256].map((users) => swept('users', 'vdsl', 2 ** 21, { tones: 256, users })),
  ...[64, 256, 1024, 4096].map((tones) => swept('tones', 'adsl', 2 ** 21, { tones })),
  ...[1, 16, 256, 4096].map((scenarios) => sized('batch', 'adsl', scenarios)),
];
