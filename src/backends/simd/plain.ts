// The steps of a plain weighted sum that src/solve takes in JavaScript, as kernel calls that can be recorded.
import type { UserScales } from '../../model/scales.js';
import type { Batch } from '../../model/types.js';
import type { Terms } from '../backend.js';
import type { SimdChunk } from './chunk.js';
import { describeBatch } from './gains.js';
import { scoreBits } from './host.js';
import { trimToCap } from './loading.js';
import type { Machine } from './machine.js';

/** The twin of `termsOf`, for users of whom none is fixed and whose budgets are upper limits. */
export function plainTerms(
  machine: Machine,
  batch: Batch,
  { rateScale, allowance }: UserScales,
  chunk: SimdChunk,
): Terms {
  const terms = chunk.ownTerms;
  const scaled = { scaledWeight: terms.weight, scaledAllowance: terms.allowance };
  const job = { batch: describeBatch(machine, batch), weight: batch.weight, rateScale, allowance, ...scaled };
  machine.run('ScaleTerms', job, batch.scenarios);
  return terms;
}

/** The twin of `finishPlain`. `power` and `start` are watts in the machine's memory. */
export function finishOnKernels(
  machine: Machine,
  batch: Batch,
  power: Float64Array,
  start: Float64Array,
  isTrimmed: boolean,
): { bits: Float64Array; objective: Float64Array } {
  const { stack } = machine;
  const { scenarios, weight } = batch;
  const described = describeBatch(machine, batch);
  const [bits, objective] = [stack.float64(2 * weight.length), stack.float64(2 * scenarios)];
  const [isReplaced, anyReplaced] = [stack.array(Uint32Array, scenarios), stack.array(Uint32Array, 1)];
  const score = (selected?: Uint32Array): void => {
    if (isTrimmed) trimToCap(machine, batch, power, selected);
    scoreBits(machine, batch, power, start, bits);
    machine.run('Weigh', { batch: described, weight, bits, objective }, 2 * scenarios);
  };
  score();
  machine.run('KeepStart', { batch: described, power, start, bits, objective, isReplaced, anyReplaced }, 1);
  if (isTrimmed) {
    machine.condition = anyReplaced;
    score(isReplaced);
    machine.condition = undefined;
  }
  return { bits: bits.subarray(0, weight.length), objective: objective.subarray(0, scenarios) };
}
