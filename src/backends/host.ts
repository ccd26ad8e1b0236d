import type { Claims } from './claims.js';
import type { Arena } from '../model/arena.js';
import type { UserScales } from '../model/scales.js';
import type { ShapedProblem } from '../model/shape.js';
import type { Batch, BudgetMode, Solution } from '../model/types.js';
import type { Terms } from './backend.js';

/** Bits per symbol, [B,N], and their weighted sum, [B]. */
export type Score = Pick<Solution, 'bits' | 'objective'>;

/** The float64 passes over every gain or tone that come before and after a search. A host holds one chunk at a time. */
export interface Host {
  /** For arrays that last as long as the chunk. */
  readonly arena: Arena;
  /** Begins a chunk, and ends the one before. */
  read(problem: ShapedProblem): Batch;
  /**
   * The scales last as long as the chunk, and are of no use if a value is invalid.
   * `isSuspect` is false only if noise and masks are valid.
   */
  survey(batch: Batch, budgetMode: BudgetMode): { scales: UserScales; isSuspect: boolean };
  /** False only if every gain is valid. A backend finds that out as it loads, so this is for chunks that none loads. */
  suspectsGains(batch: Batch): boolean;
  /** Those of the batch's weighted sum. Each scenario's largest weight becomes 1. */
  termsOf(batch: Batch, scales: UserScales): Terms;
  flatPower(batch: Batch, budgetMode: BudgetMode): Float64Array;
  /** Feasible watts from powers in each user's `unit`. */
  toWatts(batch: Batch, budgetMode: BudgetMode, unit: Float64Array, power: Float32Array): Float64Array;
  /** The ratios of signal to interference and noise, over the gap, [B,K,N]. */
  sinr(batch: Batch, power: Float64Array): Float64Array;
  /** Each user's bits per symbol, [B,N], under each of two sets of powers. */
  bits(batch: Batch, first: Float64Array, second: Float64Array, wholeBits?: boolean): [Float64Array, Float64Array];
  /**
   * Scores feasible watts, after trimming them to the cap if it is told to. Where `start` does better, it takes their
   * place in `power`.
   */
  finish(batch: Batch, power: Float64Array, start: Float64Array, isTrimmed: boolean): Score;
  /** The most dB that can be added to each scenario's gap, [B], with its minimum rates still met by these powers. */
  marginsDb(batch: Batch, power: Float64Array, wholeBits?: boolean): Float64Array;
  /** Takes off, in place, the watts that load bits above the cap. Nobody's rate falls, and fixed users stay as they are. */
  trimToCap(batch: Batch, power: Float64Array): void;
  /**
   * Changes the feasible watts of a batch of one, in place, to carry whole bits with nothing to spare.
   * Returns false, with the watts as they were, if `isLate` stopped it before it had rounded them down.
   */
  loadWholeBits(scenario: Batch, power: Float64Array, claims: Claims, isLate: () => boolean): boolean;
}
