// A user's rate is the lower of its bits and its ceiling. So a user that reaches its ceiling is held there, as at a minimum
// rate, for as long as the multiplier that holds it is less than what its bits are worth to the goal.
import { type GoalDefinition, TIE_SHARE } from './goal.js';

/** A ceiling is aimed at with this to spare, or the best iterate would often lie just under it. */
const SPARE = 1.001;

/** Makes a goal that gives bits a worth of their own give none to those above a ceiling. */
export function underCeilings(pursue: GoalDefinition['pursue']): GoalDefinition['pursue'] {
  return (batch, ...rest) => {
    const { users, ceilingBits } = batch;
    const goal = pursue(batch, ...rest);
    if (!ceilingBits) return goal;
    const [rates, isHeld] = [new Float64Array(ceilingBits.length), new Uint8Array(ceilingBits.length)];
    const ratesOf = (bits: Float64Array, b: number): Float64Array => {
      for (let i = b * users; i < (b + 1) * users; i++) rates[i] = Math.min(bits[i], ceilingBits[i]);
      return rates;
    };
    return {
      ...goal,
      merit: (measure, b) => goal.merit({ ...measure, bits: ratesOf(measure.bits, b) }, b),
      demand(iterate, demands, b) {
        const worth = goal.demand({ ...iterate, bits: ratesOf(iterate.bits, b) }, demands, b);
        const { weight, base, curvature, need } = demands;
        for (let i = b * users; i < (b + 1) * users; i++) {
          if (rates[i] === ceilingBits[i]) isHeld[i] = 1;
          else if (weight[i] > base[i]) isHeld[i] = 0;
          if (!isHeld[i]) continue;
          [base[i], curvature[i]] = [TIE_SHARE * base[i], 0];
          if (need[i] < ceilingBits[i]) need[i] = SPARE * ceilingBits[i];
        }
        return worth;
      },
    };
  };
}
