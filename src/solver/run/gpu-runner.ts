import { CALLER_WORKS } from '#threads';
import { simdHost } from '../../backends/simd/host.js';
import { Machine } from '../../backends/simd/machine.js';
import type { Host } from '../../backends/host.js';
import type { WebGpuBackend } from '../../backends/webgpu/index.js';
import { CHUNK_FLOATS, MOST_FEEDERS } from '../../backends/webgpu/model.js';
import { BackendError } from '../../problem/errors.js';
import { type Call, gainsPerScenario, laneTonesOf, ResumableCall } from './call.js';
import { type Crew, runOnSlots } from './crew.js';
import { type Job, runJob, sliceJob } from './job.js';
import { relayTo } from './relay.js';
import type { Remote } from './remote.js';

const MOST_RETRIES = 3;

/** Even on one thread two chunks are under way, so that the host's work on one overlaps the device's on the other. */
const OVERLAP = 2;

/** A batch is cut up for more threads only while its chunks keep this many floats, which pay for their submits. */
const LEAST_CHUNK_FLOATS = 2 ** 21;

/** Runs calls on a WebGPU device, and opens it afresh when it fails. */
export class GpuRunner {
  private backend?: WebGpuBackend;
  private hosts: Host[] = [];
  private bytesPerSecond?: number;

  constructor(
    private readonly openBackend: () => Promise<WebGpuBackend>,
    private readonly crew: Crew,
    private readonly warn: (message: string) => void,
  ) {}

  async open(): Promise<WebGpuBackend> {
    this.backend ??= await this.openBackend();
    return this.backend;
  }

  /** Measured once. */
  async bandwidth(): Promise<number> {
    return (this.bytesPerSecond ??= await (await this.open()).measureBandwidth());
  }

  /** The worker threads that feed the device. With none, this thread does. */
  private async feeders(wanted: number, isSoftware: boolean): Promise<Remote[]> {
    // A software adapter runs on the same cores.
    const count = Math.min(wanted, Math.ceil(this.crew.threads / (isSoftware ? 2 : 1)));
    const remotes = count > 1 || !CALLER_WORKS ? this.crew.hire(count, true) : [];
    return (await remotes[0]?.waitUntilReady()) ? remotes : [];
  }

  private async attempt(call: Call, backend: WebGpuBackend, halvings: number): Promise<void> {
    const { job } = call;
    const { scenarios, tones, users } = job.problem;
    const laneTones = laneTonesOf(job);
    const floats = gainsPerScenario(job.problem) + users * (8 * tones + laneTones);
    // After a failure the device holds one chunk at a time.
    const room = halvings > 0 ? 1 : Math.floor((MOST_FEEDERS * CHUNK_FLOATS) / Math.max(floats, CHUNK_FLOATS)) || 1;
    const remotes = await this.feeders(
      Math.min(room, scenarios, Math.ceil((scenarios * floats) / LEAST_CHUNK_FLOATS)),
      backend.isSoftware,
    );

    const fairShare = Math.ceil(scenarios / (remotes.length || 1));
    const most = Math.min(fairShare, CHUNK_FLOATS / floats, backend.chunkScenarios(job.problem, laneTones));
    const chunkScenarios = Math.max(1, Math.floor(most / 2 ** halvings));
    const chunks = Math.ceil(scenarios / chunkScenarios);
    const ownSlots = remotes.length > 0 ? 0 : Math.min(OVERLAP, room, chunks);
    while (this.hosts.length < ownSlots) this.hosts.push(simdHost(await Machine.create()));

    const handling = { chunkScenarios, concurrency: remotes.length + ownSlots };
    const part = (index: number): Job => sliceJob(job, index * chunkScenarios, chunkScenarios);
    await runOnSlots(call, chunks, remotes, (control) => [
      ...this.hosts.slice(0, ownSlots).map((host) => ({
        run: (i: number) => runJob({ host, backend }, part(i), handling, control),
      })),
      ...remotes.map((remote) => ({
        isReady: remote.isReady,
        run: (i: number) => remote.run(part(i), relayTo(backend), handling, control),
      })),
    ]);
  }

  /** Returns the device's name. If it rejects with a BackendError, what it delivered until then is sound. */
  async run(call: Call): Promise<string> {
    const resumable = new ResumableCall(call);
    for (let retries = 0; ; retries++) {
      const backend = await this.open();
      try {
        await this.attempt(resumable.rest(), backend, retries);
        return backend.device;
      } catch (error) {
        if (!(error instanceof BackendError)) throw error;
        this.dispose();
        if (retries === MOST_RETRIES) throw error;
        this.warn(
          `${error.message} Keeping the ${resumable.done} finished scenarios, and trying the rest again in smaller chunks.`,
        );
      }
    }
  }

  dispose(): void {
    this.backend?.dispose();
    this.backend = undefined;
    this.hosts = [];
  }
}
