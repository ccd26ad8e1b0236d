import { topUp } from '../../problem/feasible.js';
import type { Normalised } from '../../problem/normalise.js';
import type { Points } from './points.js';

/** Cuts one lane's powers to the masks, and sums what each user then spends. */
function cutToMasks(problem: Normalised, points: Points, lane: number, spent: Float64Array): void {
  const { users, mask } = problem;
  const { power } = points;
  const { tones } = points.level;
  const firstRow = points.scenario[lane] * problem.tones;
  spent.fill(0);
  for (let t = 0, i = lane * tones.length * users; t < tones.length; t++) {
    for (let n = 0, at = (firstRow + tones[t]) * users; n < users; n++, i++, at++) {
      if (power[i] > mask[at]) power[i] = mask[at];
      spent[n] += power[i];
    }
  }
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
    cutToMasks(problem, points, lane, spent);
    for (let n = 0; n < users; n++) {
      const user = scenario[lane] * users + n;
      const budget = allowance[user] * tones.length;
      const start = lane * tones.length * users + n;
      const end = start + tones.length * users;
      if (spent[n] > budget && !fixed[user]) {
        for (let i = start, scale = budget / spent[n]; i < end; i += users) power[i] *= scale;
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
