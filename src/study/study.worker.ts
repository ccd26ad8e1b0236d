// A thread of a study. It draws ranges of scenarios, solves them, and formats their rows.
import { once } from 'node:events';
import { type MessagePort, parentPort } from 'node:worker_threads';
import type { Result, Settings } from '../problem/settings.js';
import type { Problem } from '../problem/types.js';
import { createSolver } from '../solver/solver.js';
import type { Solver } from '../solver/options.js';
import { type Failure, fromFailure, toFailure } from './failure.js';
import { type Part, solveRange } from './solve-range.js';
import type { Range, Study } from './study.js';

export interface Task {
  /** Left out while it stays the same. */
  study?: Study;
  range: Range;
  backend: 'simd' | 'reference';
  /** Sends fipdb's batches to the main thread's solver. */
  isShared: boolean;
}

export type FromThread = { part: Part } | { failure: Failure } | { problem: Problem; settings: Settings };
export type SharedAnswer = { result: Result } | { failure: Failure };

/** A batch that stays in a core's cache, and one that fills a GPU. */
const BATCH_GAINS = { own: 2 ** 19, shared: 2 ** 24 };

const port = parentPort as MessagePort;
const solvers: Partial<Record<Task['backend'], Solver>> = {};

async function exchange<Answer>(message: FromThread): Promise<Answer> {
  port.postMessage(message);
  return (await once(port, 'message'))[0];
}

async function solveShared(problem: Problem, settings: Settings): Promise<Result> {
  const answer = await exchange<SharedAnswer>({ problem, settings });
  if ('failure' in answer) throw fromFailure(answer.failure);
  return answer.result;
}

async function run(study: Study, { range, backend, isShared }: Task): Promise<Part> {
  // Its one warning would be that the other algorithms do not run on this backend.
  const solver = (solvers[backend] ??= await createSolver({ backend, threads: 1, onWarning() {} }));
  const solve = (problem: Problem, settings: Settings): Promise<Result> =>
    isShared && settings.algorithm === 'fipdb' ? solveShared(problem, settings) : solver.solve(problem, settings);
  return solveRange(study, range, solve, isShared ? BATCH_GAINS.shared : BATCH_GAINS.own);
}

let [task]: Task[] = await once(port, 'message');
for (let study = task.study as Study; ; study = task.study ?? study) {
  const outcome = await run(study, task).then(
    (part) => ({ part }),
    (error) => ({ failure: toFailure(error) }),
  );
  task = await exchange<Task>(outcome);
}
