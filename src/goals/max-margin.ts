import { type CreateGoal, dot, type Goal, type Iterate, type Measure } from './goal.js';

/** Bits at the cap have no slope, and yet a wider gap comes to cost them. A slope is at least this share of the bits. */
const LEAST_SLOPE = 1 / 32;

export interface MarginGoal extends Goal {
  /** How far, in the logarithm of the gap, the highest margin seems to lie beyond the gap of the last iterate. */
  level: number;
}

/** A user's margin beyond the iterate's gap, as a logarithm. Bits are convex in that, so both estimates err towards 0. */
function marginOf({ bits, slope }: Iterate, n: number, target: number): number {
  const own = Math.max(bits[n], target * 1e-9);
  return (own > target ? 1 - target / own : Math.log(own / target)) / Math.max(slope[n] / own, LEAST_SLOPE);
}

/** Max-min of the users' margins, each linearised at a gap that the outer loop widens until little margin is left. */
export const maxMargin: CreateGoal = ({ minBits, fixed }, plugged): MarginGoal => {
  const counted = plugged.filter((n) => minBits[n] > 0);
  return {
    weight: minBits.map((target) => Number(target > 0)),
    powerCost: 0,
    fair: [],
    level: 0,
    merit(measure: Measure) {
      const iterate = measure as Iterate;
      return Math.exp(
        iterate.widening + counted.reduce((low, n) => Math.min(low, marginOf(iterate, n, minBits[n])), 99),
      );
    },
    demand(iterate, { weight, need }) {
      const { bits, slope } = iterate;
      let [weighted, weights] = [0, Number.MIN_VALUE];
      for (const n of counted) {
        const worth = weight[n] * Math.max(slope[n], LEAST_SLOPE * minBits[n]);
        weighted += worth * marginOf(iterate, n, minBits[n]);
        weights += worth;
      }
      this.level = weighted / weights;
      for (const n of counted) {
        const steepness = Math.max(bits[n] > 0 ? slope[n] / bits[n] : 1, LEAST_SLOPE) * this.level;
        need[n] = minBits[n] * (steepness > 0 ? 1 / (1 - Math.min(steepness, 0.999999)) : Math.exp(steepness));
      }
      return dot(weight, need);
    },
    exact: (tone) => (counted.some((n) => fixed[n]) ? undefined : tone.widest(counted)),
  };
};
