import { isPlugged } from '../goal-value.js';
import type { Batch } from '../types.js';
import { type GoalDefinition, perScenario } from './goal.js';
import { lowestShare } from './lowest-share.js';

function lowestBits(batch: Batch, bits: Float64Array, b: number): number {
  let lowest = Infinity;
  for (let n = 0, i = b * batch.users; n < batch.users; n++, i++)
    if (bits[i] < lowest && !batch.fixed[i] && isPlugged(batch, n, b)) lowest = bits[i];
  return lowest < Infinity ? lowest : 0;
}

function shares({ fixed }: Batch, plugged: Uint8Array): Float64Array {
  return fixed.map((isFixed, i) => (isFixed ? 0 : plugged[i]));
}

export const maxMin: GoalDefinition = {
  name: 'lowest rate',
  unit: 'bits',
  sign: 1,
  isInRates: true,
  isFair: true,
  hasBound: true,
  values: (batch, bits) => perScenario(batch, (b) => lowestBits(batch, bits, b)),
  shares,
  closedForm(tone) {
    if (tone.hasTargets && !tone.leastPowers()) return undefined;
    const power = tone.balance(tone.free, tone.ones, tone.hasTargets ? tone.required : undefined);
    // Only a user that some other does not hear at all can have more for nothing.
    if (tone.hasUnheard) for (const n of tone.free) tone.raise(power, n);
    return power;
  },
  pursue: (batch, plugged) => lowestShare(batch.users, shares(batch, plugged)),
};
