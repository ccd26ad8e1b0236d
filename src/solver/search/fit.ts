import { topUp } from '../../problem/feasible.js';
import type { Normalised } from '../../problem/normalise.js';
import type { FloatArray } from '../../problem/types.js';
import type { Points } from './points.js';

/** Cuts the powers of one lane to the masks of its scenario, from `first`, and sums what each user then spends. */
function cutToMasks(
  power: Float32Array,
  mask: FloatArray,
  first: number,
  tones: Uint32Array,
  spent: Float64Array,
): void {
  const users = spent.length;
  spent.fill(0);
  for (let t = 0, i = 0; t < tones.length; t++) {
    for (let n = 0, at = first + tones[t] * users; n < users; n++, i++, at++) {
      const wanted = power[i];
      const limit = mask[at];
      const cut = wanted < limit ? wanted : limit;
      power[i] = cut;
      spent[n] += cut;
    }
  }
}

/** Scales down the users of one lane that spend over their budget, and writes each tone's share of what the others leave. */
function keepToBudgets(power: Float32Array, allowance: Float64Array, spent: Float64Array, spare: Float32Array): void {
  const users = spent.length;
  const tones = power.length / users;
  for (let n = 0; n < users; n++) {
    const budget = allowance[n] * tones;
    spare[n] = Math.max(0, budget - spent[n]) / tones;
    const factor = budget / spent[n];
    for (let i = n; factor < 1 && i < power.length; i += users) power[i] *= factor;
  }
}

/** Has the users of one lane that must spend everything do so. */
function spendAll({ tones, users, mask, fixed }: Normalised, points: Points, lane: number, spare: Float32Array): void {
  const level = points.level.tones;
  const b = points.scenario[lane];
  for (let n = 0; n < users; n++) {
    if (!points.exact[lane * users + n]) continue;
    const limitOf = (t: number): number => mask[(b * tones + level[t]) * users + n];
    const spectrum = { start: lane * level.length * users + n, step: users, tones: level.length, limitOf };
    topUp(points.power, spectrum, fixed[b * users + n] ? Infinity : spare[n] * level.length);
    spare[n] = 0;
  }
}

/**
 * Moves points onto the masks and onto their level's share of the budgets, in place. Returns each tone's share of what
 * is left unspent, [L,N].
 */
export function fit(problem: Normalised, points: Points): Float32Array {
  const { tones, users, mask, allowance } = problem;
  const { scenario, exact, level } = points;
  const size = level.tones.length * users;
  const spare = new Float32Array(scenario.length * users);
  const spent = new Float64Array(users);
  const isAnyExact = exact.includes(1);
  for (let lane = 0; lane < scenario.length; lane++) {
    const first = scenario[lane] * users;
    const power = points.power.subarray(lane * size, (lane + 1) * size);
    const left = spare.subarray(lane * users, (lane + 1) * users);
    cutToMasks(power, mask, first * tones, level.tones, spent);
    keepToBudgets(power, allowance.subarray(first, first + users), spent, left);
    if (isAnyExact) spendAll(problem, points, lane, left);
  }
  return spare;
}
