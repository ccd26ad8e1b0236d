// Limits on the users' watts, as rows: Σₙ limitGain[l,n] · (user n's watts) ≤ limit[l]. A shared budget is a row of zeros and ones.
import type { Arena } from './arena.js';
import { expand } from './arrays.js';
import type { ShapedProblem } from './shape.js';
import type { Batch } from './types.js';

/** The limits as the users that are not fixed see them. A row is a place in a [B,L] array. */
export interface Limits {
  /** L. */
  rows: number;
  /** [B,L,N], with 0 for fixed users. */
  gain: Float64Array;
  /** What the fixed users leave of each limit, [B,L]. */
  room: Float64Array;
}

/** A problem's rows: first one for each group, then the limits that it states. Values are unchecked. */
export function readLimits({ scenarios, users, arrays }: ShapedProblem, arena: Arena): Partial<Batch> {
  if (!arrays.budgetGroup && !arrays.limit) return {};
  const budgetGroup = arrays.budgetGroup && expand(arrays.budgetGroup, [scenarios, users], arena);
  // One budget serves as many groups as the users name.
  const named = budgetGroup?.reduce((most, group) => (group > most ? Math.min(Math.ceil(group), users) : most), 1);
  const groups = arrays.groupBudget?.shape[1] === 1 ? named! : (arrays.groupBudget?.shape[1] ?? 0);
  const stated = Math.max(arrays.limitGain?.shape[1] ?? 0, arrays.limit?.shape[1] ?? 0);
  const rows = groups + stated;
  const [limitGain, limit] = [new Float64Array(scenarios * rows * users), new Float64Array(scenarios * rows)];
  const insert = (into: Float64Array, part: Float64Array, offset: number): void => {
    const [size, length] = [into.length / scenarios, part.length / scenarios];
    for (let b = 0; b < scenarios; b++) into.set(part.subarray(b * length, (b + 1) * length), b * size + offset);
  };
  budgetGroup?.forEach((group, i) => {
    if (Number.isInteger(group) && group >= 1 && group <= groups)
      limitGain[(Math.floor(i / users) * rows + group - 1) * users + (i % users)] = 1;
  });
  if (arrays.groupBudget) insert(limit, expand(arrays.groupBudget, [scenarios, groups], arena), 0);
  if (arrays.limit) insert(limit, expand(arrays.limit, [scenarios, stated], arena), groups);
  if (arrays.limitGain) insert(limitGain, expand(arrays.limitGain, [scenarios, stated, users], arena), groups * users);
  return { limitGain, limit, groups, budgetGroup };
}

/** What users that spend these watts, [B,N], put on each row of gains, [B,L]. */
export function loadsOf({ scenarios, users }: Batch, gain: Float64Array, watts: Float64Array): Float64Array {
  const loads = new Float64Array(gain.length / users);
  for (let row = 0, rows = loads.length / scenarios; row < loads.length; row++) {
    const first = Math.floor(row / rows) * users;
    let load = 0;
    for (let n = 0, at = row * users; n < users; n++, at++) if (gain[at]) load += gain[at] * watts[first + n];
    loads[row] = load;
  }
  return loads;
}

export function limitsOf(batch: Batch): Limits {
  const { scenarios, users, fixed, budget, limitGain = new Float64Array(0), limit = new Float64Array(0) } = batch;
  const rows = limit.length / scenarios;
  if (!fixed.some(Boolean)) return { rows, gain: limitGain, room: limit };
  const isFixed = (at: number): number => fixed[Math.floor(at / users / rows) * users + (at % users)];
  const taken = loadsOf(batch, limitGain, budget.map((watts, i) => (fixed[i] ? watts : 0))); // prettier-ignore
  return {
    rows,
    gain: limitGain.map((gain, at) => (isFixed(at) ? 0 : gain)),
    room: limit.map((watts, row) => Math.max(0, watts - taken[row])),
  };
}

/** The most watts that the limits let each user spend alone, or Infinity, [B,N]. */
export function mostAlone(batch: Batch, { rows, gain, room } = limitsOf(batch)): Float64Array {
  const { scenarios, users } = batch;
  const most = new Float64Array(scenarios * users).fill(Infinity);
  for (let row = 0; row < room.length; row++) {
    for (let n = 0, i = Math.floor(row / rows) * users, at = row * users; n < users; n++, i++, at++)
      if (gain[at] > 0 && room[row] / gain[at] < most[i]) most[i] = room[row] / gain[at];
  }
  return most;
}

/** The factor, at most 1, on each user's watts, [B,N], that brings all rows within their limits. */
export function limitScales(batch: Batch, watts: Float64Array, { rows, gain, room } = limitsOf(batch)): Float64Array {
  const { users } = batch;
  const scales = new Float64Array(watts.length).fill(1);
  loadsOf(batch, gain, watts).forEach((load, row) => {
    const scale = room[row] / load;
    for (let n = 0, i = Math.floor(row / rows) * users; scale < 1 && n < users; n++, i++)
      if (gain[row * users + n] > 0 && scale < scales[i]) scales[i] = scale;
  });
  return scales;
}

/**
 * Watts, [B,N], that all users can spend at once. Each has the same share of what it could spend alone as the others in
 * its tightest row, so a group's users have equal watts. One that no limit holds has Infinity.
 */
export function evenShares(batch: Batch, limits = limitsOf(batch)): Float64Array {
  const alone = mostAlone(batch, limits).map((watts, i) => (batch.budget[i] > 0 ? watts : 0));
  const scales = limitScales(batch, alone, limits);
  return alone.map((watts, i) => (watts < Infinity ? watts * scales[i] : watts));
}

/** The batch without limits, in which each user has its even share of them, or its own budget if that is less. */
export function evenSplit(batch: Batch): Batch {
  if (!batch.limit) return batch;
  const budget = evenShares(batch).map((watts, i) => Math.min(watts, batch.budget[i]));
  return { ...batch, budget, limitGain: undefined, limit: undefined, groups: undefined, budgetGroup: undefined };
}

/** Whether any limit holds a user of scenario b. */
export function hasLimits({ scenarios, limitGain }: Batch, b: number): boolean {
  const size = (limitGain?.length ?? 0) / scenarios;
  return Boolean(limitGain?.subarray(b * size, (b + 1) * size).some(Boolean));
}
