import type { Backend } from '../../backends/backend.js';
import { simdHost } from '../../backends/simd/host.js';
import { Machine } from '../../backends/simd/machine.js';
import type { Host } from '../../backends/host.js';
import { BackendError } from '../../problem/errors.js';
import { type Call, gainsPerScenario, laneTonesOf } from './call.js';
import { inOrder } from './in-order.js';
import { runJob, sliceJob } from './job.js';

export type GpuBackend = Backend & { dispose(): void | Promise<void> };

const MOST_RETRIES = 3;

/** Two chunks are under way at once, so that the host's work on one overlaps the device's on the other. */
const OVERLAP = 2;

/** The host keeps about this many gains in memory for each chunk, or one scenario if that is more. */
const HOST_GAINS = 2 ** 23;

/** Runs calls on a WebGPU device, and opens it afresh when it fails. */
export class GpuRunner {
  private backend?: GpuBackend;
  private hosts: Host[] = [];

  constructor(
    private readonly openBackend: () => Promise<GpuBackend>,
    private readonly warn: (message: string) => void,
  ) {}

  async open(): Promise<Backend> {
    this.backend ??= await this.openBackend();
    return this.backend;
  }

  private async attempt(call: Call, backend: Backend, halvings: number): Promise<void> {
    const { job } = call;
    const { scenarios, tones, users } = job.problem;
    const laneTones = laneTonesOf(job);
    const fitsHost = HOST_GAINS / (gainsPerScenario(job.problem) + users * (8 * tones + laneTones));
    const most = Math.min(scenarios, fitsHost, backend.chunkScenarios(job.problem, laneTones));
    const chunkScenarios = Math.max(1, Math.floor(most / 2 ** halvings));
    const chunks = Math.ceil(scenarios / chunkScenarios);
    const concurrency = halvings > 0 || fitsHost < 1 ? 1 : Math.min(OVERLAP, chunks);
    while (this.hosts.length < concurrency) this.hosts.push(simdHost(await Machine.create()));

    let isCancelled = false;
    const control = { ...call, isAborted: () => isCancelled || call.isAborted() };
    const slots = this.hosts.slice(0, concurrency).map((host) => ({
      run: (i: number) =>
        runJob(
          { host, backend },
          sliceJob(job, i * chunkScenarios, chunkScenarios),
          { chunkScenarios, concurrency },
          control,
        ),
    }));
    await inOrder(chunks, slots, call.deliver, () => (isCancelled = true));
  }

  /** Returns the device's name. If it rejects with a BackendError, what it delivered until then is sound. */
  async run(call: Call): Promise<string> {
    let done = 0;
    const deliver: Call['deliver'] = (result) => {
      done += result.solution.scenarios;
      return call.deliver(result);
    };
    for (let retries = 0; ; retries++) {
      const backend = await this.open();
      try {
        await this.attempt({ ...call, deliver, job: sliceJob(call.job, done, Infinity) }, backend, retries);
        return backend.device;
      } catch (error) {
        if (!(error instanceof BackendError)) throw error;
        await this.dispose();
        if (retries === MOST_RETRIES) throw error;
        this.warn(
          `${error.message} Keeping the ${done} finished scenarios, and trying the rest again in smaller chunks.`,
        );
      }
    }
  }

  async dispose(): Promise<void> {
    const { backend } = this;
    this.backend = undefined;
    this.hosts = [];
    await backend?.dispose();
  }
}
