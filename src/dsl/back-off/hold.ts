// The best settings often meet a minimum rate with nothing to spare, and so miss it in half of all other cables.
import type { Solver } from '../../solve/options.js';
import { type Binder, binderProblem, type Line } from '../channels/binder.js';
import { drawOptionsOf } from '../channels/draws.js';
import { Promises, usualDraws } from '../export/promises.js';

/** A minimum is raised by this share more than it was missed by, since other settings give another spread. */
const SPARE = 0.005;

/**
 * The lines that were `aimed` at, with higher minimums for those that a binder's back-off meets in its own draw of the
 * crosstalk but not at the percentile. Undefined if there are none.
 */
export async function raisedMinimums(
  solver: Solver,
  binder: Binder,
  aimed: Line[],
  percentile: number,
): Promise<Line[] | undefined> {
  const problem = binderProblem(binder);
  const promises = new Promises(binder, problem, drawOptionsOf({ percentile, draws: usualDraws(binder) }));
  if (promises.lines.length === 0) return undefined;
  const { power, bits, shortfall } = await solver.solve(problem, { algorithm: 'back-off' });
  const held = promises.judge(power);
  const short = promises.lines.filter((n) => shortfall[n] === 0 && !promises.holds(held, n));
  if (short.length === 0) return undefined;
  return aimed.map((line, n) =>
    short.includes(n)
      ? { ...line, minRateBitPerS: ((1 + SPARE) * binder.lines[n].minRateBitPerS! * bits[n]) / held.least[n] }
      : line,
  );
}
