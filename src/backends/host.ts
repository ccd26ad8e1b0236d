import type { Arena } from '../problem/arena.js';
import type { Normalised } from '../problem/normalise.js';
import type { ShapedProblem } from '../problem/shape.js';
import type { Batch, BudgetMode } from '../problem/types.js';
import type { Lanes } from './backend.js';

export type Spectra = Pick<Lanes, 'tones' | 'scenario' | 'power'>;

/** The passes over every gain or tone that come before, between and after a backend's rounds. A host holds one chunk at a time. */
export interface Host {
  /** For arrays that last as long as the chunk. */
  readonly arena: Arena;
  /** Begins a chunk, and ends the one before. */
  read(problem: ShapedProblem): Batch;
  /** The problem is of no use if a value was invalid. `isSuspect` is false only if gains, noise and masks are valid. */
  normalise(batch: Batch, budgetMode: BudgetMode): { problem: Normalised; isSuspect: boolean };
  flatPower(batch: Batch, budgetMode: BudgetMode): Float64Array;
  /** As in reference/spectra.ts. The result lasts until the backend releases the chunk. */
  copyToAllTones(spectra: Spectra, nearest: Uint32Array): Float32Array;
  /** As in reference/spectra.ts, for the problem that this host normalised last. */
  confine(problem: Normalised, spectra: Spectra): Float32Array;
  /** Feasible watts from powers in each user's `unit`. */
  toWatts(batch: Batch, budgetMode: BudgetMode, unit: Float64Array, power: Float32Array): Float64Array;
  /** Each user's bits per symbol in float64, [B,N], under each of two sets of powers. */
  bits(batch: Batch, first: Float64Array, second: Float64Array): [Float64Array, Float64Array];
}
