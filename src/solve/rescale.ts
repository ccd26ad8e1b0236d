// Backends count power in shares of a budget, and float32 cannot resolve an answer that spends next to none of it.
import { heap } from '../model/arena.js';
import { expand, type ShapedArray } from '../model/arrays.js';
import type { UserScales } from '../model/scales.js';
import { sumOverTones } from '../model/score.js';
import { type ShapedProblem, sliceProblem } from '../model/shape.js';
import type { Batch, Solution } from '../model/types.js';
import { putSolution, sliceSolution } from './solution.js';

/** An answer with less than this share of the largest budget is out of scale. */
const LEAST_SHARE = 1e-8;
/** Budgets are then cut to this multiple of its watts, which no better answer exceeds where watts cost. */
const HEADROOM = 100;

/** The watts to which each scenario's budgets should be cut, or 0 if its answer is in scale or misses a minimum rate, [B]. */
export function ceilingsOf(batch: Batch, { unit }: UserScales, { power, status }: Solution): Float64Array {
  const { scenarios, tones, users, fixed } = batch;
  const watts = sumOverTones(batch, power);
  return new Float64Array(scenarios).map((_, b) => {
    let [spent, largest] = [0, 0];
    for (let i = b * users; i < (b + 1) * users; i++)
      if (!fixed[i]) [spent, largest] = [spent + watts[i], Math.max(largest, tones * unit[i])];
    return spent < LEAST_SHARE * largest && status[b] !== 'targets-missed' ? HEADROOM * spent : 0;
  });
}

/** Solves each scenario that has a ceiling again, from its answer. */
export async function solveUnder<Task extends { problem: ShapedProblem; start?: ShapedArray }>(
  ceilings: Float64Array,
  task: Task,
  solved: Solution,
  solve: (task: Task) => Promise<Solution>,
): Promise<Solution> {
  const { scenarios, tones, users } = solved;
  // The next chunk takes over the memory of this one's solution.
  const whole = sliceSolution(solved, 0, scenarios);
  for (const [b, ceiling] of ceilings.entries()) {
    if (ceiling === 0) continue;
    const problem = sliceProblem(task.problem, b, 1);
    const data = expand(problem.arrays.budget, [1, users], heap).map((watts) => Math.min(watts, ceiling));
    problem.arrays.budget = { shape: [1, users], data };
    const start = { shape: [1, tones, users], data: sliceSolution(whole, b, 1).power };
    putSolution(whole, await solve({ ...task, problem, start }), b);
  }
  return whole;
}
