import { isOnDevice, REGISTRY } from '../backends/registry.js';
import { borrowDevice, type Loan, type Orders, type Reply } from '../backends/webgpu/remote.js';
import type { BackendName, Result, Settings } from '../model/settings.js';
import type { Problem } from '../model/types.js';
import { moving } from '../runtime/channel.js';
import type { Task } from '../runtime/task.js';
import { planFor } from '../solve/search/plan.js';
import { soloSolver } from '../solve/solo.js';
import { solveTogether } from '../solve/together.js';
import { createScratch } from './scratch.js';
import { type Part, solveRange } from './solve-range.js';
import type { Range, Study } from './study.js';

interface StudyInput {
  study: Study;
  range: Range;
  backend: BackendName;
  /** Sends fipdb's batches to the calling thread's solver. */
  isShared: boolean;
  /** The calling thread's device, for a backend that needs one. */
  loan?: Loan;
}

export interface SharedBatch {
  problem: Problem;
  settings: Settings;
}

/** Draws a range of a study's scenarios, solves them, and formats their rows. */
export const studyTask: Task<StudyInput, Part, SharedBatch | Orders, Result | Reply> = {
  name: 'study',

  async run({ study, range, backend, isShared, loan }, { signal, send, keep }) {
    const own = isOnDevice(backend) ? 'simd' : backend;
    const cpu = await keep(REGISTRY[own].open);
    const engine = loan
      ? { ...cpu, backend: borrowDevice(loan, (orders, moved) => send(moving(orders, moved)) as Promise<Reply>) }
      : cpu;
    const solveApart = async (problem: Problem, settings: Settings): Promise<Result> =>
      isShared || loan
        ? (send({ problem, settings }) as Promise<Result>)
        : (await keep(soloSolver({ backend: own }))).solve(problem, { ...settings, signal });
    return solveRange(study, range, {
      scratch: keep(createScratch),
      batchScenarios: (shape, settings) =>
        engine.backend.chunkScenarios(shape, planFor(shape, settings).candidateTones),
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
