import type { Arena } from '../problem/arena.js';
import type { UserScales } from '../problem/scales.js';
import type { ShapedProblem } from '../problem/shape.js';
import type { Batch, BudgetMode } from '../problem/types.js';

/** The float64 passes over every gain or tone that come before and after a search. A host holds one chunk at a time. */
export interface Host {
  /** For arrays that last as long as the chunk. */
  readonly arena: Arena;
  /** Begins a chunk, and ends the one before. */
  read(problem: ShapedProblem): Batch;
  /** The scales are of no use if a value is invalid. `isSuspect` is false only if noise and masks are valid. */
  survey(batch: Batch, budgetMode: BudgetMode): { scales: UserScales; isSuspect: boolean };
  /** False only if every gain is valid. A backend finds that out as it loads, so this is for chunks that none loads. */
  suspectsGains(batch: Batch): boolean;
  flatPower(batch: Batch, budgetMode: BudgetMode): Float64Array;
  /** Feasible watts from powers in each user's `unit`. */
  toWatts(batch: Batch, budgetMode: BudgetMode, unit: Float64Array, power: Float32Array): Float64Array;
  /** Each user's bits per symbol, [B,N], under each of two sets of powers. */
  bits(batch: Batch, first: Float64Array, second: Float64Array): [Float64Array, Float64Array];
}
