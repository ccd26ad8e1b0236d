import { marginsDb } from '../goal-value.js';
import { withinCeilings } from '../score.js';
import type { Batch } from '../types.js';
import type { GoalDefinition } from './goal.js';
import { lowestShare } from './lowest-share.js';

function shares(batch: Batch, plugged: Uint8Array): Float64Array {
  return withinCeilings(batch, batch.minBits.slice()).map((bits, i) => bits * plugged[i]);
}

/** The margin is the root, in the SNR gap, of "the lowest share of a minimum rate is 1". */
export const maxMargin: GoalDefinition = {
  name: 'margin',
  unit: 'dB',
  sign: 1,
  needsMinRates: true,
  widensGap: true,
  values: (batch, _, power, wholeBits) => marginsDb(batch, power, wholeBits),
  shares,
  closedForm: (tone) => (tone.hasFixedTargets ? undefined : tone.widest()),
  pursue: (batch, plugged) => lowestShare(batch.users, shares(batch, plugged)),
};
