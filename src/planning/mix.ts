// The crossover of a goal: each tone takes the powers of whichever trial does best on it. Tones that are alike would
// all switch at once under fixed weights, so here the weights answer each switch, the more so the stiffer the pass.
import type { Normalised } from '../problem/scales.js';
import { budgetPrices } from '../solver/search/crossover.js';
import type { Steering } from './steering.js';
import { bitsPerNat, type Trial } from './trial.js';

/** Each user's bits per symbol from each tone, [T,N]. */
function toneBitsOf(problem: Normalised, { scenario, power, interference, summit }: Trial): Float32Array {
  const { users, maxSinr } = problem;
  const bits = new Float32Array(power.length);
  for (let n = 0; n < users; n++) {
    const scale = bitsPerNat(problem, summit.level, scenario, n);
    for (let i = n; i < power.length; i += users) {
      if (power[i] > 0) bits[i] = scale * Math.log1p(Math.min(maxSinr, power[i] / interference[i]));
    }
  }
  return bits;
}

export class Mixture {
  /** The rates that the mixture would have if it were within its budgets, [N]. */
  readonly bits: number[];
  readonly power: Float32Array;
  private readonly toneBits: Float32Array;
  private readonly sources: { power: Float32Array; toneBits: Float32Array }[];
  /** What a unit of each user's budget is worth to the goal, [N]. */
  private readonly prices: Float64Array;

  /** It begins as `parent`. */
  constructor(problem: Normalised, parent: Trial, mates: Trial[]) {
    const { summit, lane, weightScale } = parent;
    const worthOfValue = (weightScale * problem.tones) / summit.level.tones.length / Math.LN2;
    this.prices = budgetPrices(problem, summit, lane).map((price) => price * worthOfValue);
    this.sources = [parent, ...mates].map((trial) => ({ power: trial.power, toneBits: toneBitsOf(problem, trial) }));
    this.bits = parent.bits.slice();
    this.power = parent.power.slice();
    this.toneBits = this.sources[0].toneBits.slice();
  }

  /** Goes over the tones once, and makes every switch that raises the augmented Lagrangian. */
  pass(steering: Steering, stiffness: number): Mixture {
    const { bits, power, toneBits, prices } = this;
    const users = bits.length;
    for (let row = 0; row < power.length; row += users) {
      for (const source of this.sources) {
        let gain = 0;
        for (let n = 0, i = row; n < users; n++, i++) {
          const change = source.toneBits[i] - toneBits[i];
          if (change !== 0) gain += change * steering.slope(n, bits[n] + change / 2, stiffness);
          gain -= prices[n] * (source.power[i] - power[i]);
        }
        for (let n = 0, i = row; gain > 0 && n < users; n++, i++) {
          bits[n] += source.toneBits[i] - toneBits[i];
          toneBits[i] = source.toneBits[i];
          power[i] = source.power[i];
        }
      }
    }
    return this;
  }
}
