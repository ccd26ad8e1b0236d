// The functions that programs call. Each first warns of keys that it does not know, and of senseless values.
import { verifyChecksums } from '#file-array';
import { type BackOffChoice, type BackOffOptions, chooseBackOff as chooseKnown } from './dsl/back-off/choose.js';
import { hasBackOff } from './dsl/channels/back-off.js';
import { type BinderFileOptions, parseBinder as parseKnownBinder } from './dsl/channels/binder-file.js';
import {
  type Binder,
  binderProblem as knownBinderProblem,
  type Line,
  measurementWarnings,
} from './dsl/channels/binder.js';
import { stackAlike } from './dsl/channels/stack.js';
import { withGainView } from './model/gain-view.js';
import type { Crosstalk } from './dsl/channels/binder-gain.js';
import { rateRegion as traceRegion, type RegionOptions } from './regions/region.js';
import type { Region } from './regions/region-file.js';
import { findSenseless } from './model/senseless.js';
import { DEFAULT_SETTINGS, type Result, type Settings } from './model/settings.js';
import type { Problem } from './model/types.js';
import { findUnknownKeys, type Keys, keysOf } from './model/unknown-keys.js';
import { withGuardedProgress } from './solve/callbacks.js';
import type { SolveOptions, Solver, SolverOptions } from './solve/options.js';
import { createSolver as createKnownSolver, solve as solveKnown } from './solve/solver.js';

type Warn = (message: string) => void;

const PROBLEM: Keys = {
  place: 'the problem',
  // prettier-ignore
  keys: keysOf<Problem>({
    gain: 0, pathGain: 0, pathIndex: 0, coupling: 0, selfGain: 0,
    noise: 0, budget: 0, mask: 0, weight: 0, gapDb: 0, minBits: 0, maxBitsPerTone: 0, ceilingBits: 0, fixed: 0,
    vectoringGroup: 0, cancellationDb: 0, names: 0, frequencyHz: 0, toneSpacingHz: 0, symbolRateHz: 0,
    minRateMode: 0, settings: 0, budgetGroup: 0, groupBudget: 0, backOffMask: 0,
    limitGain: 0, limit: 0, amplifierInefficiency: 0, circuitPower: 0,
  }),
};
const SETTINGS = Object.keys(DEFAULT_SETTINGS);
const SOLVER: Keys = {
  place: 'the options of createSolver',
  keys: keysOf<SolverOptions>({ backend: 0, threads: 0, device: 0, gpu: 0, gpuMemory: 0, onWarning: 0 }),
};
const CALL: Keys = {
  place: 'the options of solve',
  keys: [
    ...SETTINGS,
    ...keysOf<Omit<SolveOptions, keyof Settings>>({
      start: 0,
      deadlineMs: 0,
      signal: 0,
      onProgress: 0,
      onImprovement: 0,
    }),
  ],
};
const SOLVE: Keys = { ...CALL, keys: [...CALL.keys, ...SOLVER.keys] };
const REGION: Keys = {
  place: 'the options of rateRegion',
  keys: [
    ...SETTINGS.filter((key) => key !== 'goal' && key !== 'skipInvalid' && !key.startsWith('certify')),
    ...SOLVER.keys,
    ...keysOf<Omit<RegionOptions, keyof Settings | keyof SolverOptions>>({
      x: 0,
      y: 0,
      points: 0,
      algorithms: 0,
      scenario: 0,
      signal: 0,
      onProgress: 0,
    }),
  ],
};
const BINDER_FILE: Keys = {
  place: 'the options of parseBinder',
  keys: keysOf<BinderFileOptions>({ fileName: 0, readFile: 0, direction: 0, onWarning: 0 }),
};
const BACK_OFF: Keys = {
  place: 'the options of chooseBackOff',
  keys: keysOf<BackOffOptions>({ goal: 0, wholeBits: 0, percentile: 0, seed: 0, signal: 0, threads: 0, onProgress: 0 }),
};

// prettier-ignore
const BINDER = keysOf<Binder>({
  name: 0, profile: 0, cable: 0, lines: 0, gapDb: 0, noiseDbmPerHz: 0, crosstalk: 0, cancellationDb: 0, minRateMode: 0, settings: 0,
  seed: 0, notchesHz: 0, upbo: 0, dpbo: 0, backOffBinds: 0, ports: 0,
});
// prettier-ignore
const LINE = keysOf<Line>({
  name: 0, group: 0, lengthM: 0, offsetM: 0, weight: 0, minRateBitPerS: 0, budgetDbm: 0, budgetGroup: 0,
  groupBudgetDbm: 0, profile: 0, bands: 0, maskDbmPerHz: 0, noiseDbmPerHz: 0, fixed: 0, vectoringGroup: 0,
  isOurs: 0, measurement: 0, cable: 0, sections: 0, taps: 0,
  selfGainDb: 0, limitGainsDb: 0, limitsDbm: 0, amplifierInefficiency: 0, circuitPowerDbm: 0,
});
const CROSSTALK = keysOf<Crosstalk>({ couplingDb: 0, meanDb: 0, spreadDb: 0, sumExponent: 0 });

/** Warns of the unknown keys of a function's options, through their own `onWarning`. */
export function warnOfOptions(options: { onWarning?: Warn } | undefined, keys: Keys): void {
  for (const warning of findUnknownKeys(options, keys, keys === SOLVER ? [PROBLEM, CALL] : []))
    (options?.onWarning ?? console.warn)(warning);
}

/** Keys come first, since a misspelt one may be why the problem is then refused. */
function warnOfCall(problem: Problem, options: unknown, keys: Keys, warn: Warn = console.warn): void {
  for (const warning of findUnknownKeys(problem, PROBLEM, [CALL, SOLVER])) warn(warning);
  for (const warning of findUnknownKeys(options, keys, [PROBLEM, SOLVER])) warn(warning);
  for (const warning of findSenseless(problem)) warn(warning);
}

/** Makes a solver to use for many calls. Calls that overlap take turns. It gives each warning once. */
export async function createSolver(options: SolverOptions = {}): Promise<Solver> {
  warnOfOptions(options, SOLVER);
  const solver = await createKnownSolver(options);
  const warned = new Set<string>();
  const warn: Warn = (message) => {
    if (warned.has(message)) return;
    warned.add(message);
    (options.onWarning ?? console.warn)(message);
  };
  return {
    ...solver,
    async solve(problem, call) {
      warnOfCall(problem, call, CALL, warn);
      return solver.solve(problem, call);
    },
    async stream(problem, sink, call) {
      warnOfCall(problem, call, CALL, warn);
      return solver.stream(problem, sink, call);
    },
  };
}

/** Solves one scenario or a batch. For many calls, `createSolver` saves the set-up. */
export async function solve(problem: Problem, options: SolveOptions & SolverOptions = {}): Promise<Result> {
  warnOfCall(problem, options, SOLVE, options.onWarning);
  return solveKnown(problem, options);
}

/** Traces the rates that two users, or two groups of users, can have at once. */
export async function rateRegion(problem: Problem, options: RegionOptions): Promise<Region> {
  warnOfCall(problem, options, REGION, options?.onWarning);
  // A region reads only one scenario.
  verifyChecksums(Object.values(problem ?? {}));
  return withGuardedProgress(options, (guarded: RegionOptions) => traceRegion(problem, guarded));
}

/** Reads the text of a YAML binder file. */
export function parseBinder(text: string, options: BinderFileOptions = {}): Binder {
  warnOfOptions(options, BINDER_FILE);
  const binder = parseKnownBinder(text, options);
  for (const warning of measurementWarnings(binder.lines)) (options.onWarning ?? console.warn)(warning);
  return binder;
}

export interface BinderProblemOptions {
  /** Gives the gains as `pathGain`, `pathIndex` and `coupling`. Without it, `gain` keeps them so until it is read. */
  factored?: boolean;
  onWarning?: Warn;
}

/** The problem of one binder, on every tone that one of its lines may use, or a batch of binders that are alike. */
export function binderProblem(given: Binder | readonly Binder[], options: BinderProblemOptions = {}): Problem {
  const binders = [given].flat();
  const warnings = binders.flatMap((binder) => [
    ...findUnknownKeys(binder, { place: 'the binder', keys: BINDER }),
    ...findUnknownKeys(binder.crosstalk, { place: 'the crosstalk', keys: CROSSTALK }),
    ...binder.lines.flatMap((line) => findUnknownKeys(line, { place: 'a line', keys: LINE })),
  ]);
  for (const warning of new Set(warnings)) (options.onWarning ?? console.warn)(warning);
  const problem = stackAlike(binders.map(knownBinderProblem));
  if (binders.some(hasBackOff)) problem.backOffMask ??= problem.mask;
  return options.factored ? problem : withGainView(problem);
}

/** Chooses the best UPBO or DPBO settings for a binder, or for many of one direction. */
export async function chooseBackOff(
  binders: Binder | readonly Binder[],
  options: BackOffOptions = {},
): Promise<BackOffChoice> {
  for (const warning of findUnknownKeys(options, BACK_OFF)) console.warn(warning);
  return chooseKnown(binders, options);
}
