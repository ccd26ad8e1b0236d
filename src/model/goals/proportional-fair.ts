import { isPlugged } from '../goal-value.js';
import type { Batch } from '../types.js';
import { underCeilings } from './ceilings.js';
import { balance, type GoalDefinition, perScenario, sum } from './goal.js';

/** Maximises Σ share·ln(bits). A bit is worth share/bits, at the bits that this very weight is expected to bring. */
const pursue: GoalDefinition['pursue'] = ({ scenarios, tones, users, weight: own }, plugged) => {
  const share = own.map((weight, i) => weight * plugged[i]);
  for (let b = 0; b < scenarios; b++) {
    const total = sum(share, users, b) || 1;
    for (let i = b * users; i < (b + 1) * users; i++) share[i] /= total;
  }
  return {
    // As if each user had a bit on every tone.
    weight: share.map((each) => each / tones),
    merit({ bits }, b) {
      let logs = 0;
      for (let i = b * users; i < (b + 1) * users; i++) logs += share[i] * Math.log(bits[i] + Number.MIN_VALUE);
      return Math.exp(logs);
    },
    demand({ bits }, { weight, rateSensitivity, base, curvature }, b) {
      for (let i = b * users; i < (b + 1) * users; i++) {
        if (!plugged[i]) continue;
        base[i] = balance(bits[i] - rateSensitivity[i] * weight[i], rateSensitivity[i], share[i]);
        curvature[i] = base[i] && 1 / (rateSensitivity[i] + share[i] / (base[i] * base[i]));
      }
      return 1;
    },
  };
};

function geometricMean(batch: Batch, bits: Float64Array, b: number): number {
  const { users, weight } = batch;
  let logs = 0;
  let weights = 0;
  for (let n = 0, i = b * users; n < users; n++, i++) {
    if (weight[i] === 0 || !isPlugged(batch, n, b)) continue;
    logs += weight[i] * Math.log(bits[i]);
    weights += weight[i];
  }
  return weights > 0 ? Math.exp(logs / weights) : 0;
}

export const proportionalFair: GoalDefinition = {
  name: 'geometric mean rate',
  unit: 'bits',
  sign: 1,
  isFair: true,
  values: (batch, bits) => perScenario(batch, (b) => geometricMean(batch, bits, b)),
  pursue: underCeilings(pursue),
};
