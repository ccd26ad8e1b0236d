import { balance, type CreateGoal, sum } from './goal.js';

/** Maximises Σ share·ln(bits). A bit is worth share/bits, at the bits that this very weight is expected to bring. */
export const proportionalFair: CreateGoal = ({ tones, weight: own }, plugged) => {
  const counted = own.map((weight, n) => (plugged.includes(n) ? weight : 0));
  const total = sum(counted) || 1;
  const share = counted.map((weight) => weight / total);
  return {
    // As if each user had a bit on every tone.
    weight: share.map((each) => each / tones),
    powerCost: 0,
    fair: [],
    merit({ bits }) {
      let logs = 0;
      for (const n of plugged) logs += share[n] * Math.log(bits[n] + Number.MIN_VALUE);
      return Math.exp(logs);
    },
    demand({ bits }, { weight, compliance, base, curvature }) {
      for (const n of plugged) base[n] = balance(bits[n] - compliance[n] * weight[n], compliance[n], share[n]);
      for (const n of plugged) curvature[n] = base[n] && 1 / (compliance[n] + share[n] / base[n] ** 2);
      return 1;
    },
  };
};
