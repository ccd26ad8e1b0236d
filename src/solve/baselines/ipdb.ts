import { fromDb } from '../../model/units.js';
import { type LineSearch, sweepBaseline } from './sweep.js';
import { valueAfter } from './tone-view.js';

/** The grid starts 100 dB below a flat spectrum, which on ADSL is near the noise floor of −140 dBm/Hz. */
const SMALLEST_MOVE = fromDb(-100);

/** Tries moves in both directions, `granularityDb` apart in size, and the two ends of the interval. */
export function gridSearch(granularityDb: number): LineSearch {
  const ratio = fromDb(granularityDb);
  return (to, from, least, most) => {
    let best = 0;
    let bestValue = valueAfter(to, from, 0);
    const consider = (move: number): void => {
      const value = valueAfter(to, from, move);
      if (value <= bestValue) return;
      best = move;
      bestValue = value;
    };
    for (let size = SMALLEST_MOVE; size < most; size *= ratio) consider(size);
    for (let size = SMALLEST_MOVE; size < -least; size *= ratio) consider(-size);
    consider(most);
    consider(least);
    return best;
  };
}

/** Iterative power difference balancing: the same sweep as F-IPDB, with an exhaustive line search. */
export const ipdb = sweepBaseline(({ granularityDb }) => gridSearch(granularityDb));
