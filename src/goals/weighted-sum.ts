import type { Batch } from '../problem/types.js';
import { type CreateGoal, dot, sum, TIE_SHARE } from './goal.js';

/** Up to this multiple of its minimum, a user counts as held already. That covers minimums at 99% of an earlier answer. */
const JUST_ABOVE = 1.02;

/** Whether the `bits` of the answer without minimums have every user that has one just above it. */
export function isHeldAlready({ minBits }: Batch, bits: Float64Array): boolean {
  return minBits.every((least, n) => least === 0 || (bits[n] >= least && bits[n] <= JUST_ABOVE * least));
}

/** Under `hold`, the weights of users with a minimum rate do not count, unless no other user is left to gain. */
export const weightedSum: CreateGoal = ({ users, weight: own, minBits, fixed }, plugged, { minRateMode }) => {
  const holds =
    minRateMode === 'hold' &&
    plugged.some((n) => minBits[n] > 0) &&
    plugged.some((n) => own[n] > 0 && minBits[n] === 0 && !fixed[n]);
  const counted = own.map((weight, n) => (holds && minBits[n] > 0 ? 0 : weight));
  const largest = Math.max(...counted);
  const weight = counted.map((each, n) => (largest > 0 ? each / largest || (minBits[n] && TIE_SHARE / users) : 1));
  return {
    weight,
    holds,
    powerCost: 0,
    fair: [],
    merit({ bits }) {
      // Held users add the same to every answer that meets the minimums. That keeps tolerances a share of all the bits.
      let merit = dot(weight, bits);
      if (holds) for (let n = 0; n < users; n++) merit += Math.min(bits[n], minBits[n]);
      return merit;
    },
    demand({ bits }, { base }) {
      base.set(weight);
      return (sum(weight) * sum(bits)) / users;
    },
  };
};
