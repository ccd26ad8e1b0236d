import { marginsDb } from '../goal-value.js';
import { type GoalDefinition, sum, TIE_SHARE, type Iterate, type Measure } from './goal.js';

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
const pursue: GoalDefinition['pursue'] = ({ scenarios, users, minBits }, plugged) => {
  const target = minBits.map((bits, i) => bits * plugged[i]);
  const margin = new Float64Array(scenarios);
  return {
    weight: minBits.map((bits) => Number(bits > 0)),
    powerCost: 0,
    margin,
    merit(measure: Measure, b) {
      const { bits, slope, widening } = measure as Iterate;
      let least = 99;
      for (let i = b * users; i < (b + 1) * users; i++)
        if (target[i] > 0) least = Math.min(least, marginOf(bits[i], slope[i], target[i]));
      return Math.exp(widening[b] + least);
    },
    demand({ bits, slope }, { weight, barrier, base, need }, b) {
      // Weights only trade bits at their own rates of exchange, so the common margin is that of the weighted sums.
      let carried = 0;
      let promised = 0;
      let worth = 0;
      for (let i = b * users; i < (b + 1) * users; i++) {
        if (target[i] === 0) continue;
        carried += Math.max((weight[i] * bits[i]) / 2, weight[i] * bits[i] - barrier[b]);
        promised += weight[i] * target[i];
        worth += weight[i] * Math.max(slope[i], LEAST_SLOPE * target[i]);
      }
      const level = marginOf(carried, worth, promised);
      const tie = (TIE_SHARE * worth) / (sum(bits, users, b) || 1);
      for (let i = b * users; i < (b + 1) * users; i++) {
        const rise = Math.max(bits[i] > 0 ? slope[i] / bits[i] : 1, LEAST_SLOPE) * level;
        if (target[i] > 0) need[i] = target[i] * (rise > 0 ? 1 / (1 - Math.min(rise, 0.999999)) : Math.exp(rise));
        base[i] = tie;
      }
      margin[b] = Math.max(-MOST_WIDENING, Math.min(level, MOST_WIDENING)) || 0;
      return worth;
    },
  };
};

export const maxMargin: GoalDefinition = {
  name: 'margin',
  unit: 'dB',
  sign: 1,
  needsMinRates: true,
  widensGap: true,
  values: (batch, _, power, wholeBits) => marginsDb(batch, power, wholeBits),
  shares: ({ minBits }, plugged) => minBits.map((bits, i) => bits * plugged[i]),
  closedForm: (tone) => (tone.hasFixedTargets ? undefined : tone.widest()),
  pursue,
};
