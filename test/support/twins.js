import { sum } from './problems.js';

/** These iterate, or divide by a difference, so rounding goes further in them. */
const ITERATIVE = ['ascend', 'refine', 'water-fill', 'scale', 'wmmse', 'fillInTurn'];

/** The operations whose results differ from those `defined` by more than rounding, each with its relative error. */
export function departures(ours, defined) {
  return Object.entries(defined).flatMap(([operation, values]) => {
    const error = sum(values.map((value, i) => Math.abs(ours[operation][i] - value)));
    const size = sum(values.map(Math.abs));
    return error <= (ITERATIVE.includes(operation) ? 2e-3 : 1e-5) * size ? [] : [`${operation}: ${error / size}`];
  });
}
