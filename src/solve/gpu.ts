// Runs work on a device. The calling thread owns it and only queues, while other threads read, scale and score.
import { CALLER_WORKS } from '#threads';
import {
  type DeviceBackend,
  type DeviceOptions,
  OutOfMemory,
  Overdue,
  TooLarge,
  Unsuited,
} from '../backends/device.js';
import type { Host } from '../backends/host.js';
import { type DeviceBackendName, REGISTRY } from '../backends/registry.js';
import { openSimd } from '../backends/simd/index.js';
import { joinTeamTask } from '../backends/simd/team.js';
import type { Lender } from '../backends/webgpu/lender.js';
import { BackendError } from '../model/errors.js';
import type { Stop } from '../model/stop.js';
import type { GainShape } from '../model/types.js';
import { Pool } from '../runtime/pool.js';
import { type FeedMessage, feedTask } from './feed.js';
import { handlingOf, handlingOn, type Setbacks } from './gpu-chunks.js';
import { type Call, type Handling, type Job, type JobResult, runInParts, runJob, sliceJob } from './job.js';

const MOST_RETRIES = 3;
/** A failure below this much memory comes of other programs, and passes. */
const LEAST_LOWERED_BYTES = 2 ** 25;

async function lending<T>(lender: Lender, work: (lender: Lender) => Promise<T>): Promise<T> {
  try {
    return await work(lender);
  } catch (error) {
    throw lender.failure ?? error;
  } finally {
    lender.end();
  }
}

/** A device that is opened afresh after a failure. */
export class Gpu {
  /** The threads to which it is lent. */
  readonly feeders: Pool;
  private opened?: Promise<DeviceBackend>;
  private bytesPerSecond?: number;
  private readonly idleHosts: Host[] = [];
  /** Whether a chunk has had more candidates than it had room for. From then on all are sized for the most. */
  private hasOverflowed = false;
  private isDisposed = false;

  constructor(
    private readonly name: DeviceBackendName,
    private options: DeviceOptions & { threads?: number },
    private readonly warn: (message: string) => void,
  ) {
    this.feeders = new Pool({ threads: options.threads, onWarning: warn, sparesCaller: true });
  }

  open(): Promise<DeviceBackend> {
    return (this.opened ??= REGISTRY[this.name].open(this.options).catch((error) => {
      this.opened = undefined;
      throw error;
    }));
  }

  /** Measured once. */
  async bandwidth(stop?: Stop): Promise<number> {
    return (this.bytesPerSecond ??= await (await this.open()).measureBandwidth(stop));
  }

  /** The limit stays, so that later calls do not fail in the same way. */
  private lowerMemory(bytes: number): void {
    const gpuMemory = Math.min(this.options.gpuMemory ?? Infinity, Math.max(bytes, LEAST_LOWERED_BYTES));
    this.options = { ...this.options, gpuMemory };
  }

  /** Tries `work` again in smaller chunks while that may help. `describeRetry` ends the warning. */
  private async retrying<T>(
    work: (backend: DeviceBackend, setbacks: Setbacks) => Promise<T>,
    describeRetry: () => string,
  ): Promise<T> {
    for (const setbacks = { failures: 0, fitting: Infinity }; ;) {
      const opened = this.open();
      const backend = await opened;
      try {
        return await work(backend, setbacks);
      } catch (error) {
        if (error instanceof TooLarge && error.fitting > 0 && error.fitting < setbacks.fitting) {
          [setbacks.fitting, this.hasOverflowed] = [error.fitting, true];
          continue;
        }
        if (!(error instanceof BackendError) || error instanceof Unsuited || this.isDisposed) throw error;
        if (error instanceof OutOfMemory) this.lowerMemory(error.askedBytes / 2);
        if (this.opened === opened) this.opened = undefined;
        backend.dispose();
        if (++setbacks.failures > MOST_RETRIES) throw error;
        this.warn(`${error.message} ${describeRetry()} again in smaller chunks.`);
      }
    }
  }

  /** Lends the device to `work`, which runs on one of `threads` other threads that do the like. It may be run again. */
  lend<T>(
    needs: { shape: GainShape; candidateTones: number; threads: number },
    signal: AbortSignal,
    work: (lender: Lender) => Promise<T>,
  ): Promise<T> {
    const attempt = (backend: DeviceBackend, setbacks: Setbacks): Promise<T> => {
      const { chunkScenarios } = handlingOn(backend, needs.shape, needs.candidateTones, needs.threads, setbacks);
      return lending(backend.lend(chunkScenarios, this.feeders.size, signal), work);
    };
    return this.retrying(attempt, () => 'Trying');
  }

  private async solveHere(backend: DeviceBackend, call: Call, handling: Handling): Promise<JobResult> {
    const host = this.idleHosts.pop() ?? (await openSimd()).host;
    const control = { isAborted: () => call.signal.aborted, onImprovement: call.onImprovement };
    return runJob({ host, backend }, call.job, handling, control).finally(() => this.idleHosts.push(host));
  }

  private solveOnFeeder(backend: DeviceBackend, call: Call, handling: Handling, helpers: number): Promise<JobResult> {
    const { job, signal, onImprovement } = call;
    const copiers = this.feeders.size;
    return lending(backend.lend(handling.chunkScenarios, copiers, signal), async ({ loan, serve }) => {
      let helping: Promise<void>[] = [];
      const onMessage = (message: FeedMessage): ReturnType<typeof serve> | void => {
        if ('orders' in message) return serve(message.orders);
        if ('improvement' in message) return onImprovement?.(message.improvement);
        helping = message.invitations.map((invitation) => this.feeders.run(joinTeamTask, invitation).catch(() => {}));
      };
      const input = { job, handling, loan, helpers, copiers, isWatched: onImprovement !== undefined };
      // The helpers' answers carry the checksums of what they have read.
      const solving = this.feeders.run(feedTask, input, { signal, onMessage }).finally(() => Promise.all(helping));
      return { ...(await solving), copiers };
    });
  }

  private runOnce(backend: DeviceBackend, call: Call, threads: number, setbacks: Setbacks): Promise<void> {
    const handling = handlingOf(backend, call.job, threads, setbacks, !this.hasOverflowed && !call.onImprovement);
    const { concurrency } = handling;
    const team = CALLER_WORKS ? Math.max(1, Math.floor(threads / concurrency)) : 1;
    if (threads > 1) this.feeders.start(team * concurrency);
    const solve = (job: Job, signal: AbortSignal, { onImprovement }: Partial<Call>): Promise<JobResult> => {
      const part = { ...call, job, signal, onImprovement };
      return threads > 1
        ? this.solveOnFeeder(backend, part, handling, team - 1)
        : this.solveHere(backend, part, handling);
    };
    return runInParts(call, handling.chunkScenarios, concurrency, (job, signal) =>
      solve(job, signal, call).catch((error) => {
        if (!(error instanceof Overdue)) throw error;
        // A job with no time left ends at its start, without the device.
        return solve({ ...job, pace: { ...job.pace, deadline: job.pace.began } }, signal, {});
      }),
    );
  }

  /**
   * Returns the device's name. What it has delivered before it fails is sound, so each attempt takes up the rest, and
   * `progress` tells the caller where that begins.
   */
  run(call: Call, threads: number, progress: { done: number }): Promise<string> {
    const deliver = (result: JobResult): Promise<void> => {
      progress.done += result.solution.scenarios;
      return call.deliver(result);
    };
    const attempt = async (backend: DeviceBackend, setbacks: Setbacks): Promise<string> => {
      await this.runOnce(
        backend,
        { ...call, deliver, job: sliceJob(call.job, progress.done, Infinity) },
        threads,
        setbacks,
      );
      return backend.device;
    };
    return this.retrying(attempt, () => `Keeping the ${progress.done} finished scenarios, and trying the rest`);
  }

  async dispose(): Promise<void> {
    this.isDisposed = true;
    this.feeders.dispose();
    const { opened } = this;
    this.opened = undefined;
    await opened?.then(
      (backend) => backend.dispose(),
      () => {},
    );
  }
}
