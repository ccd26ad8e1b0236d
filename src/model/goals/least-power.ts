import { type GoalDefinition, perScenario, sum } from './goal.js';

export const leastPower: GoalDefinition = {
  name: 'total power',
  unit: 'W',
  sign: -1,
  needsMinRates: true,
  savesPower: true,
  values: (batch, _, power) => perScenario(batch, (b) => sum(power, batch.tones * batch.users, b)),
  closedForm: (tone) => tone.leastPowers(),
  // Bits are worth nothing in themselves, so the weights are the multipliers of the minimum rates, in watts for a bit.
  pursue: ({ tones, users, budget, minBits }) => ({
    // At this weight, a user with a clear channel fills its tones to the flat level.
    weight: budget.map((watts, i) => (minBits[i] > 0 ? (Math.LN2 * watts) / tones : 0)),
    cost: budget.map(() => 1),
    merit: ({ watts }, b) => 1 / (sum(watts, users, b) + Number.MIN_VALUE),
    demand: ({ watts }, _, b) => sum(watts, users, b) || sum(budget, users, b),
  }),
};
