import { freeGroupBudgets } from './groups.js';
import type { Batch } from './types.js';
export interface Limits {
  rows: number;
  gain: Float64Array;
  room: Float64Array;
}
export function limitsOf(batch: Batch): Limits {
  const { scenarios, users } = batch;
  const room = freeGroupBudgets(batch).map((w) => Math.max(0, w));
  const rows = room.length / scenarios;
  const gain = new Float64Array(room.length * users).map((_, j) => {
    const i = Math.floor(j / users / rows) * users + (j % users);
    return Number(!batch.fixed[i] && batch.budgetGroup![i] === (Math.floor(j / users) % rows) + 1);
  });
  return { rows, gain, room };
}
