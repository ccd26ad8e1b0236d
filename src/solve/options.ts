/// <reference types="@webgpu/types" preserve="true" />
import type { GpuOptions } from '../backends/device.js';
import type { BackendChoice } from '../backends/registry.js';
import type { Result, RunInfo, Settings } from '../model/settings.js';
import type { ArrayInput, Problem, Solution } from '../model/types.js';

export interface SolverOptions extends GpuOptions {
  /** Default `auto`: a hardware GPU for a job large enough to gain from it, and `simd` otherwise. */
  backend?: BackendChoice;
  /** The most CPU threads to use. By default, and at most, one for each core. */
  threads?: number;
  /** The caller's own device for `webgpu`. The solver never destroys it. */
  device?: GPUDevice;
  /** Hears of fallbacks and recoveries, a line each. Default `console.warn`. */
  onWarning?: (message: string) => void;
}

export interface Progress {
  /** Scenarios finished. */
  done: number;
  total: number;
  /** With `certify`, of the next scenario: the gap that is proved so far, and the share of the limit of work spent. */
  bound?: { gap: number; work: number };
}

/** A feasible point of one scenario, better than those reported for it before. */
export interface Improvement {
  scenario: number;
  /** Rounds run so far. */
  rounds: number;
  /** Watts, [K,N]. */
  power: Float64Array;
  /** Bits per symbol, [N]. */
  bits: Float64Array;
  objective: number;
}

export interface SolveOptions extends Partial<Settings> {
  /** An earlier result, or powers that broadcast to [B,K,N], to start from once projected onto the constraints. */
  start?: Solution | ArrayInput;
  /** Time for the whole call, after which the best point so far is the answer. */
  deadlineMs?: number;
  /** Stops as a deadline does: the promise resolves, with the status `aborted`. */
  signal?: AbortSignal;
  onProgress?: (progress: Progress) => void;
  /** Watches `fipdb` climb, from its start on. This slows the solve, and does not change its answer. */
  onImprovement?: (improvement: Improvement) => void;
}

/** Takes the solutions of consecutive scenarios, in order. Their arrays may be reused once it has finished. */
export type ChunkSink = (solution: Solution, first: number) => void | Promise<void>;

/** Keeps threads, compiled kernels and a GPU device from one call to the next. */
export interface Solver {
  solve(problem: Problem, options?: SolveOptions): Promise<Result>;
  /** Like `solve`, but hands over each chunk as it is finished, so that a batch need not fit in memory. */
  stream(problem: Problem, sink: ChunkSink, options?: SolveOptions): Promise<RunInfo>;
  dispose(): Promise<void>;
}
