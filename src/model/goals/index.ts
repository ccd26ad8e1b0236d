import type { Goal, Settings } from '../settings.js';
import type { Batch } from '../types.js';
import { energyEfficiency } from './energy-efficiency.js';
import type { GoalDefinition } from './goal.js';
import { leastPower } from './least-power.js';
import { maxMargin } from './max-margin.js';
import { maxMin } from './max-min.js';
import { proportionalFair } from './proportional-fair.js';
import { weightedSum } from './weighted-sum.js';

const DEFINITIONS: Record<Goal, GoalDefinition> = {
  'weighted-sum': weightedSum,
  'max-min': maxMin,
  'proportional-fair': proportionalFair,
  'least-power': leastPower,
  'max-margin': maxMargin,
  'energy-efficiency': energyEfficiency,
};

export function goalOf(goal: Goal): GoalDefinition {
  return DEFINITIONS[goal];
}

/** The goal's own value in each scenario, [B], at powers [B,K,N] that carry `bits`, [B,N]. */
export function goalValues(
  batch: Batch,
  { goal, wholeBits }: Pick<Settings, 'goal' | 'wholeBits'>,
  bits: Float64Array,
  power: Float64Array,
): Float64Array {
  return goalOf(goal).values(batch, bits, power, wholeBits);
}
