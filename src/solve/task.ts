// A job as a task of the pool.
import { type CpuBackendName, REGISTRY } from '../backends/registry.js';
import { copyApart } from '../backends/simd/copy.js';
import type { ShapedArray } from '../model/arrays.js';
import type { ShapedProblem } from '../model/shape.js';
import type { Solution } from '../model/types.js';
import type { Task } from '../runtime/task.js';
import { type Handling, type Job, type JobResult, runJob, sliceJob } from './job.js';
import { hasTimeToReplay } from './needs.js';
import type { Improvement } from './options.js';
import { Replayer } from './recorded.js';
import { keepSpare, putSolution, takeSpare } from './solution.js';

/** Has `run` solve the scenarios that a replay left. */
export async function completeJob(
  job: Job,
  { solution, done }: { solution: Solution; done: number },
  run: (rest: Job) => Promise<JobResult>,
): Promise<JobResult> {
  if (done === solution.scenarios) return { solution, faults: [] };
  const rest = await run(sliceJob(job, done, Infinity));
  putSolution(solution, rest.solution, done);
  return { solution, faults: rest.faults };
}

/** Posting a view would copy all of its buffer, so a job that is posted takes copies of just its own numbers. */
export async function packJob(job: Job, moved: ArrayBuffer[], threads = 1): Promise<Job> {
  const copies: unknown[] = [];
  const copy = (array: ShapedArray): ShapedArray => {
    if (!('data' in array)) return array;
    const data = new (array.data instanceof Float32Array ? Float32Array : Float64Array)(array.data.length);
    copies.push(copyApart(array.data, data, threads));
    moved.push(data.buffer);
    return { shape: array.shape, data };
  };
  const { problem, start } = job;
  const arrays = Object.fromEntries(Object.entries(problem.arrays).map(([name, array]) => [name, copy(array)]));
  const packed = { ...job, problem: { ...problem, arrays } as ShapedProblem, start: start && copy(start) };
  await Promise.all(copies);
  return packed;
}

/** How a task that solves a job is posted. It takes a spare buffer along, for the powers that come back. */
export const POSTING = {
  async pack<Input extends { job: Job; copiers?: number }>(input: Input, moved: ArrayBuffer[]): Promise<Input> {
    const job = await packJob(input.job, moved, input.copiers);
    const spare = takeSpare(job.problem);
    if (spare) moved.push(spare);
    return { ...input, job, spare };
  },
  buffersOf: ({ solution }: JobResult): ArrayBuffer[] => [solution.power.buffer as ArrayBuffer],
};

export interface SolveInput {
  job: Job;
  backend: CpuBackendName;
  handling: Handling;
  isWatched: boolean;
  /** Whether to try a recording first. */
  isRecorded?: boolean;
  spare?: ArrayBuffer;
}

/** Solves a job on the CPU, on any thread of a pool. */
export const solveTask: Task<SolveInput, JobResult, Improvement> = {
  name: 'solve',

  async run({ job, backend, handling, isWatched, isRecorded, spare }, { signal, send, keep }) {
    if (spare) keepSpare(spare);
    const control = { isAborted: () => signal.aborted, onImprovement: isWatched ? send : undefined };
    const run = async (own: Job): Promise<JobResult> =>
      runJob(await keep(REGISTRY[backend].open), own, handling, control);
    if (!isRecorded || !hasTimeToReplay(job)) return run(job);
    return completeJob(job, await (await keep(Replayer.open)).solve(job, signal), run);
  },

  ...POSTING,
};
