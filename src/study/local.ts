import { type DeviceBackendName, isOnDevice } from '../backends/registry.js';
import type { Orders } from '../backends/webgpu/remote.js';
import { gainsPerScenario } from '../model/gains.js';
import type { BackendName, Result } from '../model/settings.js';
import { shapeProblem } from '../model/shape.js';
import type { GainShape } from '../model/types.js';
import { Pool } from '../runtime/pool.js';
import { Dispatcher } from '../solve/dispatcher.js';
import { Gpu } from '../solve/gpu.js';
import type { Solver, SolverOptions } from '../solve/options.js';
import { planFor } from '../solve/search/plan.js';
import { createSolver } from '../solve/solver.js';
import type { Engine } from './dispatch.js';
import type { Part } from './solve-range.js';
import { drawScenario, type Range, type Study } from './study.js';
import { type SharedBatch, studyTask } from './task.js';

export type MachineOptions = Pick<SolverOptions, 'backend' | 'threads' | 'gpu' | 'gpuMemory' | 'onWarning'>;

const MIB = 2 ** 20;

/** What a thread holds, as measured: its heap and a small batch, and more for each gain and power of a large scenario. */
const THREAD_BYTES = 38 * MIB;
const BYTES_PER_GAIN = 24;
const BYTES_PER_POWER = 140;

/** What up to 32 threads may hold together. With the calling thread's own files and tables, that is under 1 GiB. */
const MOST_BYTES = 800 * MIB;

/** The first scenario stands for all. */
export function shapeOf(study: Study): GainShape {
  const { tones, users, paths } = shapeProblem(drawScenario(study, 0).problem());
  return { scenarios: study.scenarios, tones, users, paths };
}

/** One backend serves a whole study, because backends round differently. */
export async function backendFor(study: Study, shape: GainShape, options: MachineOptions): Promise<BackendName> {
  const { backend = 'auto' } = options;
  if (backend !== 'auto') return backend;
  const dispatcher = new Dispatcher(options);
  return dispatcher.choose(shape, study.points[0].settings).finally(() => dispatcher.dispose());
}

/**
 * This machine's threads, which each draw, solve and format a range at a time. They leave the solving to one shared
 * solver if the study has too few scenarios to give most threads their own. A GPU is lent to them by the calling thread,
 * which then takes no range itself.
 */
export class LocalThreads {
  /** The most ranges that it works on at once. */
  readonly size: number;
  private readonly pool: Pool;
  private gpu?: Gpu;
  private readonly solvers = new Map<BackendName, Promise<Solver>>();
  private readonly closing = new AbortController();
  private readonly shapes = new WeakMap<Study, GainShape>();

  constructor(private readonly options: Omit<MachineOptions, 'backend'>) {
    this.pool = new Pool(options);
    this.size = this.pool.size;
  }

  /** How many threads should each hold a batch of this study. Large scenarios get fewer, to bound the memory. */
  threadsFor(study: Study): number {
    if (!this.shapes.has(study)) this.shapes.set(study, shapeOf(study));
    const shape = this.shapes.get(study)!;
    const { scenarios, tones, users } = shape;
    const batchBytes = BYTES_PER_GAIN * gainsPerScenario(shape) + BYTES_PER_POWER * tones * users;
    const fitting = (MOST_BYTES * Math.max(1, this.size / 32)) / (THREAD_BYTES + batchBytes);
    return Math.min(this.size, scenarios, Math.ceil(fitting));
  }

  private async solveShared({ problem, settings }: SharedBatch, backend: BackendName): Promise<Result> {
    const solver = this.solvers.get(backend) ?? createSolver({ ...this.options, backend });
    this.solvers.set(backend, solver);
    return (await solver).solve(problem, { ...settings, signal: this.closing.signal });
  }

  private solveOnCpu(study: Study, range: Range, backend: BackendName): Promise<Part> {
    this.pool.start(this.threadsFor(study));
    const input = { study, range, backend, isShared: 2 * study.scenarios <= this.size };
    const onMessage = (batch: SharedBatch | Orders): Promise<Result> => this.solveShared(batch as SharedBatch, backend);
    return this.pool.run(studyTask, input, { signal: this.closing.signal, onMessage });
  }

  private solveOnDevice(study: Study, range: Range, backend: DeviceBackendName): Promise<Part> {
    const gpu = (this.gpu ??= new Gpu(backend, this.options, this.options.onWarning ?? console.warn));
    const [threads, { signal }] = [gpu.feeders.start(this.threadsFor(study)), this.closing];
    const shape = this.shapes.get(study)!;
    const { candidateTones } = planFor(shape, study.points[0].settings);
    return gpu.lend({ shape, candidateTones, threads }, signal, ({ loan, serve }) =>
      gpu.feeders.run(
        studyTask,
        { study, range, backend, isShared: false, loan },
        {
          signal,
          onMessage: (message) => ('commands' in message ? serve(message) : this.solveShared(message, backend)),
        },
      ),
    );
  }

  async solve(study: Study, range: Range, backend: BackendName): Promise<Part> {
    const solving = isOnDevice(backend)
      ? this.solveOnDevice(study, range, backend)
      : this.solveOnCpu(study, range, backend);
    return solving.finally(() => this.closing.signal.throwIfAborted());
  }

  /** The ranges under way are of no use after this. */
  async close(): Promise<void> {
    this.closing.abort();
    this.pool.dispose();
    await this.gpu?.dispose();
    await Promise.allSettled([...this.solvers.values()].map(async (solver) => (await solver).dispose()));
  }
}

export function localEngine(study: Study, backend: BackendName, options: MachineOptions): Engine {
  const threads = new LocalThreads(options);
  return {
    // A range waits for each thread, which thus need not wait for the calling thread to cut one.
    slots: () => 2 * threads.threadsFor(study),
    // All threads share a device, so it takes longer ranges to give it large batches.
    rangeSeconds: isOnDevice(backend) ? 1 : 0.25,
    solve: (range) => threads.solve(study, range, backend),
    close: () => threads.close(),
  };
}
