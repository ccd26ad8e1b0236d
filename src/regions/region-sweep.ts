// The batch that traces a rate region: one scenario many times over, with the favour passing from one side to the other.
import { heap } from '../model/arena.js';
import { expand, valuesOf } from '../model/arrays.js';
import { readBatch } from '../model/batch.js';
import { evenSplit } from '../model/limits.js';
import { pow } from '../model/pow.js';
import type { Algorithm } from '../model/settings.js';
import { arraysOf, type ShapedProblem, statesLimits } from '../model/shape.js';
import type { Problem } from '../model/types.js';

/** The side that is out of favour keeps this weight, so that it still takes what costs the other nothing. */
const LEAST_WEIGHT = 1e-5;
/** The side that is out of favour keeps this share of its budget. */
const LEAST_BUDGET = 1e-7;

/** These heed no weights. They trace their region by lowering one side's budgets. */
const UNWEIGHTED: Algorithm[] = ['flat', 'back-off', 'iwf'];

/** The weight of a side whose favour is from 0 to 1. The ratio of the two is tan², which spans five decades. */
function weightOf(favour: number): number {
  return Math.max(LEAST_WEIGHT, Math.sin((favour * Math.PI) / 2) ** 2);
}

function budgetShareOf(favour: number): number {
  return pow(LEAST_BUDGET, Math.max(0, 1 - 2 * favour));
}

/** `count` copies of a problem of one scenario. Only its gains are repeated, since they decide the size of a batch. */
function repeated(scenario: ShapedProblem, count: number): ShapedProblem {
  const { pathGain } = scenario.arrays;
  const gain = valuesOf(pathGain, heap);
  const data = new (gain instanceof Float32Array ? Float32Array : Float64Array)(count * gain.length);
  for (let b = 0; b < count; b++) data.set(gain, b * gain.length);
  const arrays = { ...scenario.arrays, pathGain: { shape: [count, ...pathGain.shape.slice(1)], data } };
  return { ...scenario, scenarios: count, arrays };
}

/** A batch with a scenario for each of `favours`, which run from 0 to 1 for the first side. */
export function sweep(
  scenario: ShapedProblem,
  sides: readonly number[][],
  favours: number[],
  algorithm: Algorithm,
): Problem {
  const { arrays, users, gapDb, maxBitsPerTone, cancellationDb } = scenario;
  const shape = [favours.length, users];
  const splits = statesLimits(arrays) && UNWEIGHTED.includes(algorithm);
  const own = splits ? { shape: [1, users], data: evenSplit(readBatch(scenario)).budget } : arrays.budget;
  const [budget, minBits] = [own, arrays.minBits].map((array) => expand(array, shape, heap));
  const weight = new Float64Array(budget.length);
  favours.forEach((first, b) => {
    sides.forEach((side, axis) => {
      const favour = axis === 0 ? first : 1 - first;
      for (const n of side) {
        weight[b * users + n] = weightOf(favour);
        minBits[b * users + n] = 0;
        if (UNWEIGHTED.includes(algorithm)) budget[b * users + n] *= budgetShareOf(favour);
      }
    });
  });
  return {
    ...arraysOf(repeated(scenario, favours.length)),
    budget: { shape, data: budget },
    weight: { shape, data: weight },
    minBits: { shape, data: minBits },
    gapDb,
    maxBitsPerTone,
    cancellationDb,
  };
}
