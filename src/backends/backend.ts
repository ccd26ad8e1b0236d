/**
 * The contract between the driver and a backend.
 *
 * The driver owns starts, levels, the schedule and stopping. A backend loads a chunk of normalised scenarios, opens
 * lanes on it, runs the rounds that it is handed, and reports. A lane is one spectrum of one scenario, so several
 * starts are just several lanes over the same gains.
 *
 * A lane's numbers depend on its own scenario, its own start and the rounds alone: never on its place among the
 * lanes, on its neighbours, on how the rounds were divided between calls, or on the number of threads.
 *
 * reference/ is the definition of what a round computes. A backend that fails rejects with a BackendError.
 */
import type { Normalised } from '../problem/normalise.js';
import type { BackendName } from '../problem/settings.js';
import type { Shape } from '../problem/types.js';

/** Stands in a pair for the missing partner of the tone that is left over when their number is odd. */
export const NO_TONE = 0xffffffff;

/** L lanes over the T tones of one level. */
export interface Lanes {
  /** The scenario's tones that make up the level, ascending, [T]. */
  tones: Uint32Array;
  /** Each lane's scenario in the chunk, ascending, [L]. */
  scenario: Uint32Array;
  /** From 0 to 1, [L,N]. */
  weight: Float32Array;
  /** 1 for a user that must spend all that it has, [L,N]. */
  exact: Uint8Array;
  /** [L,T,N]. */
  power: Float32Array;
  /** Each tone's share of the user's unspent budget, [L,N]. */
  spare: Float32Array;
}

export interface Round {
  /** A matching of the level's tones, as places in `Lanes.tones`, two to a pair. Only the last may be NO_TONE. */
  pairs: Uint32Array;
  /** No power is raised above this in the round. It is finite. */
  ceiling: number;
  /** Convex approximations in each step. */
  approximations: number;
  /**
   * If set, the round also measures each lane's objective as it finds it. A lane that has gained no more than this
   * share of it since the measurement before has converged: it finishes the round and is frozen from then on.
   */
  tolerance?: number;
}

/** How much to read back: powers alone, also the objective, or also what the objective's gradient is made of. */
export type Detail = 'power' | 'value' | 'prices';

/** The caller owns these arrays. Those beyond the detail asked for are empty. */
export interface Reading {
  /** [L,T,N]. */
  power: Float32Array;
  /** Rounds that each lane has run, [L]. */
  rounds: Uint32Array;
  /** 1 for a frozen lane, [L]. */
  converged: Uint8Array;
  /** From `value` on: the weighted nats of each tone, [L,T]. */
  value: Float32Array;
  /** With `prices`: noise plus crosstalk, [L,T,N]. */
  interference: Float32Array;
  /** With `prices`: the weighted nats that the other users lose for a unit more of this user's power, [L,T,N]. */
  price: Float32Array;
}

/** Lanes whose state stays with the backend from round to round. Calls on one never overlap. */
export interface Ascent {
  /** How many rounds to hand to the next `advance`, for it to be efficient and yet end within `withinMs`. */
  stride(withinMs: number): number;
  /** Runs the rounds in order, and returns the number of lanes that are not yet frozen. */
  advance(rounds: readonly Round[]): Promise<number>;
  read(detail: Detail): Promise<Reading>;
  release(): void;
}

/** Scenarios held by the backend. One ascent is open on a chunk at a time. */
export interface Chunk {
  open(lanes: Lanes): Promise<Ascent>;
  release(): void;
}

export interface Backend {
  readonly name: BackendName;
  /** What it runs on, in words. */
  readonly device: string;
  /** How many scenarios to load at once, at least 1, when each has lanes of up to `laneTones` tones in all. */
  chunkScenarios(shape: Shape, laneTones: number): number;
  /** The problem's arrays stay untouched until the chunk is released. `webgpu` may hold several chunks at once. */
  load(problem: Normalised): Promise<Chunk>;
}
