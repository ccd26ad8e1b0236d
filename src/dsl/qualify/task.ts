// The qualification of a binder as a task of the pool.
import type { BackendName, Effort } from '../../model/settings.js';
import type { Task } from '../../runtime/task.js';
import { OPEN_SOLO_SOLVER } from '../../solve/solo.js';
import type { Solve } from './side.js';
import { type BinderInput, judgeBinder, type Outcome, type Question } from './verdicts.js';

export interface QualifyInput {
  binder: BinderInput;
  question: Question;
  effort?: Effort;
  backend: BackendName;
}

/** An abort ends it with an error. */
export const qualifyTask: Task<QualifyInput, Outcome[]> = {
  name: 'qualify',

  async run({ binder, question, effort, backend }, { signal, keep }) {
    const solver = await keep(OPEN_SOLO_SOLVER[backend]);
    const solve: Solve = async (problem, options) => {
      const result = await solver.solve(problem, { ...options, effort, seed: question.seed, signal });
      signal.throwIfAborted();
      return result;
    };
    return judgeBinder(binder, question, solve);
  },
};
