// The twin of problem/watts.ts, for budgets that are upper limits.
import { Batch, get, greater, lesser, set } from './batch';

/**
 * Writes feasible watts for the scenarios from `from` to `to`: float32 `power` times each user's `unit`, or the unit
 * itself on every tone if `power` is 0. `spent` is scratch.
 */
export function toWatts(
  from: usize,
  to: usize,
  spent: usize,
  batch: Batch,
  unit: usize,
  power: usize,
  watts: usize,
): void {
  const users = batch.users;
  const mask = batch.mask;
  for (let b = from; b < to; b++) {
    const units = unit + b * users * 8;
    const first = b * batch.tones * users;
    const end = first + batch.tones * users;
    memory.fill(spent, 0, users * 8);
    for (let i = first; i < end;) {
      for (let n: usize = 0; n < users; n++, i++) {
        const wanted = get(units, n) * (power ? f64(load<f32>(power + i * 4)) : 1);
        const allowed = lesser(greater(0, wanted), get(mask, i));
        set(watts, i, allowed);
        set(spent, n, get(spent, n) + allowed);
      }
    }
    for (let n: usize = 0; n < users; n++) {
      const scale = get(batch.budget, b * users + n) / get(spent, n);
      if (scale < 1) for (let i = first + n; i < end; i += users) set(watts, i, get(watts, i) * scale);
    }
  }
}
