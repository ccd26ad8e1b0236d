import type { Normalised } from '../problem/scales.js';
import type { Trial } from './trial.js';

/** A user this much heavier than the rest feels the lag. */
const HEAVY = 2;
/** A tone within this factor of the cap, 3 bits, may be lagging. */
const NEAR_CAP = 8;

/**
 * A user at the cap on bits sets its power for the interference of the moment, and those who step after it add more.
 * So a climb leaves it just below the cap, whatever its weight. This gives heavy users that are short the power to
 * catch up, where it pays and their budgets allow. Returns undefined if it changes nothing.
 */
export function catchUp(problem: Normalised, trial: Trial): Float32Array | undefined {
  const { users, mask, allowance, exact, maxSinr } = problem;
  const { scenario, steering, bits, interference, summit, lane } = trial;
  const { tones } = summit.level;
  let raised: Float32Array | undefined;
  for (let n = 0; n < users; n++) {
    if (steering.weight[n] < HEAVY || bits[n] >= steering.aim[n] || exact[scenario * users + n]) continue;
    let spare = allowance[scenario * users + n] * tones.length;
    for (let i = n; i < interference.length; i += users) spare -= trial.power[i];
    for (let t = 0, i = n; t < tones.length; t++, i += users) {
      const own = trial.power[i];
      const wanted = Math.min(maxSinr * interference[i], mask[(scenario * problem.tones + tones[t]) * users + n]);
      const pays = summit.weight[lane * users + n] > summit.price[lane * interference.length + i] * wanted;
      if (!pays || wanted <= own * 1.001 || own * NEAR_CAP < maxSinr * interference[i] || wanted - own > spare)
        continue;
      (raised ??= trial.power.slice())[i] = wanted;
      spare -= wanted - own;
    }
  }
  return raised;
}
