import { topUp } from '../../problem/feasible.js';
import type { Normalised } from '../../problem/normalise.js';
import type { FloatArray } from '../../problem/types.js';
import type { Points } from './points.js';

/** Cuts the powers of one lane, from `start`, to the masks of its scenario, from `first`. Sums what each user then spends. */
function cutToMasks(
  power: Float32Array,
  start: number,
  mask: FloatArray,
  first: number,
  tones: Uint32Array,
  spent: Float64Array,
): void {
  const users = spent.length;
  for (let n = 0; n < users; n++) spent[n] = 0;
  for (let t = 0, i = start; t < tones.length; t++) {
    for (let n = 0, at = first + tones[t] * users; n < users; n++, i++, at++) {
      const cut = power[i] < mask[at] ? power[i] : mask[at];
      power[i] = cut;
      spent[n] += cut;
    }
  }
}

function scale(power: Float32Array, start: number, end: number, step: number, factor: number): void {
  for (let i = start; i < end; i += step) power[i] *= factor;
}

/**
 * Moves points onto the masks and onto their level's share of the budgets, in place. Returns each tone's share of what
 * is left unspent, [L,N].
 */
export function fit(problem: Normalised, points: Points): Float32Array {
  const { users, mask, allowance, fixed } = problem;
  const { scenario, exact, power } = points;
  const { tones } = points.level;
  const spare = new Float32Array(scenario.length * users);
  const spent = new Float64Array(users);
  for (let lane = 0; lane < scenario.length; lane++) {
    cutToMasks(power, lane * tones.length * users, mask, scenario[lane] * problem.tones * users, tones, spent);
    for (let n = 0; n < users; n++) {
      const user = scenario[lane] * users + n;
      const budget = allowance[user] * tones.length;
      const start = lane * tones.length * users + n;
      const end = start + tones.length * users;
      if (spent[n] > budget && !fixed[user]) {
        scale(power, start, end, users, budget / spent[n]);
      } else if (exact[lane * users + n]) {
        const limitOf = (t: number): number => mask[(scenario[lane] * problem.tones + tones[t]) * users + n];
        topUp(power, { start, step: users, tones: tones.length, limitOf }, fixed[user] ? Infinity : budget - spent[n]);
      } else {
        spare[lane * users + n] = (budget - spent[n]) / tones.length;
      }
    }
  }
  return spare;
}
