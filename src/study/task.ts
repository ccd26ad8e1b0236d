import { isOnDevice } from '../backends/registry.js';
import { BACKEND_NAMES, type BackendName, type Result, type Settings } from '../model/settings.js';
import type { Problem } from '../model/types.js';
import type { Task } from '../runtime/task.js';
import type { Solver } from '../solve/options.js';
import { createSolver } from '../solve/solver.js';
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

/** A batch that stays in a core's cache, and one that fills a GPU. */
export const BATCH_GAINS = { cpu: 2 ** 17, gpu: 2 ** 24 };

/** Its one warning would be that the other algorithms do not run on this backend. */
const ONE_THREAD = { threads: 1, onWarning() {} };
const OPEN_SOLVER: Record<string, () => Promise<Solver>> = Object.fromEntries(
  BACKEND_NAMES.map((backend) => [backend, () => createSolver({ ...ONE_THREAD, backend })]),
);

/** Draws a range of a study's scenarios, solves them, and formats their rows. */
export const studyTask: Task<StudyInput, Part, SharedBatch, Result> = {
  name: 'study',

  async run({ study, range, backend, isShared }, { signal, send, keep }) {
    const solver = await keep(OPEN_SOLVER[isOnDevice(backend) ? 'simd' : backend]);
    const solve = async (problem: Problem, settings: Settings): Promise<Result> => {
      signal.throwIfAborted();
      return isShared && settings.algorithm === 'fipdb'
        ? send({ problem, settings })
        : solver.solve(problem, { ...settings, signal });
    };
    return solveRange(study, range, solve, isOnDevice(backend) ? BATCH_GAINS.gpu : BATCH_GAINS.cpu);
  },
};
