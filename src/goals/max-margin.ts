import { type CreateGoal, sum, TIE_SHARE, type Iterate, levelOf, type Measure } from './goal.js';

/** Bits at the cap have no slope, and yet a wider gap comes to cost them. A slope is at least this share of the bits. */
const LEAST_SLOPE = 1 / 32;

/** The most by which one estimate moves the gap, as a logarithm: 20 dB. */
const MOST_WIDENING = 4.6;

/** A user's margin beyond the iterate's gap, as a logarithm. Bits are convex in that, so both estimates err towards 0. */
function marginOf({ bits, slope }: Iterate, n: number, target: number): number {
  const own = Math.max(bits[n], target * 1e-9);
  return (own > target ? 1 - target / own : Math.log(own / target)) / Math.max(slope[n] / own, LEAST_SLOPE);
}

/** Max-min of the users' margins, each linearised at a gap that the outer loop widens until little margin is left. */
export const maxMargin: CreateGoal = ({ minBits, fixed }, plugged) => {
  const counted = plugged.filter((n) => minBits[n] > 0);
  let level = 0;
  return {
    weight: minBits.map((target) => Number(target > 0)),
    powerCost: 0,
    fair: [],
    widening: () => Math.max(-MOST_WIDENING, Math.min(level, MOST_WIDENING)),
    merit(measure: Measure) {
      const iterate = measure as Iterate;
      return Math.exp(
        iterate.widening + counted.reduce((low, n) => Math.min(low, marginOf(iterate, n, minBits[n])), 99),
      );
    },
    demand(iterate, { weight, barrier, base, need }) {
      const { bits, slope } = iterate;
      const multiplierOf = (n: number): number => weight[n] * Math.max(slope[n], LEAST_SLOPE * minBits[n]);
      const lessSlack = (n: number): number =>
        marginOf(iterate, n, minBits[n]) - Math.min(barrier / multiplierOf(n), 3);
      level = levelOf(counted, lessSlack, multiplierOf);
      for (const n of counted) {
        const rise = Math.max(bits[n] > 0 ? slope[n] / bits[n] : 1, LEAST_SLOPE) * level;
        need[n] = minBits[n] * (rise > 0 ? 1 / (1 - Math.min(rise, 0.999999)) : Math.exp(rise));
      }
      const worth = counted.reduce((total, n) => total + multiplierOf(n), 0);
      base.fill((TIE_SHARE * worth) / (sum(bits) || 1));
      return worth;
    },
    exact: (tone) => (counted.some((n) => fixed[n]) ? undefined : tone.widest(counted)),
  };
};
