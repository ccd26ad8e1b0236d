import { type ClosedForm, type CreateGoal, sum } from './goal.js';

/** Bits are worth nothing in themselves, so the weights are the multipliers of the minimum rates, in watts for a bit. */
export const leastPower: CreateGoal = ({ tones, budget, minBits }) => {
  return {
    // At this weight, a user with a clear channel fills its tones to the flat level.
    weight: budget.map((watts, n) => (minBits[n] > 0 ? (Math.LN2 * watts) / tones : 0)),
    powerCost: 1,
    fair: [],
    merit: ({ watts }) => 1 / (sum(watts) + Number.MIN_VALUE),
    demand: ({ watts }) => sum(watts) || sum(budget),
  };
};

export const leastPowerOnOneTone: ClosedForm = (tone) => tone.leastPowers();
