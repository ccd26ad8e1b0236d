import type { Engine } from '../backends/engine.js';
import { isAllZero, type ShapedArray, sliceRows } from '../model/arrays.js';
import { InputError } from '../model/errors.js';
import { goalOf } from '../model/goals/index.js';
import type { Settings } from '../model/settings.js';
import { type ShapedProblem, sliceProblem, statesLimits } from '../model/shape.js';
import type { Solution } from '../model/types.js';
import { inOrder } from '../runtime/scheduler.js';
import { planFor } from './search/plan.js';
import { solveChunk } from './chunk.js';
import type { Improvement } from './options.js';
import { blankSolution, putSolution, takeSpare } from './solution.js';
import { breathe, Timer } from '../runtime/timer.js';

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

/** How a job hears from its caller, and reports to it. */
export interface Control {
  isAborted(): boolean;
  onImprovement?: (improvement: Improvement) => void;
}

export interface JobResult {
  solution: Solution;
  /** What was wrong with each `invalid` scenario. */
  faults: string[];
  /** How many threads should copy it, where the calling one has a device to keep busy. */
  copiers?: number;
}

/** One call of the solver, or what is left of it. */
export interface Call {
  job: Job;
  signal: AbortSignal;
  onImprovement?: (improvement: Improvement) => void;
  /** Takes the results of consecutive parts of the job, in order. */
  deliver(result: JobResult): Promise<void>;
}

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

/** Whether a job may ask for more than the plain weighted sum: another goal, minimum rates, ceilings or limits. */
export function hasGoal({ problem: { arrays }, settings }: Job): boolean {
  const isConstrained = statesLimits(arrays) || arrays.ceilingBits !== undefined || !isAllZero(arrays.minBits);
  return !goalOf(settings.goal).isObjective || isConstrained;
}

/** The most tones that the candidates of one of the job's scenarios have at any time. */
export function candidateTonesOf({ problem, settings }: Job): number {
  return planFor(problem, settings).candidateTones;
}

/** When a job's first `count` scenarios are due. Every scenario gets its share, and what one leaves goes to the next. */
export function dueTime({ problem, pace }: Job, count: number, concurrency: number): number {
  const share = Math.min(1, HEAD_START + (problem.first + concurrency * count) / pace.scenarios);
  return pace.began + share * (pace.deadline - pace.began);
}

/** Solves a job on one engine, a chunk at a time. */
export async function runJob(engine: Engine, job: Job, handling: Handling, control: Control): Promise<JobResult> {
  const { scenarios, tones, users } = job.problem;
  const { isAborted, onImprovement } = control;
  const result: JobResult = { solution: blankSolution(job.problem, takeSpare(job.problem)), faults: [] };

  const solveRange = async (first: number, end: number): Promise<void> => {
    if (first === end) return;
    await breathe();
    const timer = new Timer(dueTime(job, end, handling.concurrency), isAborted);
    const outcome = await solveChunk(engine, { timer, onImprovement, ...sliceJob(job, first, end - first) });
    if (!(outcome instanceof Map)) return void putSolution(result.solution, outcome, first);
    let sound = first;
    for (const [b, fault] of outcome) {
      if (!job.settings.skipInvalid) throw new InputError(fault);
      result.faults.push(fault);
      result.solution.power.fill(0, (first + b) * tones * users, (first + b + 1) * tones * users);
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

/** Cuts a call into jobs of `size` scenarios, has `run` solve up to `slots` at once, and delivers them in order. */
export function runInParts(
  { job, signal, deliver }: Call,
  size: number,
  slots: number,
  run: (part: Job, signal: AbortSignal) => Promise<JobResult>,
): Promise<void> {
  return inOrder({
    whole: { first: 0, count: job.problem.scenarios },
    slots: () => slots,
    size: () => size,
    run: ({ first, count }, stop) => run(sliceJob(job, first, count), stop),
    bytes: ({ solution }) => solution.power.byteLength,
    deliver,
    signal,
  });
}
