// One tone of a batch of one, in float64 watts.
import { directGain, interferingGain, referredInterference } from '../../../model/gains.js';
import type { Batch } from '../../../model/types.js';
import { Followers } from './followers.js';

/**
 * Tone k under `power`, before any user follows. Fixed users never change what the others hear.
 * One with no direct gain has infinite interference.
 */
export function followersOn(
  scenario: Batch,
  power: Float64Array,
  k: number,
  response: Float64Array = new Float64Array(scenario.users ** 2),
): Followers {
  const { users, fixed, gap } = scenario;
  const interference = new Float64Array(users);
  for (let n = 0; n < users; n++) {
    const i = k * users + n;
    interference[n] = referredInterference(scenario, power, i);
    const scale = interference[n] < Infinity ? gap / directGain(scenario, i) : 0;
    for (let m = 0; m < users; m++) response[n * users + m] = fixed[m] ? 0 : scale * interferingGain(scenario, i, m);
  }
  return new Followers(interference, response);
}
