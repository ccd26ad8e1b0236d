// The driver's loops over every tone of every lane.
import type { Normalised } from '../../problem/normalise.js';
import type { Spectra } from '../host.js';

/** Makes lanes of [K,N] from lanes of [T,N], in which tone k has the powers of tone `nearest[k]`. */
export function copyToAllTones({ tones, scenario, power }: Spectra, nearest: Uint32Array): Float32Array {
  const users = power.length / scenario.length / tones.length;
  const fine = new Float32Array(scenario.length * nearest.length * users);
  for (let lane = 0, i = 0; lane < scenario.length; lane++) {
    for (const t of nearest) for (let n = 0; n < users; n++) fine[i++] = power[(lane * tones.length + t) * users + n];
  }
  return fine;
}

/**
 * Cuts powers to the masks, and scales down the users that then spend over their level's share of the budget, in place.
 * Returns each tone's share of what the others leave, [L,N].
 */
export function confine(problem: Normalised, { tones, scenario, power }: Spectra): Float32Array {
  const { users, mask, allowance } = problem;
  return Float32Array.from({ length: scenario.length * users }, (_, user) => {
    const [lane, n] = [Math.floor(user / users), user % users];
    const at = (t: number): number => (lane * tones.length + t) * users + n;
    const budget = allowance[scenario[lane] * users + n] * tones.length;
    let spent = 0;
    tones.forEach((k, t) => {
      power[at(t)] = Math.min(power[at(t)], mask[(scenario[lane] * problem.tones + k) * users + n]);
      spent += power[at(t)];
    });
    for (let t = 0; spent > budget && t < tones.length; t++) power[at(t)] *= budget / spent;
    return Math.max(0, budget - spent) / tones.length;
  });
}
