import type { Host } from '../../backends/host.js';
import { topUp } from '../../problem/feasible.js';
import type { Normalised } from '../../problem/normalise.js';
import { type Points, spectraOf } from './points.js';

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
export function fit(host: Host, problem: Normalised, points: Points): Float32Array {
  const { users } = problem;
  const spare = host.confine(problem, spectraOf(points));
  if (!points.exact.includes(1)) return spare;
  points.scenario.forEach((_, lane) =>
    spendAll(problem, points, lane, spare.subarray(lane * users, (lane + 1) * users)),
  );
  return spare;
}
