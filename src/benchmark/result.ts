// What `fipdb bench --json` prints. Within a version, keys are only ever added.
import type { BackendName, Effort } from '../model/settings.js';
import type { Case } from './cases.js';

export interface BenchmarkDevice {
  backend: BackendName;
  /** The adapter's name, or the CPU's threads and kernels. */
  device: string;
  /** True for a WebGPU adapter that runs on the CPU, whose figures say nothing of a GPU. */
  isSoftware: boolean;
  /** The measured bandwidth of a copy, reads and writes together. On the CPU it is that of one thread. */
  bytesPerSecond: number;
}

export interface Measurement {
  /** For the whole batch on a warm solver, from arrays in memory to checked results. */
  seconds: number;
  scenariosPerSecond: number;
  /** Running rounds. This and the next two come from a solve of their own, on one thread and without overlap. */
  kernelSeconds: number;
  /** Loading gains, and reading the answer back. */
  transferSeconds: number;
  /** The bytes that the rounds need in a second of kernel time, over `bytesPerSecond`. Caches can take it above 1. */
  bandwidthShare: number;
  /** Weighted bits per symbol, the mean of the batch. */
  objective: number;
}

export interface BenchmarkRun extends Case {
  backend: BackendName;
}

export interface Benchmark {
  format: 'fipdb-benchmark';
  version: 1;
  fipdbVersion: string;
  effort: Effort;
  quick: boolean;
  /** False if it was stopped early. */
  isComplete: boolean;
  backends: BenchmarkDevice[];
  /** `warmUpSeconds` is the time of a tiny solve beforehand, which compiles any kernel that is new. */
  rows: (BenchmarkRun & Measurement & { warmUpSeconds: number })[];
  /** Runs left out because they would have taken too long. */
  skipped: BenchmarkRun[];
}
