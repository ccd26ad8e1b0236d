// One tone of a batch of one, in float64 watts.
import type { Batch } from '../../../model/types.js';
import { Followers } from './followers.js';

/** User n's noise plus crosstalk on tone k, in watts of its own power: what a ratio of 1 over the gap would take. */
export function interferenceOn({ users, gain, noise, gap }: Batch, power: Float64Array, k: number, n: number): number {
  const first = k * users;
  const row = (first + n) * users;
  let heard = noise[first + n];
  for (let m = 0; m < n; m++) heard += gain[row + m] * power[first + m];
  for (let m = n + 1; m < users; m++) heard += gain[row + m] * power[first + m];
  return (gap * heard) / gain[row + n];
}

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
  const { users, gain, fixed, gap } = scenario;
  const interference = new Float64Array(users);
  for (let n = 0; n < users; n++) {
    const row = (k * users + n) * users;
    interference[n] = interferenceOn(scenario, power, k, n);
    const scale = interference[n] < Infinity ? gap / gain[row + n] : 0;
    for (let m = 0; m < users; m++) response[n * users + m] = m === n || fixed[m] ? 0 : scale * gain[row + m];
  }
  return new Followers(interference, response);
}
