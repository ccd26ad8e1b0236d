// Budgets that a group of users shares. Groups count from 1 in a problem, and from 0 in `groupBudget`.
import type { Batch } from './types.js';

/** Where the budget that user i of a [B,N] array shares lies in `groupBudget`, or -1 if it shares none. */
export function groupOf({ scenarios, users, budgetGroup, groupBudget }: Batch, i: number): number {
  if (!budgetGroup?.[i] || !groupBudget) return -1;
  return Math.floor(i / users) * (groupBudget.length / scenarios) + budgetGroup[i] - 1;
}

/** Sums a [B,N] array over the users of each group that are not fixed, to [B,G]. */
export function sumOverGroups(batch: Batch, values: ArrayLike<number>): Float64Array {
  const sums = new Float64Array(batch.groupBudget?.length ?? 0);
  for (let i = 0; i < values.length; i++) {
    const group = groupOf(batch, i);
    if (group >= 0 && !batch.fixed[i]) sums[group] += values[i];
  }
  return sums;
}

/** What each group's fixed users leave of its budget, [B,G]. It is negative if they send more. */
export function freeGroupBudgets(batch: Batch): Float64Array {
  const free = Float64Array.from(batch.groupBudget ?? []);
  batch.fixed.forEach((isFixed, i) => {
    if (isFixed && groupOf(batch, i) >= 0) free[groupOf(batch, i)] -= batch.budget[i];
  });
  return free;
}

/** The factor, at most 1, that brings each user's group within its budget when the users spend `spent`. Both are [B,N]. */
export function groupScales(batch: Batch, spent: Float64Array): Float64Array {
  const [free, sums] = [freeGroupBudgets(batch), sumOverGroups(batch, spent)];
  return spent.map((_, i) => {
    const group = groupOf(batch, i);
    return group >= 0 && !batch.fixed[i] && sums[group] > Math.max(0, free[group])
      ? Math.max(0, free[group]) / sums[group]
      : 1;
  });
}

/** The batch without groups, in which each user has an equal share of its group's budget, or its own if that is less. */
export function evenSplit(batch: Batch): Batch {
  if (!batch.groupBudget) return batch;
  const free = freeGroupBudgets(batch);
  const members = sumOverGroups(
    batch,
    batch.budget.map((watts) => Number(watts > 0)),
  );
  const budget = batch.budget.map((watts, i) => {
    const group = groupOf(batch, i);
    return group < 0 || batch.fixed[i] || !watts ? watts : Math.min(watts, Math.max(0, free[group]) / members[group]);
  });
  return { ...batch, budget, budgetGroup: undefined, groupBudget: undefined };
}
