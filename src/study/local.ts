import type { BackendName, Result } from '../problem/settings.js';
import { shapeProblem } from '../problem/shape.js';
import type { Shape } from '../problem/types.js';
import { Pool } from '../runtime/pool.js';
import { Dispatcher } from '../solver/dispatcher.js';
import type { Solver, SolverOptions } from '../solver/options.js';
import { createSolver } from '../solver/solver.js';
import type { Engine } from './dispatch.js';
import type { Part } from './solve-range.js';
import { drawScenario, type Range, type Study } from './study.js';
import { BATCH_GAINS, type SharedBatch, studyTask } from './task.js';

export type MachineOptions = Pick<SolverOptions, 'backend' | 'threads' | 'onWarning'>;

/** About what a thread holds for each gain of its batch: its own copy, the solver's and a rival algorithm's. */
const BYTES_PER_GAIN = 32;

/** What the batches of all threads may hold together. With the threads' own heaps, 32 of them stay under 1 GiB. */
const MOST_BATCH_BYTES = 2 ** 28;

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
 * solver if that is on the GPU, or if the study has too few or too large scenarios to give most threads their own.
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

  /** How many threads should each hold a batch of this study. */
  threadsFor(study: Study, backend: BackendName): number {
    if (!this.shapes.has(study)) this.shapes.set(study, shapeOf(study));
    const { scenarios, tones, users } = this.shapes.get(study)!;
    const gpuBatch = backend === 'webgpu' ? Float32Array.BYTES_PER_ELEMENT * BATCH_GAINS.gpu : 0;
    const each = Math.max(BYTES_PER_GAIN * tones * users ** 2, gpuBatch);
    const bytes = MOST_BATCH_BYTES * Math.max(1, this.size / 32);
    return Math.min(this.size, scenarios, Math.ceil(bytes / each));
  }

  async solve(study: Study, range: Range, backend: BackendName): Promise<Part> {
    const threads = this.threadsFor(study, backend);
    this.pool.start(threads);
    const isShared = backend === 'webgpu' || 2 * threads <= this.size;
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
