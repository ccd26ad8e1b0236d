// The qualification of a binder as a task of the pool.
import type { Effort } from '../../model/settings.js';
import type { Task } from '../../runtime/task.js';
import { type SoloOptions, soloSolver } from '../../solve/solo.js';
import type { ExportFile } from '../channels/ports/export-file.js';
import type { Solve } from './side.js';
import { type BinderInput, judgeBinder, type Outcome, type Question } from './verdicts.js';

export interface QualifyInput {
  binder: BinderInput;
  question: Question;
  effort?: Effort;
  machine: SoloOptions;
  exportsMasks: boolean;
}

export interface QualifyOutput {
  outcomes: Outcome[];
  masks?: ExportFile;
}

/** An abort ends it with an error. */
export const qualifyTask: Task<QualifyInput, QualifyOutput> = {
  name: 'qualify',

  async run({ binder, question, effort, machine, exportsMasks }, { signal, keep }) {
    const solver = await keep(soloSolver(machine));
    const solve: Solve = async (problem, options) => {
      const result = await solver.solve(problem, { ...options, effort, seed: question.seed, signal });
      signal.throwIfAborted();
      return result;
    };
    const outcomes = await judgeBinder(binder, question, solve);
    if (!exportsMasks) return { outcomes };
    return (await import('./masks.js')).exportMasks(binder, outcomes, question, solver, signal);
  },
};
