// The paper's algorithms, and the grid searches that it is compared with. Each solves one scenario, on the calling thread, in float64.
import { InputError } from '../../model/errors.js';
import { flatPower, project } from '../../model/feasible.js';
import { goalOf } from '../../model/goals/index.js';
import { seededRandom } from '../../model/random.js';
import type { Algorithm, Settings } from '../../model/settings.js';
import type { ShapedProblem } from '../../model/shape.js';
import type { Stop } from '../../model/stop.js';
import type { Batch } from '../../model/types.js';
import type { Baseline } from './baseline.js';
import { fipdbPaper } from './fipdb-paper.js';
import { ipdb } from './ipdb.js';
import { isb } from './isb.js';
import { osb, OSB_MAX_USERS } from './osb.js';
import { iterateFrom, type Outcome } from './run.js';

const ITERATIVE: Partial<Record<Algorithm, Baseline>> = {
  'fipdb-paper': fipdbPaper,
  ipdb,
  isb,
  osb,
};

/** `flat`, `back-off` and `iwf` pursue no goal, and are the points of comparison for all. */
export const ANY_GOAL: Algorithm[] = ['fipdb', 'flat', 'back-off', 'iwf'];

export interface BaselineRun {
  settings: Settings;
  /** Feasible watts, [K,N]. */
  start?: Float64Array;
  stop: Stop;
}

/** Throws if the chosen algorithm cannot take this problem. It reads no array. */
export function checkBaseline({ users, arrays }: ShapedProblem, { algorithm, goal, budgetMode }: Settings): void {
  if (algorithm === 'back-off' && budgetMode === 'exact') {
    throw new InputError('Modems under back-off leave part of their budget unspent. Use the budget mode at-most.');
  }
  if (!goalOf(goal).isObjective && !ANY_GOAL.includes(algorithm)) {
    throw new InputError(
      `${algorithm} cannot pursue the goal ${goal}. Use the algorithm fipdb, or the goal weighted-sum.`,
    );
  }
  if (ITERATIVE[algorithm] && arrays.selfGain) {
    throw new InputError(`${algorithm}, as published, has no self-interference. Use fipdb, dsb, scale or wmmse.`);
  }
  if (algorithm === 'osb' && users > OSB_MAX_USERS) {
    throw new InputError(
      `osb takes up to ${OSB_MAX_USERS} users, and this problem has ${users}. It tries every combination of the users' powers ` +
        'on each tone, so its time grows exponentially with their number. Use isb or fipdb.',
    );
  }
}

function defaultStart(scenario: Batch, { algorithm, init, seed, budgetMode }: Settings): Float64Array {
  const flat = flatPower(scenario, budgetMode);
  if (init === 'equal' || (algorithm !== 'fipdb-paper' && algorithm !== 'ipdb')) return flat;
  const random = seededRandom(seed);
  const scattered = flat.map((watts) => 2 * watts * random());
  return project(scenario, scattered, budgetMode);
}

/** Solves a validated batch of one with a sequential algorithm. The powers, in watts, are feasible. */
export async function runBaseline(scenario: Batch, { settings, start, stop }: BaselineRun): Promise<Outcome> {
  const { algorithm } = settings;
  const baseline = ITERATIVE[algorithm];
  if (!baseline) throw new Error(`${algorithm} is not sequential.`);
  const power = start?.slice() ?? defaultStart(scenario, settings);
  // The rest of a batch that has been stopped is not worth normalising.
  const status = stop.reason();
  return status ? { power, status, rounds: 0 } : iterateFrom(baseline, scenario, power, settings, stop);
}
