import type { Detail, Lanes, Reading, Round } from '../../backends/backend.js';
import type { Invitation } from '../../backends/simd/team.js';
import type { Normalised } from '../../problem/normalise.js';
import type { BackendName } from '../../problem/settings.js';
import type { Improvement } from '../options.js';
import type { Handling, Job, JobResult } from './job.js';

/** A call of the backend that a worker uses through relay.ts. */
export type Request =
  | { call: 'load'; problem: Normalised }
  | { call: 'open'; lanes: Lanes }
  | { call: 'advance'; rounds: readonly Round[] }
  | { call: 'read'; detail: Detail }
  | { call: 'release'; what: 'chunk' | 'ascent' };

/** `stride` is the ascent's when time is no object. */
export interface Reply {
  stride?: number;
  climbing?: number;
  reading?: Reading;
}

export type ToWorker =
  | { kind: 'kernels'; module: WebAssembly.Module }
  | {
      kind: 'job';
      job: Job;
      backend: BackendName;
      handling: Handling;
      isWatched: boolean;
      isAborted: boolean;
      spare?: ArrayBuffer;
    }
  /** Stops the jobs sent so far. */
  | { kind: 'abort' }
  /** Answers the oldest request that is open. */
  | { kind: 'reply'; reply: Reply }
  | { kind: 'refusal'; message: string }
  | { kind: 'join'; invitation: Invitation };

/** Jobs end in the order in which they were sent. */
export type FromWorker =
  | { kind: 'ready' }
  | { kind: 'improvement'; improvement: Improvement }
  | { kind: 'request'; request: Request }
  | { kind: 'done'; result: JobResult }
  | { kind: 'failed'; name: string; message: string };
