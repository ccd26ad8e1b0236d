// What `fipdb check` measures in a problem.
import { readBatch, scenarioOf } from '../model/batch.js';
import { gainAt } from '../model/gains.js';
import { type ShapedProblem, sliceProblem } from '../model/shape.js';
import type { Batch, BudgetMode } from '../model/types.js';
import { findFault } from '../model/validate.js';

const CHUNK_GAINS = 2 ** 20;

/** The least and the most of some numbers. Zeros and NaN are counted instead, since they would hide the rest. */
export class Range {
  least = Infinity;
  most = -Infinity;
  zeros = 0;
  nans = 0;

  add(value: number): void {
    if (value === 0) this.zeros++;
    else if (Number.isNaN(value)) this.nans++;
    else {
      if (value < this.least) this.least = value;
      if (value > this.most) this.most = value;
    }
  }

  addAll(values: ArrayLike<number>): this {
    for (let i = 0; i < values.length; i++) this.add(values[i]);
    return this;
  }
}

const ARRAYS = ['noise', 'mask', 'budget', 'weight', 'minBits', 'fixed'] as const;

export interface Survey {
  ranges: Record<'direct' | 'crosstalk' | (typeof ARRAYS)[number], Range>;
  /** Over all scenarios. The zeros of a user's direct gain are its dead tones. */
  users: { direct: Range; crosstalk: Range; maskedTones: number }[];
  /** What is wrong with each invalid scenario, by its index. */
  faults: Map<number, string>;
}

/** Each scenario in turn, read a chunk at a time. */
export function* scenariosOf(problem: ShapedProblem): Generator<Batch> {
  const step = Math.max(1, Math.floor(CHUNK_GAINS / (problem.tones * problem.users ** 2)));
  for (let first = 0; first < problem.scenarios; first += step) {
    const batch = readBatch(sliceProblem(problem, first, Math.min(step, problem.scenarios - first)));
    for (let b = 0; b < batch.scenarios; b++) yield scenarioOf(batch, b);
  }
}

export function surveyProblem(problem: ShapedProblem, budgetMode: BudgetMode): Survey {
  const names = ['direct', 'crosstalk', ...ARRAYS];
  const ranges = Object.fromEntries(names.map((name) => [name, new Range()])) as Survey['ranges'];
  const users = Array.from({ length: problem.users }, () => ({
    direct: new Range(),
    crosstalk: new Range(),
    maskedTones: 0,
  }));
  const faults = new Map<number, string>();
  for (const scenario of scenariosOf(problem)) {
    const { mask } = scenario;
    for (let i = 0; i < mask.length; i++) {
      const n = i % users.length;
      const { direct, crosstalk } = users[n];
      for (let m = 0; m < users.length; m++) {
        (m === n ? direct : crosstalk).add(gainAt(scenario, i, m));
        (m === n ? ranges.direct : ranges.crosstalk).add(gainAt(scenario, i, m));
      }
      if (mask[i] === 0) users[n].maskedTones++;
    }
    for (const name of ARRAYS) ranges[name].addAll(scenario[name]);
    const fault = findFault(scenario, budgetMode);
    if (fault) faults.set(scenario.first, fault);
  }
  return { ranges, users, faults };
}
