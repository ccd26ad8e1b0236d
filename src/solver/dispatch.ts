import { whyNoGpu } from '#adapters';
import { coreCount } from '#threads';
import { NO_GPU } from '../backends/webgpu/adapter.js';
import { BackendError, messageOf } from '../problem/errors.js';
import type { BackendChoice, BackendName, RunInfo, Settings } from '../problem/settings.js';
import type { Shape } from '../problem/types.js';
import type { SolverOptions } from './options.js';
import { type Call, ResumableCall } from './run/call.js';
import { CpuRunner } from './run/cpu-runner.js';
import { Crew } from './run/crew.js';
import type { CpuBackendName } from './run/engines.js';
import type { GpuRunner } from './run/gpu-runner.js';

type Where = Pick<RunInfo, 'backend' | 'device'>;

/** Chooses the backend for each call, and falls back to the CPU where `auto` allows it. */
export class Dispatcher {
  private readonly choice: BackendChoice;
  private readonly crew: Crew;
  private readonly cpu: CpuRunner;
  private gpu?: GpuRunner;
  private hasGivenUpGpu = false;
  private readonly warned = new Set<string>();

  constructor(private readonly options: SolverOptions) {
    this.choice = options.backend ?? 'auto';
    this.crew = new Crew(options.threads ?? coreCount(), this.warn);
    this.cpu = new CpuRunner(this.crew);
  }

  private readonly warn = (message: string): void => {
    if (this.warned.has(message)) return;
    this.warned.add(message);
    (this.options.onWarning ?? console.warn)(message);
  };

  private async openGpu(): Promise<GpuRunner> {
    const [{ GpuRunner }, { openWebGpu }] = await Promise.all([
      import('./run/gpu-runner.js'),
      import('../backends/webgpu/index.js'),
    ]);
    const wanted = { device: this.options.device, hardwareOnly: this.choice === 'auto' };
    this.gpu ??= new GpuRunner(() => openWebGpu(wanted), this.crew, this.warn);
    await this.gpu.open();
    return this.gpu;
  }

  /** Fails now if a backend chosen by name cannot run. */
  async open(): Promise<void> {
    if (this.choice === 'webgpu') await this.openGpu();
  }

  private giveUpGpu(reason: string): undefined {
    this.hasGivenUpGpu = true;
    this.warn(`Solving on the CPU: ${reason.replace(/\.$/, '')}.`);
  }

  /** The GPU, if `auto` should take it for this job. */
  private async gpuWorthUsing(shape: Shape, settings: Settings): Promise<GpuRunner | undefined> {
    if (this.hasGivenUpGpu) return undefined;
    const reason = this.options.device ? undefined : whyNoGpu();
    if (reason) return reason === NO_GPU ? undefined : this.giveUpGpu(reason);
    const { gainsFromGpu } = await import('../backends/webgpu/model.js');
    if (!gainsFromGpu(shape, settings, this.crew.threads)) return undefined;
    try {
      // An integrated GPU can be slower than the CPU beside it.
      const gpu = await this.openGpu();
      return gainsFromGpu(shape, settings, this.crew.threads, await gpu.bandwidth()) ? gpu : undefined;
    } catch (error) {
      return this.giveUpGpu(messageOf(error));
    }
  }

  /** The backend on which `fipdb` would begin a job of this shape. */
  async choose(shape: Shape, settings: Settings): Promise<BackendName> {
    if (this.choice !== 'auto') return this.choice;
    return (await this.gpuWorthUsing(shape, settings)) ? 'webgpu' : 'simd';
  }

  private async runOnCpu(call: Call, backend: CpuBackendName): Promise<Where> {
    const threads = await this.cpu.run(call, backend);
    return { backend, device: `CPU, ${threads} ${threads === 1 ? 'thread' : 'threads'}` };
  }

  private async runAuto(call: Call): Promise<Where> {
    const resumable = new ResumableCall(call);
    try {
      const gpu = await this.gpuWorthUsing(call.job.problem, call.job.settings);
      if (gpu) return { backend: 'webgpu', device: await gpu.run(resumable.rest()) };
    } catch (error) {
      if (!(error instanceof BackendError)) throw error;
      this.giveUpGpu(`the GPU failed after ${resumable.done} scenarios, which are kept. ${error.message}`);
    }
    return this.runOnCpu(resumable.rest(), 'simd');
  }

  async run(call: Call): Promise<Where> {
    const { choice } = this;
    const { algorithm } = call.job.settings;
    if (algorithm !== 'fipdb') {
      if (choice === 'simd' || choice === 'webgpu')
        this.warn(`Only fipdb runs on ${choice}. Other algorithms run on the CPU in float64.`);
      return { ...(await this.runOnCpu(call, choice === 'reference' ? choice : 'simd')), backend: 'reference' };
    }
    if (choice === 'auto') return this.runAuto(call);
    if (choice === 'webgpu') return { backend: choice, device: await (await this.openGpu()).run(call) };
    return this.runOnCpu(call, choice);
  }

  async dispose(): Promise<void> {
    this.crew.dispose();
    this.gpu?.dispose();
  }
}
