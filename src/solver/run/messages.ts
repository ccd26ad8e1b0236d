import type { Invitation } from '../../backends/simd/team.js';
import type { Improvement } from '../options.js';
import type { CpuBackendName } from './engines.js';
import type { Handling, Job, JobResult } from './job.js';

export type ToWorker =
  | { kind: 'kernels'; module: WebAssembly.Module }
  | { kind: 'job'; job: Job; backend: CpuBackendName; handling: Handling; isWatched: boolean; isAborted: boolean }
  /** Stops the jobs sent so far. */
  | { kind: 'abort' }
  | { kind: 'join'; invitation: Invitation };

/** Jobs end in the order in which they were sent. */
export type FromWorker =
  | { kind: 'ready' }
  | { kind: 'improvement'; improvement: Improvement }
  | { kind: 'done'; result: JobResult }
  | { kind: 'failed'; name: string; message: string };
