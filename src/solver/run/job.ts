import { type ShapedArray, sliceRows } from '../../problem/arrays.js';
import { InputError } from '../../problem/errors.js';
import type { Settings } from '../../problem/settings.js';
import { type ShapedProblem, sliceProblem } from '../../problem/shape.js';
import type { Solution } from '../../problem/types.js';
import { type Engine, solveChunk } from '../chunk.js';
import type { Improvement } from '../options.js';
import { blankSolution, putSolution } from '../solution.js';
import { breathe, Timer } from '../timer.js';
import { takeSpare } from './spares.js';

/** How the time until a deadline is dealt out among the scenarios of a call. Times are from `now`. */
export interface Pace {
  began: number;
  deadline: number;
  scenarios: number;
}

/** Consecutive scenarios and how to solve them. It can be posted to a worker. */
export interface Job {
  problem: ShapedProblem;
  start?: ShapedArray;
  settings: Settings;
  pace: Pace;
}

/** How a job is carried out. */
export interface Handling {
  chunkScenarios: number;
  /** How many jobs run side by side. */
  concurrency: number;
}

/** A job's line to its caller. */
export interface Control {
  isAborted(): boolean;
  onImprovement?: (improvement: Improvement) => void;
}

export interface JobResult {
  solution: Solution;
  /** What was wrong with each `invalid` scenario. */
  faults: string[];
}

/** Takes the results of consecutive jobs, in order. */
export type Deliver = (result: JobResult) => Promise<void>;

/** The first chunks run on cold code, so this share of the time is theirs besides their own. */
const HEAD_START = 0.1;

export function sliceJob(job: Job, first: number, count: number): Job {
  const kept = Math.min(count, job.problem.scenarios - first);
  return {
    ...job,
    problem: sliceProblem(job.problem, first, kept),
    start: job.start && sliceRows(job.start, first, kept),
  };
}

/** When a job's first `count` scenarios are due. Every scenario gets its share, and what one leaves goes to the next. */
function dueTime({ problem, pace }: Job, count: number, concurrency: number): number {
  const share = Math.min(1, HEAD_START + (problem.first + concurrency * count) / pace.scenarios);
  return pace.began + share * (pace.deadline - pace.began);
}

/** Solves a job on one engine, a chunk at a time. */
export async function runJob(engine: Engine, job: Job, handling: Handling, control: Control): Promise<JobResult> {
  const { scenarios } = job.problem;
  const { isAborted, onImprovement } = control;
  const result: JobResult = { solution: blankSolution(job.problem, takeSpare(job.problem)), faults: [] };

  const solveRange = async (first: number, end: number): Promise<void> => {
    if (first === end) return;
    await breathe();
    const timer = new Timer(dueTime(job, end, handling.concurrency), isAborted);
    const outcome = await solveChunk(engine, { ...sliceJob(job, first, end - first), timer, onImprovement });
    if (!(outcome instanceof Map)) return putSolution(result.solution, outcome, first);
    let sound = first;
    for (const [b, fault] of outcome) {
      if (!job.settings.skipInvalid) throw new InputError(fault);
      result.faults.push(fault);
      await solveRange(sound, first + b);
      sound = first + b + 1;
    }
    await solveRange(sound, end);
  };

  for (let first = 0; first < scenarios; first += handling.chunkScenarios) {
    await solveRange(first, Math.min(scenarios, first + handling.chunkScenarios));
  }
  return result;
}
