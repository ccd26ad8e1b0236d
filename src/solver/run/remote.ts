import { startThread } from '#threads';
import type { ShapedArray } from '../../problem/arrays.js';
import { BackendError, InputError, messageOf } from '../../problem/errors.js';
import type { Thread } from '../../threads/thread.js';
import type { CpuBackendName } from './engines.js';
import type { Control, Handling, Job, JobResult } from './job.js';
import type { FromWorker, Request, ToWorker } from './messages.js';
import { takeSpare } from './spares.js';

/** A backend on this thread that a worker uses. It is handed each request, and the worker to answer. */
export type Relay = (request: Request, remote: Remote) => void;

const ERRORS: Record<string, new (message: string) => Error> = { InputError, BackendError };

interface Pending extends Control {
  relay?: Relay;
  resolve(result: JobResult): void;
  reject(error: unknown): void;
}

/** Posting a view would copy all of its buffer, so a job is sent with copies of just its own numbers. */
function packed(job: Job, buffers: ArrayBuffer[]): Job {
  const pack = (array: ShapedArray): ShapedArray => {
    if (!('data' in array)) return array;
    const data = array.data instanceof Float32Array ? new Float32Array(array.data) : new Float64Array(array.data);
    buffers.push(data.buffer);
    return { shape: array.shape, data };
  };
  const arrays = Object.fromEntries(Object.entries(job.problem.arrays).map(([name, array]) => [name, pack(array)]));
  return {
    ...job,
    problem: { ...job.problem, arrays: { ...job.problem.arrays, ...arrays } },
    start: job.start && pack(job.start),
  };
}

/** A worker thread, as the solver sees it. */
export class Remote {
  /** False if the thread could not be started. */
  readonly isReady: Promise<boolean>;
  /** Why it is of no more use. */
  failure?: string;
  private thread?: Thread;
  private readonly pending: Pending[] = [];
  private settle: (isReady: boolean) => void = () => {};

  constructor() {
    this.isReady = new Promise((resolve) => (this.settle = resolve));
    try {
      this.thread = startThread(
        (message) => this.receive(message as FromWorker),
        (error) => this.fail(messageOf(error)),
      );
    } catch (error) {
      this.fail(messageOf(error));
    }
  }

  private fail(reason: string): void {
    this.failure ??= reason;
    this.settle(false);
    for (const { reject } of this.pending.splice(0)) reject(new BackendError(`A solver thread failed: ${reason}`));
  }

  private receive(message: FromWorker): void {
    if (message.kind === 'ready') return this.settle(true);
    if (message.kind === 'improvement') return this.pending[0]?.onImprovement?.(message.improvement);
    if (message.kind === 'request') return this.pending[0]?.relay?.(message.request, this);
    const job = this.pending.shift();
    this.thread?.keepAlive(this.pending.length > 0);
    if (message.kind === 'done') job?.resolve(message.result);
    else job?.reject(new (ERRORS[message.name] ?? Error)(message.message));
  }

  /** `isReady`, for a caller that has nothing else to keep the process alive meanwhile. */
  waitUntilReady(): Promise<boolean> {
    this.thread?.keepAlive(true);
    return this.isReady.finally(() => this.thread?.keepAlive(this.pending.length > 0));
  }

  post(message: ToWorker, buffers: ArrayBuffer[] = []): void {
    this.thread?.post(message, buffers);
  }

  run(job: Job, on: CpuBackendName | Relay, handling: Handling, control: Control): Promise<JobResult> {
    return new Promise((resolve, reject) => {
      const [backend, relay] = typeof on === 'string' ? [on] : (['webgpu', on] as const);
      this.pending.push({ ...control, relay, resolve, reject });
      if (this.failure) return this.fail(this.failure);
      const spare = takeSpare(job.problem);
      const buffers = spare ? [spare] : [];
      const flags = { isWatched: control.onImprovement !== undefined, isAborted: control.isAborted() };
      this.thread?.keepAlive(true);
      this.post({ kind: 'job', job: packed(job, buffers), backend, handling, spare, ...flags }, buffers);
    });
  }

  stop(): void {
    this.thread?.stop();
    this.fail('the solver was disposed.');
  }
}
