// Runs a call on a device. The calling thread alone feeds it, with chunks as large as the device holds.
import { type DeviceBackend, Overdue, TooLarge } from '../backends/device.js';
import type { Host } from '../backends/host.js';
import { openSimd } from '../backends/simd/index.js';
import type { Stop } from '../model/stop.js';
import {
  type Call,
  candidateTonesOf,
  type Control,
  type Handling,
  type Job,
  type JobResult,
  runInParts,
  runJob,
} from './job.js';

/** While the device works on one chunk, the host finishes the one before and reads the next. */
const CHUNKS_UNDER_WAY = 2;

/** A scenario with this many gains is a chunk by itself, and a second would take too much memory. */
const LEAST_LONE_GAINS = 2 ** 25;

/** An open device, with the host's memory for the chunks that it works on. */
export class GpuRunner {
  private readonly idleHosts: Host[] = [];
  private bytesPerSecond?: number;

  constructor(readonly backend: DeviceBackend) {}

  /** Measured once. */
  async bandwidth(stop?: Stop): Promise<number> {
    return (this.bytesPerSecond ??= await this.backend.measureBandwidth(stop));
  }

  /** Populations depend on the scenarios and the goal. One that proves too large lowers `chunkScenarios` for every job. */
  private async solve(host: Host, job: Job, handling: Handling, control: Control): Promise<JobResult> {
    try {
      return await runJob({ host, backend: this.backend }, job, { ...handling }, control);
    } catch (error) {
      if (error instanceof TooLarge && error.fitting > 0) {
        handling.chunkScenarios = Math.min(handling.chunkScenarios, error.fitting);
        return this.solve(host, job, handling, control);
      }
      if (!(error instanceof Overdue)) throw error;
      // A job with no time left ends at its start, without the device.
      const ended = { ...job, pace: { ...job.pace, deadline: job.pace.began } };
      return this.solve(host, ended, handling, { isAborted: control.isAborted });
    }
  }

  /** Each earlier failure of the call halves its chunks, which the device then gets one at a time. */
  run(call: Call, failures: number): Promise<void> {
    const { problem } = call.job;
    const { scenarios, tones, users } = problem;
    const fitting = Math.min(scenarios, this.backend.chunkScenarios(problem, candidateTonesOf(call.job)));
    const chunks = Math.ceil(scenarios / Math.max(1, Math.floor(fitting / 2 ** failures)));
    const isAlone = failures > 0 || tones * users ** 2 >= LEAST_LONE_GAINS;
    const concurrency = isAlone ? 1 : Math.min(CHUNKS_UNDER_WAY, chunks);
    const handling = { chunkScenarios: Math.ceil(scenarios / chunks), concurrency };
    return runInParts(call, handling.chunkScenarios, concurrency, async (part, signal) => {
      const host = this.idleHosts.pop() ?? (await openSimd()).host;
      const control = { isAborted: () => signal.aborted, onImprovement: call.onImprovement };
      return this.solve(host, part, handling, control).finally(() => this.idleHosts.push(host));
    });
  }
}
