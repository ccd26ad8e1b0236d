import { checkOption, numberFrom, oneOf, type Requirement, wholeNumber } from './options.js';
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
export const GOALS = [
  'weighted-sum',
  'max-min',
  'proportional-fair',
  'least-power',
  'max-margin',
  'energy-efficiency',
] as const;
export const MIN_RATE_MODES = ['hold', 'floor'] as const;
export const INITS = ['equal', 'random'] as const;

export type Algorithm = (typeof ALGORITHMS)[number];
export type BackendName = (typeof BACKEND_NAMES)[number];
export type Effort = (typeof EFFORTS)[number];
export type Goal = (typeof GOALS)[number];
export type Init = (typeof INITS)[number];

/** Everything besides the problem and the backend that decides an answer. */
export interface Settings {
  /** Default `fipdb`. */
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

/** What a setting may be. A `share` lies below 1, and may be written as a percentage. */
export type Domain =
  | { kind: 'choice'; choices: readonly string[] }
  | { kind: 'switch' }
  | { kind: 'whole' | 'number' | 'decibels' | 'share'; least: number; most?: number };

export interface Setting<Value> {
  domain: Domain;
  default: Value;
  /** For flags and editors: what its value is called, and what it does. */
  help: [value: string, text: string];
}

const choice = (choices: readonly string[]): Domain => ({ kind: 'choice', choices });
const SWITCH: Domain = { kind: 'switch' };

/** The one table of settings. Defaults, ranges, flags, the keys of study files and their schema all come from it. */
// prettier-ignore
export const SETTINGS: { [Name in keyof Required<Settings>]: Setting<Settings[Name]> } = {
  algorithm: { domain: choice(ALGORITHMS), default: 'fipdb', help: ['name', 'the method'] },
  effort: { domain: choice(EFFORTS), default: 'normal', help: ['level', 'time to trade for rate'] },
  budgetMode: { domain: choice(BUDGET_MODES), default: 'at-most', help: ['mode', 'how budgets bind'] },
  goal: { domain: choice(GOALS), default: 'weighted-sum', help: ['name', 'what to optimise'] },
  minRateMode: {
    domain: choice(MIN_RATE_MODES), default: 'floor',
    help: ['mode', 'let users rise above their minimums, or hold them there'],
  },
  seed: { domain: { kind: 'whole', least: 0 }, default: 1, help: ['number', 'seed of the schedule and the starts'] },
  approximations: {
    domain: { kind: 'whole', least: 1, most: 16 }, default: 1,
    help: ['count', 'convex approximations in each step'],
  },
  maxRounds: {
    domain: { kind: 'whole', least: 0 }, default: null,
    help: ['count', 'the most rounds or iterations for a scenario'],
  },
  tolerance: {
    domain: { kind: 'number', least: 0 }, default: null,
    help: ['gain', 'relative gain below which a scenario has converged'],
  },
  wholeBits: { domain: SWITCH, default: false, help: ['', 'load a whole number of bits on every tone'] },
  skipInvalid: { domain: SWITCH, default: false, help: ['', 'mark scenarios with bad values and solve the rest'] },
  granularityDb: { domain: { kind: 'decibels', least: 0.01 }, default: 1, help: ['dB', "grid of ipdb's line search"] },
  init: { domain: choice(INITS), default: 'equal', help: ['powers', 'start of fipdb-paper and ipdb'] },
  equalize: { domain: SWITCH, default: true, help: ['', 'level spikes and dips in fipdb-paper and ipdb'] },
  certify: {
    domain: { kind: 'share', least: 1e-6 }, default: undefined,
    help: ['gap', 'prove how near the optimum is, to within a share such as 0.5%'],
  },
  certifyNodes: {
    domain: { kind: 'whole', least: 1 }, default: undefined,
    help: ['count', "the limit of work on a scenario's proof, otherwise about 2 min"],
  },
};

export type SettingName = keyof Settings;
export const SETTING_NAMES = Object.keys(SETTINGS) as SettingName[];

/** A setting's name as a flag or a key. */
export function hyphenated(name: SettingName): string {
  return name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);
}

function requirementOf(domain: Domain): Requirement {
  if (domain.kind === 'choice') return oneOf(domain.choices);
  if (domain.kind === 'switch') return oneOf([true, false]);
  const { kind, least, most } = domain;
  if (kind !== 'share') return kind === 'whole' ? wholeNumber(least, most) : numberFrom(least);
  return [
    (value) => typeof value === 'number' && value >= least && value < 1,
    `a share from ${least.toExponential()} to below 1, such as 0.005 for 0.5%`,
  ];
}

function bySetting<Value>(valueOf: (name: SettingName) => Value): Record<SettingName, Value> {
  return Object.fromEntries(SETTING_NAMES.map((name) => [name, valueOf(name)])) as Record<SettingName, Value>;
}

export const DEFAULT_SETTINGS = bySetting((name) => SETTINGS[name].default) as Readonly<Settings>;
export const REQUIREMENTS = bySetting((name) => requirementOf(SETTINGS[name].domain));

/** Picks the settings out of a caller's options, checks them, and fills in those that the problem states, or the defaults. */
export function resolveSettings(
  options: Partial<Settings>,
  problem?: Pick<Problem, 'settings' | 'minRateMode'>,
): Settings {
  const stated: Partial<Settings> = { minRateMode: problem?.minRateMode, ...problem?.settings };
  const settings: Record<string, unknown> = {};
  for (const name of SETTING_NAMES) {
    const given = options[name] ?? stated[name];
    checkOption(name, given, REQUIREMENTS[name]);
    const value = given ?? DEFAULT_SETTINGS[name];
    if (value !== undefined) settings[name] = value;
  }
  return settings as unknown as Settings;
}

/** Whether an answer loses the power that carries no rate. Flat spectra stay flat, and an exact budget has to go somewhere. */
export function isTrimmed({ algorithm, budgetMode }: Settings): boolean {
  return algorithm !== 'flat' && algorithm !== 'back-off' && budgetMode !== 'exact';
}

export function trimsToCap({ maxBitsPerTone }: { maxBitsPerTone: number }, settings: Settings): boolean {
  return maxBitsPerTone < Infinity && isTrimmed(settings);
}
