// What modems send when nobody optimises them: all that their mask and their power back-off allow, within their budget.
import { heap } from '../../model/arena.js';
import { expand } from '../../model/arrays.js';
import { InputError } from '../../model/errors.js';
import { project } from '../../model/feasible.js';
import type { ShapedProblem } from '../../model/shape.js';
import type { Batch } from '../../model/types.js';

/** The problem with its masks cut to its `backOffMask`. Fixed users keep theirs. */
export function underBackOff(problem: ShapedProblem): ShapedProblem {
  const { tones, users, arrays } = problem;
  const given = arrays.backOffMask;
  if (!given) return problem;
  const rows = Math.max(given.shape[0], arrays.mask.shape[0], arrays.fixed.shape[0]);
  const shape = [rows, tones, users];
  const [mask, limit] = [arrays.mask, given].map((array) => expand(array, shape, heap));
  const fixed = expand(arrays.fixed, [rows, users], heap);
  for (let b = 0, i = 0; b < rows; b++) {
    for (let k = 0; k < tones; k++) {
      for (let n = 0; n < users; n++, i++) {
        if (!(limit[i] >= 0)) throw new InputError(`back_off_mask[${b},${k},${n}] is ${limit[i]}. Give 0 W or more.`);
        if (!fixed[b * users + n]) mask[i] = Math.min(mask[i], limit[i]);
      }
    }
  }
  return { ...problem, arrays: { ...arrays, mask: { shape, data: mask } } };
}

/** The highest level to which a user's mask can be cut so that it spends no more than its budget. */
function ceilingOf({ tones, users, mask, budget }: Batch, n: number): number {
  // Newton's method on a concave, piecewise linear sum. It rises to the root, and ends when no more tones fall below.
  for (let level = 0, lastAbove = -1; ;) {
    let [below, above] = [0, 0];
    for (let i = n; i < tones * users; i += users) {
      if (mask[i] > level) above++;
      else below += mask[i];
    }
    if (above === 0 || above === lastAbove) return level;
    level = Math.max(level, (budget[n] - below) / above);
    lastAbove = above;
  }
}

/** The watts of a batch of one, [K,N]. Each user sends its mask, with the peaks cut off where the budget is too small. */
export function modemPower(scenario: Batch): Float64Array {
  const { users, mask, budget } = scenario;
  const levels = budget.map((_, n) => ceilingOf(scenario, n));
  const power = new Float64Array(mask.length);
  for (let i = 0; i < power.length; i++) power[i] = Math.min(mask[i], levels[i % users]);
  return project(scenario, power, 'at-most');
}
