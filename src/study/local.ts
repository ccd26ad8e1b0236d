import { isOnDevice } from '../backends/registry.js';
import type { BackendName, Result } from '../model/settings.js';
import { shapeProblem } from '../model/shape.js';
import type { Shape } from '../model/types.js';
import { Pool } from '../runtime/pool.js';
import { Dispatcher } from '../solve/dispatcher.js';
import type { Solver, SolverOptions } from '../solve/options.js';
import { createSolver } from '../solve/solver.js';
import type { Engine } from './dispatch.js';
import type { Part } from './solve-range.js';
import { drawScenario, type Range, type Study } from './study.js';
import { GPU_BATCH_GAINS, type SharedBatch, studyTask } from './task.js';

export type MachineOptions = Pick<SolverOptions, 'backend' | 'threads' | 'onWarning'>;

const MIB = 2 ** 20;

/** What a thread holds, as measured: its heap and a small batch, and the copies of each gain of a large scenario. */
const THREAD_BYTES = 38 * MIB;
const BYTES_PER_GAIN = 24;

/** What up to 32 threads may hold together. With the calling thread's own files and tables, that is under 1 GiB. */
const MOST_BYTES = 800 * MIB;

/** The first scenario stands for all. */
export function shapeOf(study: Study): Shape {
  const { tones, users } = shapeProblem(drawScenario(study, 0).problem());
  return { scenarios: study.scenarios, tones, users };
}

/** One backend serves a whole study, because backends round differently. */
export async function backendFor(study: Study, shape: Shape, options: MachineOptions): Promise<BackendName> {
  const { backend = 'auto' } = options;
  if (backend !== 'auto') return backend;
  const dispatcher = new Dispatcher(options);
  return dispatcher.choose(shape, study.points[0].settings).finally(() => dispatcher.dispose());
}

/**
 * This machine's threads, which each draw, solve and format a range at a time. They leave the solving to one shared
 * solver if that is on the GPU, or if the study has too few scenarios to give most threads their own.
 */
export class LocalThreads {
  /** The most ranges that it works on at once. */
  readonly size: number;
  private readonly pool: Pool;
  private readonly solvers = new Map<BackendName, Promise<Solver>>();
  private readonly closing = new AbortController();
  private readonly shapes = new WeakMap<Study, Shape>();

  constructor(private readonly options: Omit<MachineOptions, 'backend'>) {
    this.pool = new Pool(options);
    this.size = this.pool.size;
  }

  /** How many threads should each hold a batch of this study. Large scenarios get fewer, to bound the memory. */
  threadsFor(study: Study, backend: BackendName): number {
    if (!this.shapes.has(study)) this.shapes.set(study, shapeOf(study));
    const { scenarios, tones, users } = this.shapes.get(study)!;
    // A batch for the GPU is held twice in float32: as drawn, and as posted.
    const batchBytes = Math.max(BYTES_PER_GAIN * tones * users ** 2, isOnDevice(backend) ? 8 * GPU_BATCH_GAINS : 0);
    const fitting = (MOST_BYTES * Math.max(1, this.size / 32)) / (THREAD_BYTES + batchBytes);
    return Math.min(this.size, scenarios, Math.ceil(fitting));
  }

  async solve(study: Study, range: Range, backend: BackendName): Promise<Part> {
    this.pool.start(this.threadsFor(study, backend));
    const isShared = isOnDevice(backend) || 2 * study.scenarios <= this.size;
    const onMessage = async ({ problem, settings }: SharedBatch): Promise<Result> => {
      const solver = this.solvers.get(backend) ?? createSolver({ ...this.options, backend });
      this.solvers.set(backend, solver);
      return (await solver).solve(problem, { ...settings, signal: this.closing.signal });
    };
    const part = await this.pool.run(
      studyTask,
      { study, range, backend, isShared },
      { signal: this.closing.signal, onMessage },
    );
    this.closing.signal.throwIfAborted();
    return part;
  }

  /** The ranges under way are of no use after this. */
  async close(): Promise<void> {
    this.closing.abort();
    this.pool.dispose();
    await Promise.allSettled([...this.solvers.values()].map(async (solver) => (await solver).dispose()));
  }
}

export function localEngine(study: Study, backend: BackendName, options: MachineOptions): Engine {
  const threads = new LocalThreads(options);
  return {
    // A range waits for each thread, which thus need not wait for the calling thread to cut one.
    slots: () => 2 * threads.threadsFor(study, backend),
    rangeSeconds: 0.25,
    solve: (range) => threads.solve(study, range, backend),
    close: () => threads.close(),
  };
}
