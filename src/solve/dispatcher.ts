import { whyNoGpu } from '#adapters';
import { Overdue, Unsuited } from '../backends/device.js';
import {
  type BackendChoice,
  type CpuBackendName,
  describeCpu,
  type DeviceBackendName,
  isOnDevice,
  REGISTRY,
} from '../backends/registry.js';
import { NO_GPU } from '../backends/webgpu/adapter.js';
import { BackendError, messageOf } from '../model/errors.js';
import type { BackendName, RunInfo, Settings } from '../model/settings.js';
import type { Stop } from '../model/stop.js';
import type { Shape } from '../model/types.js';
import { Pool } from '../runtime/pool.js';
import { RUNS } from './algorithms.js';
import { runOnCpu } from './cpu.js';
import type { GpuRunner } from './gpu.js';
import { type Call, type JobResult, sliceJob } from './job.js';
import type { SolverOptions } from './options.js';
import { Timer } from '../runtime/timer.js';

type Where = Pick<RunInfo, 'backend' | 'device'>;

const MOST_RETRIES = 3;

/** Chooses the backend for each call, opens a failed device afresh, and falls back to the CPU where `auto` allows it. */
export class Dispatcher {
  readonly pool: Pool;
  private readonly choice: BackendChoice;
  private gpu?: GpuRunner;
  private hasGivenUpGpu = false;
  private readonly warned = new Set<string>();

  constructor(private readonly options: SolverOptions) {
    this.choice = options.backend ?? 'auto';
    this.pool = new Pool({ threads: options.threads, onWarning: this.warn });
  }

  private readonly warn = (message: string): void => {
    if (this.warned.has(message)) return;
    this.warned.add(message);
    (this.options.onWarning ?? console.warn)(message);
  };

  private async openGpu(backend: DeviceBackendName): Promise<GpuRunner> {
    const { GpuRunner } = await import('./gpu.js');
    const wanted = { device: this.options.device, hardwareOnly: this.choice === 'auto' };
    return (this.gpu ??= new GpuRunner(await REGISTRY[backend].open(wanted)));
  }

  private closeGpu(): void {
    this.gpu?.backend.dispose();
    this.gpu = undefined;
  }

  /** Fails now if a backend chosen by name cannot run. */
  async open(): Promise<void> {
    if (isOnDevice(this.choice)) await this.openGpu(this.choice);
  }

  private giveUpGpu(reason: string): undefined {
    this.hasGivenUpGpu = true;
    this.warn(`Solving on the CPU: ${reason.replace(/\.$/, '')}.`);
  }

  /** The GPU, if `auto` should take it for this job. One that cannot be used is warned of only if it is missed. */
  private async gpuWorthUsing(shape: Shape, settings: Settings, stop?: Stop): Promise<GpuRunner | undefined> {
    if (this.hasGivenUpGpu) return undefined;
    const reason = this.options.device ? undefined : whyNoGpu();
    if (reason === NO_GPU) return undefined;
    const { gainsFromGpu } = await import('./auto.js');
    if (!gainsFromGpu(shape, settings, this.pool.size)) return undefined;
    if (reason) return this.giveUpGpu(reason);
    try {
      // An integrated GPU can be slower than the CPU beside it.
      const gpu = await this.openGpu('webgpu');
      return gainsFromGpu(shape, settings, this.pool.size, await gpu.bandwidth(stop)) ? gpu : undefined;
    } catch (error) {
      return error instanceof Overdue ? undefined : this.giveUpGpu(messageOf(error));
    }
  }

  /** The backend on which `fipdb` would begin a job of this shape. */
  async choose(shape: Shape, settings: Settings, stop?: Stop): Promise<BackendName> {
    if (this.choice !== 'auto') return this.choice;
    return (await this.gpuWorthUsing(shape, settings, stop)) ? 'webgpu' : 'simd';
  }

  private async runOnCpu(call: Call, backend: CpuBackendName): Promise<Where> {
    return { backend, device: describeCpu(await runOnCpu(this.pool, call, backend), backend) };
  }

  /** What a device has delivered before it fails is sound, so each attempt takes up the rest. */
  private async runOnGpu(call: Call, backend: DeviceBackendName): Promise<Where> {
    let done = 0;
    const deliver = (result: JobResult): Promise<void> => {
      done += result.solution.scenarios;
      return call.deliver(result);
    };
    const rest = (): Call => ({ ...call, deliver, job: sliceJob(call.job, done, Infinity) });
    for (let failures = 0; ; failures++) {
      let gpu: GpuRunner | undefined;
      try {
        gpu = await this.openGpu(backend);
        await gpu.run(rest(), failures);
        return { backend, device: gpu.backend.device };
      } catch (error) {
        if (!(error instanceof BackendError)) throw error;
        if (error instanceof Unsuited) {
          if (this.choice !== 'auto') throw error;
          this.warn(`Solving on the CPU: ${error.reason}.`);
          return this.runOnCpu(rest(), 'simd');
        }
        this.closeGpu();
        if (gpu && failures < MOST_RETRIES) {
          this.warn(
            `${error.message} Keeping the ${done} finished scenarios, and trying the rest again in smaller chunks.`,
          );
          continue;
        }
        if (this.choice !== 'auto') throw error;
        this.giveUpGpu(`the GPU failed after ${done} scenarios, which are kept. ${error.message}`);
        return this.runOnCpu(rest(), 'simd');
      }
    }
  }

  async run(call: Call): Promise<Where> {
    const { choice } = this;
    const { algorithm } = call.job.settings;
    if (RUNS[algorithm] !== 'backend') {
      if (RUNS[algorithm] === 'sequentially' && choice !== 'auto' && choice !== 'reference')
        this.warn(`${algorithm} is sequential, and runs on the CPU in float64 rather than on ${choice}.`);
      const threads = await runOnCpu(this.pool, call, choice === 'reference' ? choice : 'simd');
      return { backend: 'reference', device: describeCpu(threads) };
    }
    const { problem, settings, pace } = call.job;
    const backend = await this.choose(problem, settings, new Timer(pace.deadline, () => call.signal.aborted));
    return isOnDevice(backend) ? this.runOnGpu(call, backend) : this.runOnCpu(call, backend);
  }

  async dispose(): Promise<void> {
    this.pool.dispose();
    this.closeGpu();
  }
}
