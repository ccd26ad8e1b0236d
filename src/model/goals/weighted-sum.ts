import { objectives } from '../score.js';
import type { Batch } from '../types.js';
import { underCeilings } from './ceilings.js';
import { type GoalDefinition, sum, TIE_SHARE } from './goal.js';

/** Whether scenario b has a user with a minimum rate to hold, and one without to gain by it. */
function hasBothKinds({ users, weight, minBits, fixed }: Batch, plugged: Uint8Array, b: number): boolean {
  let hasHeld = false;
  let hasFree = false;
  for (let i = b * users; i < (b + 1) * users; i++) {
    hasHeld ||= plugged[i] > 0 && minBits[i] > 0;
    hasFree ||= plugged[i] > 0 && minBits[i] === 0 && weight[i] > 0 && !fixed[i];
  }
  return hasHeld && hasFree;
}

/** Under `hold`, the weights of users with a minimum rate do not count. */
const pursue: GoalDefinition['pursue'] = (batch, plugged, { minRateMode }) => {
  const { scenarios, users, minBits } = batch;
  const [weight, holds] = [batch.weight.slice(), new Uint8Array(scenarios)];
  for (let b = 0; b < scenarios; b++) {
    if (minRateMode === 'hold' && hasBothKinds(batch, plugged, b)) holds[b] = 1;
    let largest = 0;
    for (let i = b * users; i < (b + 1) * users; i++) {
      if (holds[b] && minBits[i] > 0) weight[i] = 0;
      largest = Math.max(largest, weight[i]);
    }
    for (let i = b * users; i < (b + 1) * users; i++)
      weight[i] = largest > 0 ? weight[i] / largest || (minBits[i] && TIE_SHARE / users) : 1;
  }
  return {
    weight,
    holds,
    merit({ bits }, b) {
      // Held users add the same to every answer that meets the minimums. That keeps tolerances a share of all the bits.
      let merit = 0;
      for (let i = b * users; i < (b + 1) * users; i++)
        merit += weight[i] * bits[i] + holds[b] * Math.min(bits[i], minBits[i]);
      return merit;
    },
    demand({ bits }, { base }, b) {
      for (let i = b * users; i < (b + 1) * users; i++) base[i] = weight[i];
      return (sum(weight, users, b) * sum(bits, users, b)) / users;
    },
  };
};

export const weightedSum: GoalDefinition = {
  name: 'weighted rate',
  unit: 'bits',
  sign: 1,
  isObjective: true,
  isInRates: true,
  hasBound: true,
  values: objectives,
  pursue: underCeilings(pursue),
};
