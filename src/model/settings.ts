import { InputError } from './errors.js';
import type { BudgetMode, MinRateMode, Problem, Solution } from './types.js';

export const ALGORITHMS = [
  'fipdb',
  'fipdb-paper',
  'ipdb',
  'flat',
  'back-off',
  'iwf',
  'dsb',
  'scale',
  'wmmse',
  'isb',
  'osb',
] as const;
export const BACKEND_NAMES = ['webgpu', 'simd', 'reference'] as const;
export const EFFORTS = ['fast', 'normal', 'thorough'] as const;
export const BUDGET_MODES = ['at-most', 'exact'] as const;
export const GOALS = ['weighted-sum', 'max-min', 'proportional-fair', 'least-power', 'max-margin'] as const;
export const MIN_RATE_MODES = ['hold', 'floor'] as const;
export const INITS = ['equal', 'random'] as const;

export type Algorithm = (typeof ALGORITHMS)[number];
export type BackendName = (typeof BACKEND_NAMES)[number];
export type Effort = (typeof EFFORTS)[number];
export type Goal = (typeof GOALS)[number];
export type Init = (typeof INITS)[number];

/** Everything besides the problem and the backend that decides an answer. */
export interface Settings {
  /** Default `fipdb`. The others run on the CPU in float64. */
  algorithm: Algorithm;
  /** How much time `fipdb` trades for rate. Default `normal`. */
  effort: Effort;
  /** Whether a user may leave part of its budget unspent. Default `at-most`. */
  budgetMode: BudgetMode;
  /** What to optimise. Default `weighted-sum`. */
  goal: Goal;
  /** Under `hold`, the weights of users with a minimum rate do not count. Default: the problem's, or `floor`. */
  minRateMode: MinRateMode;
  /** Seeds the schedule and the starts. Default 1. */
  seed: number;
  /** Convex approximations in each step of `fipdb`. Default 1. */
  approximations: number;
  /** The most rounds, or iterations of another algorithm, for a scenario. Default null: the algorithm decides. */
  maxRounds: number | null;
  /** The relative gain below which a scenario has converged. Default null: the algorithm decides. */
  tolerance: number | null;
  /** Ends by loading a whole number of bits on every tone. Default false. */
  wholeBits: boolean;
  /** Marks a scenario with bad values `invalid` and solves the rest. Default false. */
  skipInvalid: boolean;
  /** The grid of `ipdb`'s line search. Default 1. */
  granularityDb: number;
  /** The starting powers of `fipdb-paper` and `ipdb`. Default `equal`. */
  init: Init;
  /** Whether `fipdb-paper` and `ipdb` level spikes and dips every 5 iterations. Default true. */
  equalize: boolean;
  /** Works until each answer is proved within this share of the optimum, such as 0.005. Absent by default. */
  certify?: number;
  /** The most nodes that `certify` spends on a scenario. Default: 3e10 / (users + 4)², which takes about two minutes. */
  certifyNodes?: number;
}

/** How a solve was run. */
export interface RunInfo {
  settings: Settings;
  backend: BackendName;
  /** What the backend ran on, in words: an adapter's name, or the CPU's threads and kernels. */
  device: string;
  /** Wall-clock time. */
  seconds: number;
  /** What was wrong with each `invalid` scenario. */
  faults: string[];
}

export interface Result extends Solution, RunInfo {}

/** Spread over settings, it takes away the proof. */
export const UNCERTIFIED = { certify: undefined, certifyNodes: undefined };

export const DEFAULT_SETTINGS: Readonly<Settings> = {
  algorithm: 'fipdb',
  effort: 'normal',
  budgetMode: 'at-most',
  goal: 'weighted-sum',
  minRateMode: 'floor',
  seed: 1,
  approximations: 1,
  maxRounds: null,
  tolerance: null,
  wholeBits: false,
  skipInvalid: false,
  granularityDb: 1,
  init: 'equal',
  equalize: true,
  ...UNCERTIFIED,
};

/** A test of an option's value, and what to give instead. */
export type Requirement = [isValid: (value: unknown) => boolean, cure: string];

export function oneOf(choices: readonly unknown[]): Requirement {
  return [(value) => choices.includes(value), `one of ${choices.join(', ')}`];
}

export function wholeNumber(least: number, most = Number.MAX_SAFE_INTEGER): Requirement {
  const range = most === Number.MAX_SAFE_INTEGER ? `of ${least} or more` : `from ${least} to ${most}`;
  return [
    (value) => Number.isInteger(value) && Number(value) >= least && Number(value) <= most,
    `a whole number ${range}`,
  ];
}

export function numberFrom(least: number): Requirement {
  return [(value) => typeof value === 'number' && value >= least, `a number of ${least} or more`];
}

/** Throws unless an option is absent or meets its requirement. */
export function checkOption(name: string, value: unknown, [isValid, cure]: Requirement): void {
  if (value === undefined || value === null || isValid(value)) return;
  throw new InputError(`${name} is ${typeof value === 'string' ? `"${value}"` : String(value)}. Give ${cure}.`);
}

export const REQUIREMENTS: Record<keyof Settings, Requirement> = {
  algorithm: oneOf(ALGORITHMS),
  effort: oneOf(EFFORTS),
  budgetMode: oneOf(BUDGET_MODES),
  goal: oneOf(GOALS),
  minRateMode: oneOf(MIN_RATE_MODES),
  seed: wholeNumber(0),
  approximations: wholeNumber(1, 16),
  maxRounds: wholeNumber(0),
  tolerance: numberFrom(0),
  wholeBits: oneOf([true, false]),
  skipInvalid: oneOf([true, false]),
  granularityDb: numberFrom(0.01),
  init: oneOf(INITS),
  equalize: oneOf([true, false]),
  certify: [
    (value) => typeof value === 'number' && value >= 1e-6 && value < 1,
    'a share from 1e-6 to below 1, such as 0.005 for 0.5%',
  ],
  certifyNodes: wholeNumber(1),
};

/** Picks the settings out of a caller's options, checks them, and fills in those that the problem states, or the defaults. */
export function resolveSettings(
  options: Partial<Settings>,
  problem?: Pick<Problem, 'settings' | 'minRateMode'>,
): Settings {
  const stated: Partial<Settings> = { minRateMode: problem?.minRateMode, ...problem?.settings };
  const names = Object.keys(REQUIREMENTS) as (keyof Settings)[];
  const settings: Record<string, unknown> = {};
  for (const name of names) {
    const given = options[name] ?? stated[name];
    checkOption(name, given, REQUIREMENTS[name]);
    const value = given ?? DEFAULT_SETTINGS[name];
    if (value !== undefined) settings[name] = value;
  }
  return settings as unknown as Settings;
}

/** Whether an answer loses its power above the cap on bits. Flat spectra stay flat, and an exact budget has to go somewhere. */
export function trimsToCap(
  { maxBitsPerTone }: { maxBitsPerTone: number },
  { algorithm, budgetMode }: Settings,
): boolean {
  return maxBitsPerTone < Infinity && algorithm !== 'flat' && algorithm !== 'back-off' && budgetMode !== 'exact';
}
