import type { Normalised } from '../problem/normalise.js';
import { budgetPrices } from '../solver/search/crossover.js';
import { bitsPerNat, type Trial } from './trial.js';

/**
 * The crossover of a goal: each tone of `best` takes the powers of whichever of `others` does best on it. Tones that
 * are alike would all switch at once under fixed weights, so here the weights answer each switch, by `stiffness`.
 */
export function mix(problem: Normalised, best: Trial, others: Trial[], stiffness: number): Float32Array {
  const { users, maxSinr } = problem;
  const { scenario, steering, summit } = best;
  const { level } = summit;
  const scale = best.bits.map((_, n) => bitsPerNat(problem, level, scenario, n));
  const bitsPerValue = (best.weightScale * problem.tones) / level.tones.length / Math.LN2;
  const prices = budgetPrices(problem, summit, best.lane).map((price) => price * bitsPerValue);
  const power = best.power.slice();
  const bits = best.bits.slice();
  const onePlusSinr = (trial: Trial, i: number): number =>
    1 + Math.min(maxSinr, trial.power[i] / trial.interference[i]);
  const change = new Float64Array(users);

  for (let row = 0; row < power.length; row += users) {
    let chosen = best;
    for (const other of others) {
      let gain = 0;
      for (let n = 0, i = row; n < users; n++, i++) {
        change[n] = scale[n] * Math.log(onePlusSinr(other, i) / onePlusSinr(chosen, i));
        gain += change[n] * steering.slope(n, bits[n] + change[n] / 2, stiffness);
        gain -= prices[n] * (other.power[i] - chosen.power[i]);
      }
      if (!(gain > 0)) continue;
      chosen = other;
      for (let n = 0; n < users; n++) bits[n] += change[n];
    }
    for (let i = row; i < row + users; i++) power[i] = chosen.power[i];
  }
  return power;
}
