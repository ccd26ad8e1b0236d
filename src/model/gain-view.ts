// Factored gains behind the member `gain`, for callers that may want either form.
import { readBatch } from './batch.js';
import { InputError } from './errors.js';
import { gainsOn } from './gains.js';
import { shapeGains, shapeProblem } from './shape.js';
import type { GainView, Problem } from './types.js';

const MOST_GAINS = 2 ** 29;

/** A problem's gains in float32, before any vectoring, [B,K,N,N] flat. */
function multiplyOut(factors: NonNullable<GainView['factors']>): Float32Array {
  const problem = shapeProblem({ ...factors, noise: 1, budget: 1 });
  const { scenarios, tones, users } = problem;
  if (scenarios * tones * users ** 2 > MOST_GAINS) {
    throw new InputError(
      `Written out, the gains of ${users} users on ${scenarios * tones} tones take over 2 GiB. Ask for their factors, ` +
        'with --factored or the option factored.',
    );
  }
  const batch = readBatch(problem);
  const [gain, room] = [new Float32Array(scenarios * tones * users ** 2), new Float64Array(users ** 2)];
  for (let row = 0; row < scenarios * tones; row++) gain.set(gainsOn(batch, row, room), row * users ** 2);
  return gain;
}

/** The same problem with `gain` in place of its factors. They are multiplied out only if `gain.data` is read. */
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
