import { objectives, sumOverTones } from '../score.js';
import type { Batch } from '../types.js';
import { underCeilings } from './ceilings.js';
import type { GoalDefinition } from './goal.js';

/** The watts that scenario b draws when its users send these, [B,N]. */
function drawn({ users, amplifierInefficiency, circuitPower }: Batch, watts: Float64Array, b: number): number {
  let total = circuitPower![b];
  for (let i = b * users; i < (b + 1) * users; i++) total += (amplifierInefficiency?.[i] ?? 1) * watts[i];
  return total;
}

/** Dinkelbach's method: the weighted sum, in which a watt that is drawn costs the last efficiency. */
const pursue: GoalDefinition['pursue'] = (batch) => {
  const { users, weight, amplifierInefficiency } = batch;
  const cost = new Float64Array(weight.length);
  const weighted = (bits: Float64Array, b: number): number => {
    let total = 0;
    for (let i = b * users; i < (b + 1) * users; i++) total += weight[i] * bits[i];
    return total;
  };
  return {
    weight,
    cost,
    merit: ({ bits, watts }, b) => weighted(bits, b) / drawn(batch, watts, b),
    demand({ bits, watts }, { base }, b) {
      const worth = weighted(bits, b);
      const efficiency = worth / drawn(batch, watts, b);
      for (let i = b * users; i < (b + 1) * users; i++) {
        base[i] = weight[i];
        cost[i] = efficiency * (amplifierInefficiency?.[i] ?? 1);
      }
      return worth || 1;
    },
  };
};

export const energyEfficiency: GoalDefinition = {
  name: 'energy efficiency',
  unit: 'bits/W',
  sign: 1,
  needsCircuitPower: true,
  savesPower: true,
  values(batch, bits, power) {
    const watts = sumOverTones(batch, power);
    return objectives(batch, bits).map((weighted, b) => weighted / drawn(batch, watts, b));
  },
  pursue: underCeilings(pursue),
};
