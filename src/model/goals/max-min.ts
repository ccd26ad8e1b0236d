import { isPlugged } from '../goal-value.js';
import type { Batch } from '../types.js';
import { type GoalDefinition, perScenario, sum, TIE_SHARE } from './goal.js';

/** Maximises a level that every user's bits must reach. */
const pursue: GoalDefinition['pursue'] = ({ users, fixed }, plugged) => {
  const counts = plugged.map((own, i) => (fixed[i] ? 0 : own));
  return {
    weight: new Float64Array(counts.length).fill(1),
    powerCost: 0,
    merit({ bits }, b) {
      let lowest = Number.MAX_VALUE;
      for (let i = b * users; i < (b + 1) * users; i++) if (counts[i]) lowest = Math.min(lowest, bits[i]);
      return lowest;
    },
    demand({ bits }, { weight, barrier, base, need }, b) {
      // Weights only trade bits at their own rates of exchange, so the level is the weighted mean, less the slack. A user
      // whose minimum rate lies above it has no say in it.
      let level = Infinity;
      let worth = 1;
      for (let pass = 0; pass < 2; pass++) {
        let weighted = 0;
        let weights = 0;
        for (let i = b * users; i < (b + 1) * users; i++) {
          if (!counts[i] || need[i] > level) continue;
          weighted += Math.max((weight[i] * bits[i]) / 2, weight[i] * bits[i] - barrier[b]);
          weights += weight[i];
        }
        if (weights === 0) break;
        level = weighted / weights;
        worth = weighted || 1;
      }
      const tie = (TIE_SHARE * worth) / (sum(bits, users, b) || 1);
      for (let i = b * users; i < (b + 1) * users; i++) {
        if (counts[i]) need[i] = Math.max(need[i], level);
        base[i] = tie;
      }
      return worth;
    },
  };
};

function lowestBits(batch: Batch, bits: Float64Array, b: number): number {
  let lowest = Infinity;
  for (let n = 0, i = b * batch.users; n < batch.users; n++, i++)
    if (bits[i] < lowest && !batch.fixed[i] && isPlugged(batch, n, b)) lowest = bits[i];
  return lowest < Infinity ? lowest : 0;
}

export const maxMin: GoalDefinition = {
  name: 'lowest rate',
  unit: 'bits',
  sign: 1,
  isInRates: true,
  hasBound: true,
  values: (batch, bits) => perScenario(batch, (b) => lowestBits(batch, bits, b)),
  shares: ({ fixed }, plugged) => fixed.map((isFixed, i) => (isFixed ? 0 : plugged[i])),
  closedForm: (tone) => {
    if (tone.hasTargets && !tone.leastPowers()) return undefined;
    const power = tone.balance(tone.free, tone.ones, tone.hasTargets ? tone.required : undefined);
    // Only a user that some other does not hear at all can have more for nothing.
    if (tone.hasUnheard) for (const n of tone.free) tone.raise(power, n);
    return power;
  },
  pursue,
};
