// Factored gains behind the member `gain`, for callers that may want either form.
import { heap } from './arena.js';
import { sliceRows, valuesOf } from './arrays.js';
import { InputError } from './errors.js';
import { shapeGains } from './shape.js';
import type { GainView, Problem } from './types.js';

const MOST_GAINS = 2 ** 29;

/** A binder's or a network's factors, which have all their pairs, multiplied out in float32, before any vectoring, [B,K,N,N]. */
export function multiplyOut(factors: Partial<Problem>, arena = heap): Float32Array {
  const { scenarios, tones, users, paths = 0, arrays } = shapeGains(factors);
  const pairs = users * users;
  if (scenarios * tones * pairs > MOST_GAINS) {
    throw new InputError(
      `Written out, the gains of ${users} users on ${scenarios * tones} tones take over 2 GiB. Ask for their factors, ` +
        'with --factored or the option factored.',
    );
  }
  const gain = arena.float32(scenarios * tones * pairs);
  for (let b = 0, at = 0; b < scenarios; b++) {
    const [path, given, coupling] = [arrays.pathGain, arrays.pathIndex!, arrays.coupling!].map((factor) =>
      valuesOf(sliceRows(factor, b, 1), heap),
    );
    const index = new Int32Array(given);
    for (let row = 0; row < tones * paths; row += paths)
      for (let pair = 0; pair < pairs; pair++) gain[at++] = coupling[pair] * path[row + index[pair]];
  }
  return gain;
}

/** The same binder or network with `gain` in place of its factors. They are multiplied out only if `gain.data` is read. */
export function withGainView(problem: Problem): Problem {
  const { pathGain, pathIndex, coupling, ...rest } = problem;
  if (pathGain === undefined) return problem;
  const factors = { pathGain, pathIndex, coupling };
  const { scenarios, tones, users } = shapeGains(factors);
  const keep = (data: ArrayLike<number>): void => {
    // The caller may change these numbers, so from now on they are the gains.
    delete gain.factors;
    Object.defineProperty(gain, 'data', { value: data, writable: true });
  };
  const gain: GainView = {
    shape: [...(scenarios > 1 ? [scenarios] : []), tones, users, users],
    get data() {
      keep(multiplyOut(factors));
      return gain.data;
    },
    set data(data) {
      keep(data);
    },
    factors,
  };
  return { gain, ...rest };
}
