import { type CreateGoal, sum, TIE_SHARE } from './goal.js';

/**
 * Maximises a level that every user's bits must reach. To first order, the highest level is the mean of the bits under
 * the multipliers of those constraints.
 */
export const maxMin: CreateGoal = ({ users, gain, fixed }, plugged) => {
  const fair = plugged.filter((n) => !fixed[n]);
  const lowestOf = (bits: Float64Array): number => fair.reduce((low, n) => Math.min(low, bits[n]), Number.MAX_VALUE);
  return {
    weight: new Float64Array(users).fill(1),
    powerCost: 0,
    fair,
    merit: ({ bits }) => lowestOf(bits),
    demand({ bits }, { weight, base, need }) {
      // A user whose minimum rate lies above the level has no say in it.
      let [level, total] = [Infinity, 0];
      for (let pass = 0; pass < 2; pass++) {
        let [weighted, weights] = [0, 0];
        for (const n of fair) {
          if (need[n] > level) continue;
          weighted += weight[n] * bits[n];
          weights += weight[n];
        }
        if (weights > 0) [level, total] = [weighted / weights, weights];
      }
      for (const n of fair) need[n] = Math.max(need[n], level);
      const worth = total > 0 ? total * level : 1;
      base.fill((TIE_SHARE * worth) / (sum(bits) || 1));
      return worth;
    },
    exact(tone) {
      if (tone.hasTargets && !tone.leastPowers()) return undefined;
      const power = tone.balance(fair, new Float64Array(users).fill(1), tone.required);
      // Only a user that some other does not hear at all can have more for nothing.
      if (gain.includes(0)) for (const n of fair) tone.raise(power, n);
      return power;
    },
  };
};
