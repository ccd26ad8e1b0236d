import type { Shape } from '../../problem/types.js';
import { laneTones, planFor } from '../search/plan.js';
import type { Control, Deliver, Job } from './job.js';

/** One call of the solver, as a runner sees it. */
export interface Call extends Control {
  job: Job;
  deliver: Deliver;
  signal?: AbortSignal;
}

/** The most tones that the lanes of one of the job's scenarios have at any time. */
export function laneTonesOf({ problem, settings }: Job): number {
  return laneTones(planFor(problem, settings), problem.tones);
}

export function gainsPerScenario({ tones, users }: Shape): number {
  return tones * users * users;
}
