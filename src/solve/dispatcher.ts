import { whyNoGpu } from '#adapters';
import { Overdue, Unsuited } from '../backends/device.js';
import { type BackendChoice, describeCpu, type DeviceBackendName, isOnDevice } from '../backends/registry.js';
import { NO_GPU } from '../backends/webgpu/adapter.js';
import { BackendError, messageOf } from '../model/errors.js';
import type { BackendName, RunInfo, Settings } from '../model/settings.js';
import type { Stop } from '../model/stop.js';
import type { GainShape } from '../model/types.js';
import { Pool } from '../runtime/pool.js';
import { RUNS } from './algorithms.js';
import { runOnCpu } from './cpu.js';
import type { Gpu } from './gpu.js';
import { type Call, sliceJob } from './job.js';
import { goesToDevice, strategyFor } from './needs.js';
import type { SolverOptions } from './options.js';
import { Timer } from '../runtime/timer.js';

type Where = Pick<RunInfo, 'backend' | 'device'>;

/** Chooses the backend for each call, and falls back to the CPU where `auto` allows it. */
export class Dispatcher {
  readonly pool: Pool;
  private readonly choice: BackendChoice;
  private gpu?: Gpu;
  private hasGivenUpGpu = false;
  /** What a GPU would have saved the calls so far, which counts toward the time of opening it. */
  private missedSeconds = 0;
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

  private async gpuOf(backend: DeviceBackendName): Promise<Gpu> {
    const { Gpu } = await import('./gpu.js');
    return (this.gpu ??= new Gpu(backend, { ...this.options, hardwareOnly: this.choice === 'auto' }, this.warn));
  }

  /** Fails now if a backend chosen by name cannot run. */
  async open(): Promise<void> {
    if (isOnDevice(this.choice)) await (await this.gpuOf(this.choice)).open();
  }

  private giveUpGpu(reason: string): undefined {
    this.hasGivenUpGpu = true;
    this.warn(`Solving on the CPU: ${reason.replace(/\.$/, '')}.`);
  }

  /** The GPU, if `auto` should take it for this job. One that cannot be used is warned of only if it is missed. */
  private async gpuWorthUsing(shape: GainShape, settings: Settings, stop?: Stop): Promise<Gpu | undefined> {
    if (this.hasGivenUpGpu || settings.algorithm !== 'fipdb') return undefined;
    const reason = this.options.device ? undefined : whyNoGpu();
    this.hasGivenUpGpu = reason === NO_GPU;
    if (this.hasGivenUpGpu) return undefined;
    const { estimateSeconds, START_SECONDS } = await import('./auto.js');
    const job = { problem: shape, settings };
    const machine = { threads: this.pool.size, gpuMemory: this.options.gpuMemory };
    if (!this.gpu) {
      const { cpu, device } = estimateSeconds(job, machine);
      const owed = Math.max(0, START_SECONDS - this.missedSeconds);
      this.missedSeconds += Math.max(0, cpu - device);
      if (!goesToDevice(this.pool, job, { cpu, device: device + owed })) return undefined;
    }
    if (reason) return this.giveUpGpu(reason);
    try {
      // An integrated GPU can be slower than the CPU beside it.
      const gpu = await this.gpuOf('webgpu');
      const seconds = estimateSeconds(job, { ...machine, bytesPerSecond: await gpu.bandwidth(stop) });
      return goesToDevice(this.pool, job, seconds) ? gpu : undefined;
    } catch (error) {
      return error instanceof Overdue ? undefined : this.giveUpGpu(messageOf(error));
    }
  }

  /** The backend on which `fipdb` would begin a job of this shape. */
  async choose(shape: GainShape, settings: Settings, stop?: Stop): Promise<BackendName> {
    if (this.choice !== 'auto') return this.choice;
    return (await this.gpuWorthUsing(shape, settings, stop)) ? 'webgpu' : 'simd';
  }

  private async runOn(backend: BackendName, call: Call): Promise<Where> {
    const strategy = strategyFor(this.pool, call, backend);
    if (isOnDevice(backend)) return this.runOnGpu(call, backend, strategy.threads);
    const threads = await runOnCpu(this.pool, call, backend, strategy);
    // The other algorithms use no backend's operations, and work in float64.
    if (RUNS[call.job.settings.algorithm] !== 'backend') return { backend: 'reference', device: describeCpu(threads) };
    return { backend, device: describeCpu(threads, backend) };
  }

  private async runOnGpu(call: Call, backend: DeviceBackendName, threads: number): Promise<Where> {
    const progress = { done: 0 };
    try {
      return { backend, device: await (await this.gpuOf(backend)).run(call, threads, progress) };
    } catch (error) {
      if (!(error instanceof BackendError) || this.choice !== 'auto') throw error;
      if (error instanceof Unsuited) this.warn(`Solving on the CPU: ${error.reason}.`);
      else this.giveUpGpu(`the GPU failed after ${progress.done} scenarios, which are kept. ${error.message}`);
      return this.runOn('simd', { ...call, job: sliceJob(call.job, progress.done, Infinity) });
    }
  }

  async run(call: Call): Promise<Where> {
    const { choice } = this;
    const { algorithm } = call.job.settings;
    if (RUNS[algorithm] !== 'backend') {
      if (RUNS[algorithm] === 'sequentially' && choice !== 'auto' && choice !== 'reference')
        this.warn(`${algorithm} is sequential, and runs on the CPU in float64 rather than on ${choice}.`);
      return this.runOn(choice === 'reference' ? choice : 'simd', call);
    }
    const { problem, settings, pace } = call.job;
    const backend = await this.choose(problem, settings, new Timer(pace.deadline, () => call.signal.aborted));
    return this.runOn(backend, call);
  }

  async dispose(): Promise<void> {
    this.pool.dispose();
    await this.gpu?.dispose();
  }
}
