import { once } from 'node:events';
import { availableParallelism } from 'node:os';
import { Worker } from 'node:worker_threads';
import type { BackendName, Settings } from '../problem/settings.js';
import type { Problem } from '../problem/types.js';
import { createSolver } from '../solver/solver.js';
import type { Solver, SolverOptions } from '../solver/options.js';
import { packagePath } from '../threads/package-path.js';
import { fromFailure, toFailure } from './failure.js';
import type { Part } from './solve-range.js';
import type { Range, Study } from './study.js';
import type { FromThread, SharedAnswer, Task } from './study.worker.js';

interface Thread {
  worker: Worker;
  study?: Study;
}

/**
 * Threads that each take a range at a time. They solve it themselves, unless the backend is the GPU, which only the
 * main thread can drive, or the study is too small to give each a scenario. They then share the main thread's solver.
 */
export class Pool {
  /** The most ranges that it should be given at once. */
  readonly size: number;
  private readonly workers = new Set<Worker>();
  private readonly idle: Thread[] = [];
  private readonly solvers = new Map<BackendName, Promise<Solver>>();
  private readonly closing = new AbortController();

  constructor(private readonly options: Pick<SolverOptions, 'threads' | 'onWarning'>) {
    this.size = options.threads ?? availableParallelism();
  }

  async solve(study: Study, range: Range, backend: BackendName): Promise<Part> {
    const thread = this.idle.pop() ?? this.spawn();
    let request: Task | SharedAnswer = {
      study: thread.study === study ? undefined : study,
      range,
      backend: backend === 'webgpu' ? 'simd' : backend,
      isShared: backend === 'webgpu' || 2 * study.scenarios <= this.size,
    };
    thread.study = study;
    for (;;) {
      thread.worker.postMessage(request);
      const [reply]: FromThread[] = await once(thread.worker, 'message');
      if ('problem' in reply) {
        request = await this.solveShared(reply.problem, reply.settings, backend);
        continue;
      }
      this.idle.push(thread);
      if ('failure' in reply) throw fromFailure(reply.failure);
      return reply.part;
    }
  }

  /** Ranges under way never finish. */
  async close(): Promise<void> {
    this.closing.abort();
    await Promise.all([...this.workers].map((worker) => worker.terminate()));
    await Promise.allSettled([...this.solvers.values()].map(async (solver) => (await solver).dispose()));
  }

  private spawn(): Thread {
    // The caller's own flags, such as --input-type, may not suit a file.
    const worker = new Worker(packagePath('dist', 'study.worker.js'), { execArgv: [] });
    this.workers.add(worker);
    return { worker };
  }

  private async solveShared(problem: Problem, settings: Settings, backend: BackendName): Promise<SharedAnswer> {
    const solver = this.solvers.get(backend) ?? createSolver({ ...this.options, backend });
    this.solvers.set(backend, solver);
    try {
      return { result: await (await solver).solve(problem, { ...settings, signal: this.closing.signal }) };
    } catch (error) {
      return { failure: toFailure(error) };
    }
  }
}
