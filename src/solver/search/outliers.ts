import type { Normalised } from '../../problem/normalise.js';
import { isUnlike } from './levels.js';
import type { Points } from './points.js';

const SAMPLED_USERS = 4;

/** Whether most of a few users hear noise on this row of [B,K,N] that is unlike that on the rows to both sides. */
function standsOut({ users, noise }: Normalised, row: number): boolean {
  const sampled = Math.min(users, SAMPLED_USERS);
  let count = 0;
  for (let s = 0; s < sampled; s++) {
    const i = row * users + Math.floor((s * users) / sampled);
    if (isUnlike(noise[i], noise[i - users]) && isUnlike(noise[i], noise[i + users])) count++;
  }
  return 2 * count > sampled;
}

/**
 * A coarse tone under a radio interferer or a notch is no guide to the tones that it stands for, so it takes the powers
 * of the one before it, in place. The level must leave a tone free at both ends of the band.
 */
export function replaceOutliers(problem: Normalised, points: Points): Points {
  const { users } = problem;
  const { scenario, level, power } = points;
  const count = level.tones.length;
  for (let lane = 0; lane < scenario.length; lane++) {
    for (let t = 0; t < count; t++) {
      if (!standsOut(problem, scenario[lane] * problem.tones + level.tones[t])) continue;
      const from = (lane * count + (t > 0 ? t - 1 : 1)) * users;
      power.copyWithin((lane * count + t) * users, from, from + users);
    }
  }
  return points;
}
