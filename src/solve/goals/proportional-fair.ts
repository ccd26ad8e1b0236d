import { balance, type CreateGoal, sum } from './goal.js';

/** Maximises Σ share·ln(bits). A bit is worth share/bits, at the bits that this very weight is expected to bring. */
export const proportionalFair: CreateGoal = ({ scenarios, tones, users, weight: own }, plugged) => {
  const share = own.map((weight, i) => weight * plugged[i]);
  for (let b = 0; b < scenarios; b++) {
    const total = sum(share, users, b) || 1;
    for (let i = b * users; i < (b + 1) * users; i++) share[i] /= total;
  }
  return {
    // As if each user had a bit on every tone.
    weight: share.map((each) => each / tones),
    powerCost: 0,
    merit({ bits }, b) {
      let logs = 0;
      for (let i = b * users; i < (b + 1) * users; i++) logs += share[i] * Math.log(bits[i] + Number.MIN_VALUE);
      return Math.exp(logs);
    },
    demand({ bits }, { weight, compliance, base, curvature }, b) {
      for (let i = b * users; i < (b + 1) * users; i++) {
        if (!plugged[i]) continue;
        base[i] = balance(bits[i] - compliance[i] * weight[i], compliance[i], share[i]);
        curvature[i] = base[i] && 1 / (compliance[i] + share[i] / (base[i] * base[i]));
      }
      return 1;
    },
  };
};
