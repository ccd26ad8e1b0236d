import type { Shape } from '../../problem/types.js';
import { laneTones, planFor } from '../search/plan.js';
import { type Control, type Deliver, type Job, sliceJob } from './job.js';

/** One call of the solver, as a runner sees it. */
export interface Call extends Control {
  job: Job;
  deliver: Deliver;
  signal?: AbortSignal;
}

/** Counts the scenarios that a call delivers, so that another attempt can take up the rest. */
export class ResumableCall {
  done = 0;

  constructor(private readonly call: Call) {}

  rest(): Call {
    const { call } = this;
    const deliver: Deliver = (result) => {
      this.done += result.solution.scenarios;
      return call.deliver(result);
    };
    return { ...call, deliver, job: sliceJob(call.job, this.done, Infinity) };
  }
}

/** The most tones that the lanes of one of the job's scenarios have at any time. */
export function laneTonesOf({ problem, settings }: Job): number {
  return laneTones(planFor(problem, settings), problem.tones);
}

export function gainsPerScenario({ tones, users }: Shape): number {
  return tones * users * users;
}
