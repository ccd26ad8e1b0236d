/**
 * The one thread pool. Jobs wait in a queue, and go to whichever thread is free. In Node the calling thread is one of
 * the threads, and a worker gets only a long job before it has loaded, so a short run never waits for one.
 */
import { addSums } from '#file-array';
import { CALLER_WORKS, coreCount, nextTurn, startThread } from '#threads';
import { BackendError, messageOf } from '../model/errors.js';
import { connect, moving, type PoolFunctions, type WorkerFunctions } from './channel.js';
import { type AnyTask, createKeep, type Task } from './task.js';

/** For each thread: a job that runs, one that is posted ahead, and two that wait for the calling thread to be free. */
const JOBS_PER_THREAD = 4;

export interface JobOptions<Message, Reply> {
  /** Aborts the task's own signal. The job still runs, and settles as the task decides. */
  signal?: AbortSignal;
  onMessage?: (message: Message) => Reply | Promise<Reply>;
  /** Whether it takes longer than a worker takes to load. */
  isLong?: boolean;
}

interface Assignment extends JobOptions<unknown, unknown> {
  task: AnyTask;
  input: unknown;
}

interface QueuedJob extends Assignment {
  resolve(output: Promise<unknown>): void;
}

class PoolWorker {
  isReady = false;
  hasLoaded = false;
  /** Why it takes no more jobs. */
  failure?: string;
  readonly jobs = new Map<number, Assignment>();
  private posted = 0;
  private readonly thread = startThread();
  private readonly remote = connect<WorkerFunctions, PoolFunctions>(this.thread, {
    message: (id, message) => this.jobs.get(id)?.onMessage?.(message),
  });

  /** `onChange` hears when it has loaded, finished a job or failed. */
  constructor(private readonly onChange: () => void) {
    void this.thread.failed.then((reason) => this.stop(messageOf(reason)));
    const becomeReady = (): void => {
      this.isReady = this.hasLoaded = true;
      onChange();
    };
    this.remote.ping().then(becomeReady, onChange);
  }

  async run(job: Assignment): Promise<unknown> {
    const id = this.posted++;
    this.jobs.set(id, job);
    this.thread.keepAlive(true);
    try {
      const moved: ArrayBuffer[] = [];
      const input = job.task.pack ? await job.task.pack(job.input, moved) : job.input;
      const posted = { id, task: job.task.name, input, isAborted: job.signal?.aborted ?? false };
      const { output, sums } = await this.remote.run(moving(posted, moved));
      addSums(sums);
      return output;
    } finally {
      this.jobs.delete(id);
      this.thread.keepAlive(this.jobs.size > 0);
      this.onChange();
    }
  }

  passOnAborts(): void {
    for (const [id, { signal }] of this.jobs) if (signal?.aborted && !this.failure) void this.remote.abort.asEvent(id);
  }

  stop(reason: string): void {
    this.failure ??= reason;
    this.isReady = false;
    this.thread.stop();
    this.remote.$close(new BackendError(`A solver thread failed: ${this.failure}`));
  }
}

export interface PoolOptions {
  threads?: number;
  onWarning?: (message: string) => void;
  /** Leaves the calling thread free, unless no worker can run. A page's own thread always is. */
  sparesCaller?: boolean;
}

export class Pool {
  /** The most threads that work at once. More than one for each core would only cost time and memory. */
  readonly size: number;
  /** The calling thread's `Context.keep`. */
  readonly keep = createKeep();
  private readonly workers: PoolWorker[] = [];
  private readonly queue: QueuedJob[] = [];
  private readonly callerWorks: boolean;
  private isCallerBusy = false;
  private isDisposed = false;

  constructor(private readonly options: PoolOptions = {}) {
    this.callerWorks = CALLER_WORKS && !options.sparesCaller;
    this.size = Math.min(options.threads ?? Infinity, coreCount());
  }

  private get liveWorkers(): PoolWorker[] {
    return this.workers.filter((worker) => !worker.failure);
  }

  /** The threads that work or will soon. */
  get threads(): number {
    return Math.max(1, this.liveWorkers.length + Number(this.callerWorks));
  }

  /** How many jobs to have under way, for no thread to run out of work. */
  get slots(): number {
    return this.threads > 1 ? JOBS_PER_THREAD * this.threads : 1;
  }

  /** Starts workers until there are `wanted` threads, if its size allows, and returns how many there are. */
  start(wanted: number): number {
    let failure = this.workers.find((worker) => worker.failure)?.failure;
    const workers = Math.min(wanted, this.size) - Number(this.callerWorks);
    try {
      while (this.workers.length < workers) this.workers.push(new PoolWorker(this.assign));
    } catch (error) {
      failure = messageOf(error);
    }
    if (failure) this.options.onWarning?.(`A solver thread is not available, so fewer are in use: ${failure}`);
    return this.threads;
  }

  run<Input, Output, Message, Reply>(
    task: Task<Input, Output, Message, Reply>,
    input: Input,
    options: JobOptions<Message, Reply> = {},
  ): Promise<Output> {
    // A signal keeps one copy of a listener, however many jobs add it.
    options.signal?.addEventListener('abort', this.passOnAborts);
    return this.enqueue({ task, input, ...options } as Assignment) as Promise<Output>;
  }

  private enqueue(job: Assignment): Promise<unknown> {
    return new Promise((resolve) => {
      this.queue.push({ ...job, resolve });
      this.assign();
    });
  }

  /**
   * Gives each worker one of the inputs, even if it is still loading. That suits a task that only helps the calling
   * thread. The function that it returns waits for the workers that have loaded by then.
   */
  runOnEachWorker<Input>(task: Task<Input, void>, inputs: Input[]): () => Promise<unknown> {
    const { liveWorkers } = this;
    const jobs = liveWorkers.map((worker, i) => worker.run({ task, input: inputs[i] } as Assignment).catch(() => {}));
    return () => Promise.all(jobs.filter((_, i) => liveWorkers[i].isReady));
  }

  /** Stops the workers at once. Their jobs and those in the queue are rejected. */
  dispose(): void {
    this.isDisposed = true;
    for (const worker of this.workers.splice(0)) worker.stop('its pool was disposed.');
    if (!this.isCallerBusy) this.keep.release();
    this.assign();
  }

  private readonly passOnAborts = (): void => {
    for (const worker of this.workers) worker.passOnAborts();
  };

  private async runHere({
    task,
    input,
    signal = new AbortController().signal,
    onMessage,
  }: Assignment): Promise<unknown> {
    this.isCallerBusy = true;
    try {
      // The workers' messages are heard, and their next jobs posted, before this thread is taken up.
      await nextTurn();
      return await task.run(input, { signal, send: async (message) => onMessage?.(message), keep: this.keep });
    } finally {
      this.isCallerBusy = false;
      this.assign();
    }
  }

  /** Who should take the next job, if anyone can now. */
  private taker({
    isLong = this.options.sparesCaller,
  }: Assignment): ((job: Assignment) => Promise<unknown>) | undefined {
    if (this.isDisposed) return () => Promise.reject(new BackendError('The thread pool was disposed.'));
    if (!this.isCallerBusy && (this.callerWorks || this.liveWorkers.length === 0)) return (job) => this.runHere(job);
    const withJobs = (count: number): PoolWorker | undefined =>
      this.workers.find((worker) => worker.isReady && worker.jobs.size === count);
    // This thread may be busy when a worker finishes, so a second job is posted ahead. The last few are not.
    const worker = withJobs(0) ?? (this.queue.length > this.threads ? withJobs(1) : undefined);
    if (worker) return (job) => worker.run(job);
    // Likewise this thread may be busy when a worker has loaded. If that fails to, its job goes back to the queue.
    const loading = isLong ? this.liveWorkers.find(({ isReady, jobs }) => !isReady && jobs.size === 0) : undefined;
    return (
      loading &&
      ((job) => loading.run(job).catch((error) => (loading.hasLoaded ? Promise.reject(error) : this.enqueue(job))))
    );
  }

  private readonly assign = (): void => {
    for (let take; this.queue.length > 0 && (take = this.taker(this.queue[0]));) {
      const job = this.queue.shift()!;
      job.resolve(take(job));
    }
  };
}
