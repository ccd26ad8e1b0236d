// Runs a call on a WebGPU device. The calling thread alone feeds it, with chunks as large as the device holds.
import type { Host } from '../backends/host.js';
import type { WebGpuBackend } from '../backends/webgpu/index.js';
import { Overdue } from '../backends/webgpu/overdue.js';
import { candidateTonesOf, OPEN_ENGINE } from './engines.js';
import { type Call, type Control, type Job, type JobResult, runInParts, runJob } from './job.js';

/** While the device works on one chunk, the host finishes the one before and reads the next. */
const CHUNKS_UNDER_WAY = 2;

/** A scenario with this many gains is a chunk by itself, and a second would take too much memory. */
const LEAST_LONE_GAINS = 2 ** 25;

/** An open device, with the host's memory for the chunks that it works on. */
export class GpuRunner {
  private readonly idleHosts: Host[] = [];
  private bytesPerSecond?: number;

  constructor(readonly backend: WebGpuBackend) {}

  /** Measured once. */
  async bandwidth(): Promise<number> {
    return (this.bytesPerSecond ??= await this.backend.measureBandwidth());
  }

  /** Each earlier failure of the call halves its chunks, which the device then gets one at a time. */
  run(call: Call, failures: number): Promise<void> {
    const { backend, idleHosts } = this;
    const { job, onImprovement } = call;
    const { scenarios, tones, users } = job.problem;
    const fitting = Math.min(scenarios, backend.chunkScenarios(job.problem, candidateTonesOf(job)));
    const chunks = Math.ceil(scenarios / Math.max(1, Math.floor(fitting / 2 ** failures)));
    const chunkScenarios = Math.ceil(scenarios / chunks);
    const isAlone = failures > 0 || tones * users ** 2 >= LEAST_LONE_GAINS;
    const concurrency = isAlone ? 1 : Math.min(CHUNKS_UNDER_WAY, chunks);
    return runInParts(call, chunkScenarios, concurrency, async (part, signal) => {
      const host = idleHosts.pop() ?? (await OPEN_ENGINE.simd()).host;
      const isAborted = (): boolean => signal.aborted;
      const solve = (given: Job, control: Control): Promise<JobResult> =>
        runJob({ host, backend }, given, { chunkScenarios, concurrency }, control);
      try {
        return await solve(part, { isAborted, onImprovement });
      } catch (error) {
        if (!(error instanceof Overdue)) throw error;
        // A job with no time left ends at its start, without the device.
        return await solve({ ...part, pace: { ...part.pace, deadline: part.pace.began } }, { isAborted });
      } finally {
        idleHosts.push(host);
      }
    });
  }
}
