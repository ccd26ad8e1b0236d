import { type ClosedForm, type CreateGoal, sum, TIE_SHARE } from './goal.js';

/** Maximises a level that every user's bits must reach. */
export const maxMin: CreateGoal = ({ users, fixed }, plugged) => {
  const fair = plugged.filter((n) => !fixed[n]);
  const lowestOf = (bits: Float64Array): number => fair.reduce((low, n) => Math.min(low, bits[n]), Number.MAX_VALUE);
  return {
    weight: new Float64Array(users).fill(1),
    powerCost: 0,
    fair,
    merit: ({ bits }) => lowestOf(bits),
    demand({ bits }, { weight, barrier, base, need }) {
      // Weights only trade bits at their own rates of exchange, so the level is the weighted mean, less the slack. A user
      // whose minimum rate lies above it has no say in it.
      let [level, worth] = [Infinity, 0];
      for (let pass = 0; pass < 2; pass++) {
        let [weighted, weights] = [0, 0];
        for (const n of fair) {
          if (need[n] > level) continue;
          weighted += Math.max((weight[n] * bits[n]) / 2, weight[n] * bits[n] - barrier);
          weights += weight[n];
        }
        if (weights > 0) [level, worth] = [weighted / weights, weighted];
      }
      for (const n of fair) need[n] = Math.max(need[n], level);
      worth ||= 1;
      base.fill((TIE_SHARE * worth) / (sum(bits) || 1));
      return worth;
    },
  };
};

export const maxMinOnOneTone: ClosedForm = (tone) => {
  if (tone.hasTargets && !tone.leastPowers()) return undefined;
  const power = tone.balance(tone.free, tone.ones, tone.hasTargets ? tone.required : undefined);
  // Only a user that some other does not hear at all can have more for nothing.
  if (tone.hasUnheard) for (const n of tone.free) tone.raise(power, n);
  return power;
};
