import { type CreateGoal, levelOf, sum, TIE_SHARE } from './goal.js';

/** Maximises a level that every user's bits must reach. */
export const maxMin: CreateGoal = ({ users, gain, fixed }, plugged) => {
  const fair = plugged.filter((n) => !fixed[n]);
  const lowestOf = (bits: Float64Array): number => fair.reduce((low, n) => Math.min(low, bits[n]), Number.MAX_VALUE);
  return {
    weight: new Float64Array(users).fill(1),
    powerCost: 0,
    fair,
    merit: ({ bits }) => lowestOf(bits),
    demand({ bits }, { weight, barrier, base, need }) {
      const lessSlack = (n: number): number =>
        Math.max(bits[n] / 2, bits[n] - barrier / Math.max(weight[n] - base[n], 1e-300));
      const multiplierOf = (n: number): number => weight[n];
      let level = levelOf(fair, lessSlack, multiplierOf);
      // A user whose minimum rate lies above the level has no say in it.
      const below = fair.filter((n) => need[n] <= level);
      if (below.length > 0 && below.length < fair.length) level = levelOf(below, lessSlack, multiplierOf);
      for (const n of fair) need[n] = Math.max(need[n], level);
      const worth = level * (below.length > 0 ? below : fair).reduce((total, n) => total + weight[n], 0) || 1;
      base.fill((TIE_SHARE * worth) / (sum(bits) || 1));
      return worth;
    },
    exact(tone) {
      if (tone.hasTargets && !tone.leastPowers()) return undefined;
      const power = tone.balance(fair, tone.ones, tone.hasTargets ? tone.required : undefined);
      // Only a user that some other does not hear at all can have more for nothing.
      if (gain.includes(0)) for (const n of fair) tone.raise(power, n);
      return power;
    },
  };
};
