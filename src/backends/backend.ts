/**
 * The contract between the search and a backend.
 *
 * A backend loads a chunk of scenarios and holds their candidates for the whole search. A candidate is one spectrum of
 * one scenario, and a population is the same number of candidates for each scenario, on one level. The search queues
 * bulk operations on populations, which take effect in order, and waits only where it reads something back.
 *
 * A candidate's variables are its powers and, under a cap on bits, each user's sensitivity to interference (see
 * reference/step.ts). Whatever copies a tone copies both. `fit` and `ascend` leave a candidate evaluated: its
 * interference, the value of each tone and its objective are up to date. An operation that judges, prices or measures
 * candidates needs them so, under the present terms.
 *
 * A candidate's numbers depend on its own scenario and on the operations alone: never on the rest of the chunk, on how
 * rounds were divided between calls, or on the number of threads.
 *
 * reference/ defines what each operation computes. kernels/ and shaders/ have its twins, under the same file names.
 * A backend that fails rejects with a BackendError.
 */
import type { UserScales } from '../model/scales.js';
import type { BackendName } from '../model/settings.js';
import type { Deadline } from '../model/stop.js';
import type { Batch, Shape } from '../model/types.js';
import type { Host } from './host.js';
import type { Schedule } from './schedule.js';

/** T evenly spaced tones, each of which stands for its neighbours. A user has T/K of its budget on them. */
export interface Level extends Schedule {
  /** The scenario's tones that make up the level, ascending, [T]. */
  tones: Uint32Array;
  /** For each tone of the scenario, the place in `tones` of the one that stands for it, [K]. */
  nearest: Uint32Array;
}

/**
 * What is maximised: the sum over tones and users of weight · nats − price · power. Powers are in each user's `unit`,
 * and every array is [B,N].
 */
export interface Terms {
  /** From 0 to 1. */
  weight: Float32Array;
  /** Finite, and 0 or more. */
  price: Float32Array;
  /** The budget for each tone of a level. */
  allowance: Float32Array;
  /** 1 for a user that must spend its whole budget, or as much as its mask holds. */
  exact: Uint8Array;
}

/** A run of rounds. */
export interface Ascent {
  /** Round i pairs the tones by matching `first + i` of the level's schedule, which repeats. */
  first: number;
  /** The most rounds. */
  rounds: number;
  /** Round i raises no power above `ceilings[i]`. Later rounds have no ceiling. */
  ceilings: readonly number[];
  /** Convex approximations in each step. */
  approximations: number;
  /** After this many rounds, a candidate converges with the first round that gains `tolerance` of its objective or less. */
  untested: number;
  /** In this many rounds, a fall by more than the tolerance is no convergence either. */
  settling: number;
  tolerance: number;
}

/** A change that no small step would make, applied to the tones of a candidate. reference/escape.ts has the details. */
export interface Escape {
  /** Each tone takes the variables of the one this many places before it. */
  shift: number;
  /** Chooses one of the users that transmit on the tone, which goes silent. NOBODY chooses none. */
  silence: number;
  /** Chooses one of the users that are weak on the tone, which rises to the flat level. */
  raise: number;
  /** Whether those users have their turns in the order of what each would gain alone, rather than by number. */
  isRanked: boolean;
  /** Multiplies the other users' powers. */
  others: number;
  /** Only every `stride`-th tone from `first` on changes, and a user rises on it to `stride` times the flat level. */
  first?: number;
  stride?: number;
}

/**
 * How a user chooses its spectrum: as in DSB, WMMSE or SCALE, or by SCALE with an update of its sensitivities under a cap on
 * bits. The kernels know each by its place in this list.
 */
export const RESPONSES = ['water-fill', 'wmmse', 'scale', 'capped-scale'] as const;
export type Response = (typeof RESPONSES)[number];

/** Where a user leaps to on a tone: off or on, or to where another just reaches the cap on bits. Kernels go by the place. */
export const LEAPS = ['switch', 'kink'] as const;
export type Leap = (typeof LEAPS)[number];

export const NOBODY = -1;

/** 40 dB below the flat spectrum. A user at or below this power counts as silent. */
export const QUIET = 1e-4;

/** Sums over the level's tones, for each user of each scenario, [B,N]. */
export interface Rates {
  /** Up to the cap on bits. */
  nats: Float32Array;
  /** The derivative of `nats` in the logarithm of a factor on all of the user's powers. */
  slope: Float32Array;
  spent: Float32Array;
  /** The number of tones on which the power is neither 0 nor at a limit. */
  free: Float32Array;
}

/**
 * What `mix` charges for moving a user's nats by d: with x = d − lack, it is stiffness·x²/2 until its slope reaches
 * `steepest`, and linear beyond. Each array is [B,N].
 */
export interface Penalty {
  stiffness: Float32Array;
  steepest: Float32Array;
  lack: Float32Array;
}

export interface Reading {
  /** [B,T,N]. */
  power: Float32Array;
  /** [B]. */
  converged: Uint8Array;
  /** All rounds run on each scenario since it was loaded or restarted, in which the candidates of a population count once, [B]. */
  rounds: Uint32Array;
}

/** New candidates have no power, a sensitivity of 1, and an objective below any other. */
export interface Population {
  readonly level: Level;
  /** Candidates for each scenario. */
  readonly size: number;
  release(): void;
}

/**
 * Scenarios held by a backend. The populations of one operation are distinct and, except in `refine`, share a level.
 * Those called `best` or `one` have size 1. Arrays that are passed in may be reused at once, and those that are
 * returned are the caller's until the host's next chunk.
 */
export interface Chunk<P extends Population = Population> {
  /** False only if every gain is valid. Otherwise the chunk is of no use until they have been checked. */
  readonly isSuspect: boolean;
  /** 1 for a scenario whose sampled tones resemble those that stand for them, [B]. All 0 without a sample. */
  readonly smooth: Uint8Array;
  /** How much of the time of loading went in waiting for a device. It says nothing of the host's speed. */
  readonly waitedMs?: number;

  /** Comes before any operation. Candidates then need a `fit` to count as evaluated. */
  setTerms(terms: Terms): void;
  /** From now on, operations change only the scenarios marked 1, [B]. At first that is all. Reads ignore it. */
  select(scenarios: Uint8Array): void;
  /** Multiplies each scenario's gap by its factor, [B], on every level. Candidates then need a `fit`. */
  widen(factors: Float32Array): void;
  /** Selects every scenario and counts their rounds from 0, for another algorithm to run. It undoes no `widen`. */
  restart(): void;
  create(level: Level, size: number): P;

  /** Gives every scenario the same starts, [size,T,N]. */
  start(into: P, power: Float32Array): void;
  /** Gives each scenario its own powers, [B,T,N]. */
  write(one: P, power: Float32Array): void;
  /** Makes candidate `place` of `into` a copy of `one`, with its evaluation and whether it has converged. */
  copy(one: P, into: P, place: number): void;
  /** Projects the powers onto masks and budgets. None has converged, unless it `staysConverged`. */
  fit(population: P, staysConverged?: boolean): void;
  /**
   * Runs rounds on the candidates that have not converged, which come from `fit` or from `ascend` itself. It ends early
   * if `deadline` says so. It may resolve while the rounds are still queued.
   */
  ascend(population: P, ascent: Ascent, deadline: Deadline): Promise<void>;
  /** Prices the budgets at `best`, and gives each tone of `one` the variables that do best on it, of `best` or `others`. */
  recombine(best: P, others: P, one: P): void;
  /** Like `recombine`, with a penalty on moving each user's nats. `best` and `others` then need a `fit` to count as evaluated. */
  mix(best: P, others: P, one: P, penalty: Penalty): void;
  /** Makes candidate i of `into` a copy of `one`, changed by `escapes[i]`. */
  escape(one: P, into: P, escapes: readonly Escape[]): void;
  /**
   * On each tone, up to `count` times, makes the leap that gains most, of one for each user. The candidates come from `fit`
   * or from `leap` itself. They stay feasible and evaluated, and converged if they were.
   */
  leap(population: P, leap: Leap, count: number): void;
  /** Multiplies all powers by the factor at which one meets a limit. `one` then needs a `fit` to count as evaluated. */
  amplify(one: P): void;
  /** Gives each tone of `fine`, which has them all, the variables of the tone that stands for it. Both have size 1. */
  refine(coarse: P, fine: P): void;
  /** Every user answers the interference and the prices at `one` at once, in place. A `fit` follows each time. */
  respond(one: P, response: Response, times?: number, staysConverged?: boolean): void;
  /**
   * A round of iterative water-filling, in place, on the candidates that have not converged. One converges when no user
   * moves more than `tolerance` of what it can spend. They come from `write` or `start` and then `fit`, or from this
   * operation, and are not evaluated after it. It resolves to false only if all that are selected have converged.
   */
  fillInTurn(one: P, tolerance: number): Promise<boolean>;
  /**
   * The highest candidate of each scenario is copied to `best` if it is higher. With a `tolerance` it may be lower by a
   * quarter of that share, and a scenario that gains no more than that share is deselected.
   */
  keepBest(population: P, best: P, tolerance?: number): void;
  /** Deselects the scenarios in which each tone's best user alone would have less than `share` of the objective of `one`. */
  selectContested(one: P, share: number): void;
  /** After `selectContested`, false only if no scenario is left. */
  isAnySelected(): Promise<boolean>;

  /** Those of scenarios that are not selected may be anything. They last until the next call. */
  rates(one: P): Promise<Rates>;
  /** [B]. */
  objectives(one: P): Promise<Float32Array>;
  /** `room` is an array of the host's arena, [B,T,N], in which the powers may be returned. */
  read(one: P, room?: Float32Array): Promise<Reading>;
  /** Releases its populations too. */
  release(): void;
}

export interface Backend {
  readonly name: BackendName;
  /** What it runs on, in words. */
  readonly device: string;
  /** How many scenarios to load at once, at least 1, when each has candidates of up to `candidateTones` tones in all. */
  chunkScenarios(shape: Shape, candidateTones: number): number;
  /**
   * Normalises a batch that `host` has read and surveyed, and that stays untouched until the chunk is released. `sample`
   * is [S,4]: a tone, the tone that stands for it, a receiver and another user. `webgpu` may hold several chunks at once.
   */
  load(host: Host, batch: Batch, scales: UserScales, sample: Uint32Array, deadline: Deadline): Promise<Chunk>;
}
