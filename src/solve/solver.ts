import { verifyChecksums } from '#file-array';
import type { ShapedArray } from '../model/arrays.js';
import { InputError } from '../model/errors.js';
import { BACKENDS } from '../backends/registry.js';
import { checkOption, numberFrom, oneOf, wholeNumber } from '../model/options.js';
import { resolveSettings } from '../model/settings.js';
import type { Result, RunInfo } from '../model/settings.js';
import { broadcastable, shapeProblem } from '../model/shape.js';
import type { Problem, Shape, Solution } from '../model/types.js';
import { checkGoal } from '../model/validate.js';
import { guardCallbacks } from './callbacks.js';
import { Dispatcher } from './dispatcher.js';
import type { Job, JobResult } from './job.js';
import type { SolveOptions, Solver, SolverOptions } from './options.js';
import { blankSolution, keepSpare, putSolution } from './solution.js';
import { now } from '../runtime/timer.js';

const MOST_THREADS = 1024;
/** Less is surely not meant as bytes. */
const LEAST_GPU_MEMORY = 2 ** 16;
/** A whole result of this size costs little to make anew, so it is not reused even where that is allowed. */
const CHEAP_BYTES = 2 ** 22;

function shapeStart(start: NonNullable<SolveOptions['start']>, { scenarios, tones, users }: Shape): ShapedArray {
  const isSolution = typeof start === 'object' && 'power' in start;
  const power = isSolution ? { shape: [start.scenarios, start.tones, start.users], data: start.power } : start;
  return broadcastable('start', power, [scenarios, tones, users]);
}

/** Checks everything that can be checked without reading the arrays. The time allowed counts from here. */
export async function prepareJob(given: Problem, options: SolveOptions): Promise<Job> {
  const began = now();
  const settings = resolveSettings(options, given);
  checkOption('deadlineMs', options.deadlineMs, numberFrom(0));
  const problem = shapeProblem(given);
  checkGoal(problem, settings);
  const start = options.start === undefined ? undefined : shapeStart(options.start, problem);
  if (settings.algorithm !== 'fipdb') (await import('./baselines/index.js')).checkBaseline(problem, settings);
  const pace = { began, deadline: began + (options.deadlineMs ?? Infinity), scenarios: problem.scenarios };
  return { problem, start, settings, pace };
}

type Sink = (part: Solution, first: number, copiers?: number) => unknown;

/** If the sink `keepsWhole`, it may keep the arrays of a part that has every scenario. */
async function runCall(
  dispatcher: Dispatcher,
  job: Job,
  sink: Sink,
  options: SolveOptions,
  keepsWhole = false,
): Promise<RunInfo> {
  const { signal, guarded, rethrow, release } = guardCallbacks(options.signal);
  const onProgress = guarded(options.onProgress);
  const total = job.problem.scenarios;
  const faults: string[] = [];
  let done = 0;
  const deliver = async ({ solution, faults: found, copiers }: JobResult): Promise<void> => {
    rethrow();
    await sink(solution, done, copiers);
    for (const fault of found) faults.push(fault);
    done += solution.scenarios;
    const isLeft = solution.scenarios === total && (keepsWhole || solution.power.byteLength <= CHEAP_BYTES);
    if (!isLeft) keepSpare(solution.power.buffer as ArrayBuffer);
    onProgress?.({ done, total });
  };
  const verify = (): void => verifyChecksums([...Object.values(job.problem.arrays), job.start]);
  const call = { job, signal, onImprovement: guarded(options.onImprovement), deliver };
  const solve = dispatcher.run.bind(dispatcher);
  const running = job.settings.certify
    ? import('./certified-call.js').then(({ runCertified }) =>
        runCertified(dispatcher.pool, solve, call, (bound) => onProgress?.({ done, total, bound })),
      )
    : solve(call);
  const where = await running
    .catch((error) => {
      // A bad value may come from a damaged file, which is then the better thing to report.
      if (error instanceof InputError) verify();
      throw error;
    })
    .finally(release);
  rethrow();
  verify();
  return { settings: job.settings, ...where, seconds: (now() - job.pace.began) / 1000, faults };
}

/** Makes a solver to use for many calls. Calls that overlap take turns. */
export async function createSolver(solverOptions: SolverOptions = {}): Promise<Solver> {
  checkOption('backend', solverOptions.backend, oneOf(BACKENDS));
  checkOption('threads', solverOptions.threads, wholeNumber(1, MOST_THREADS));
  checkOption('gpuMemory', solverOptions.gpuMemory, numberFrom(LEAST_GPU_MEMORY));
  const dispatcher = new Dispatcher(solverOptions);
  await dispatcher.open();

  let isDisposed = false;
  let last: Promise<unknown> = Promise.resolve();
  const inTurn = <T>(problem: Problem, options: SolveOptions, work: (job: Job) => Promise<T>): Promise<T> => {
    if (isDisposed) return Promise.reject(new InputError('This solver has been disposed. Create another.'));
    const result = Promise.all([prepareJob(problem, options), last]).then(([job]) => work(job));
    last = Promise.allSettled([last, result]).then(() => undefined);
    return result;
  };

  return {
    stream: (problem, sink, options = {}) =>
      inTurn(problem, options, (job) => runCall(dispatcher, job, (part, first) => sink(part, first), options)),
    solve: (problem, options = {}) =>
      inTurn(problem, options, async (job) => {
        let whole: Solution | undefined;
        const collect: Sink = (part, first, copiers) =>
          part.scenarios === job.problem.scenarios
            ? (whole = part)
            : putSolution((whole ??= blankSolution(job.problem)), part, first, copiers);
        const run = await runCall(dispatcher, job, collect, options, true);
        return { ...whole!, ...run };
      }),
    async dispose() {
      isDisposed = true;
      await last;
      await dispatcher.dispose();
    },
  };
}

/** Solves one scenario or a batch. For many calls, `createSolver` saves the set-up. */
export async function solve(problem: Problem, options: SolveOptions & SolverOptions = {}): Promise<Result> {
  const solver = await createSolver(options);
  return solver.solve(problem, options).finally(() => solver.dispose());
}
