import { isOnDevice, REGISTRY } from '../backends/registry.js';
import { gainsPerScenario } from '../model/gains.js';
import { BACKEND_NAMES, type BackendName, type Result, type Settings } from '../model/settings.js';
import type { Problem } from '../model/types.js';
import type { Task } from '../runtime/task.js';
import type { Solver } from '../solve/options.js';
import { planFor } from '../solve/search/plan.js';
import { createSolver } from '../solve/solver.js';
import { solveTogether } from '../solve/together.js';
import { type Part, solveRange } from './solve-range.js';
import type { Range, Study } from './study.js';

interface StudyInput {
  study: Study;
  range: Range;
  backend: BackendName;
  /** Sends fipdb's batches to the calling thread's solver. */
  isShared: boolean;
}

export interface SharedBatch {
  problem: Problem;
  settings: Settings;
}

/** The numbers in the gains of a batch that fills a GPU. */
export const GPU_BATCH_GAINS = 2 ** 24;

/** Certificates need a whole solver. */
const OPEN_SOLVER: Record<string, () => Promise<Solver>> = Object.fromEntries(
  BACKEND_NAMES.map((backend) => [backend, () => createSolver({ threads: 1, backend })]),
);

/** Draws a range of a study's scenarios, solves them, and formats their rows. */
export const studyTask: Task<StudyInput, Part, SharedBatch, Result> = {
  name: 'study',

  async run({ study, range, backend, isShared }, { signal, send, keep }) {
    const own = isOnDevice(backend) ? 'simd' : backend;
    const engine = await keep(REGISTRY[own].open);
    const solveApart = async (problem: Problem, settings: Settings): Promise<Result> =>
      isShared ? send({ problem, settings }) : (await keep(OPEN_SOLVER[own])).solve(problem, { ...settings, signal });
    return solveRange(study, range, {
      batchScenarios: (shape, settings) =>
        isOnDevice(backend)
          ? Math.ceil(GPU_BATCH_GAINS / gainsPerScenario(shape))
          : engine.backend.chunkScenarios(shape, planFor(shape, settings).candidateTones),
      async solve(problem, all, take) {
        signal.throwIfAborted();
        const apart = all.find(({ algorithm, certify }) => algorithm === 'fipdb' && (isShared || certify));
        if (apart) take(await solveApart(problem, apart));
        await solveTogether(
          engine,
          problem,
          all.filter((settings) => settings !== apart),
          signal,
          take,
        );
      },
    });
  },
};
