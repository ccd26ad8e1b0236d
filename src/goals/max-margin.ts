import { type ClosedForm, type CreateGoal, sum, TIE_SHARE, type Iterate, type Measure } from './goal.js';

/** Bits at the cap have no slope, and yet a wider gap comes to cost them. A slope is at least this share of the bits. */
const LEAST_SLOPE = 1 / 32;

/** The most by which one estimate moves the gap, as a logarithm: 20 dB. */
const MOST_WIDENING = 4.6;

/** The margin beyond an iterate's gap, as a logarithm. Bits are convex in that, so both estimates err towards 0. */
function marginOf(bits: number, slope: number, target: number): number {
  const own = Math.max(bits, target * 1e-9);
  return (own > target ? 1 - target / own : Math.log(own / target)) / Math.max(slope / own, LEAST_SLOPE);
}

/** Max-min of the users' margins, each linearised at a gap that the outer loop widens until little margin is left. */
export const maxMargin: CreateGoal = ({ minBits }, plugged) => {
  const counted = plugged.filter((n) => minBits[n] > 0);
  let level = 0;
  return {
    weight: minBits.map((target) => Number(target > 0)),
    powerCost: 0,
    fair: [],
    widening: () => Math.max(-MOST_WIDENING, Math.min(level, MOST_WIDENING)),
    merit(measure: Measure) {
      const { bits, slope, widening } = measure as Iterate;
      let least = 99;
      for (const n of counted) least = Math.min(least, marginOf(bits[n], slope[n], minBits[n]));
      return Math.exp(widening + least);
    },
    demand({ bits, slope }, { weight, barrier, base, need }) {
      // Weights only trade bits at their own rates of exchange, so the common margin is that of the weighted sums.
      let [carried, promised, worth] = [0, 0, 0];
      for (const n of counted) {
        carried += Math.max((weight[n] * bits[n]) / 2, weight[n] * bits[n] - barrier);
        promised += weight[n] * minBits[n];
        worth += weight[n] * Math.max(slope[n], LEAST_SLOPE * minBits[n]);
      }
      level = marginOf(carried, worth, promised);
      for (const n of counted) {
        const rise = Math.max(bits[n] > 0 ? slope[n] / bits[n] : 1, LEAST_SLOPE) * level;
        need[n] = minBits[n] * (rise > 0 ? 1 / (1 - Math.min(rise, 0.999999)) : Math.exp(rise));
      }
      base.fill((TIE_SHARE * worth) / (sum(bits) || 1));
      return worth;
    },
  };
};

export const maxMarginOnOneTone: ClosedForm = (tone) => (tone.hasFixedTargets ? undefined : tone.widest());
