import { heap } from '../problem/arena.js';
import { expand, type FloatTensor, type ShapedArray, sizeOf, valuesOf } from '../problem/arrays.js';
import { type ShapedProblem, shapeProblem } from '../problem/shape.js';
import type { Problem } from '../problem/types.js';

/** Problems can be stacked if their keys are equal. */
export function stackingKey({ tones, users, gapDb, maxBitsPerTone, cancellationDb }: ShapedProblem): string {
  return `${users} users on ${tones} tones, gap ${gapDb} dB, cap ${maxBitsPerTone} bits, cancellation ${cancellationDb} dB`;
}

/** Joins arrays of one scenario each. An axis that all of them broadcast stays short. */
export function stackArrays(arrays: ShapedArray[]): FloatTensor {
  const shape = arrays[0].shape.map((_, axis) => arrays.reduce((most, array) => Math.max(most, array.shape[axis]), 1));
  const size = sizeOf(shape);
  const rows = arrays.map((array) => (sizeOf(array.shape) < size ? expand(array, shape, heap) : valuesOf(array, heap)));
  const Values = rows.every((row) => row instanceof Float32Array) ? Float32Array : Float64Array;
  const data = new Values(rows.length * size);
  rows.forEach((row, b) => data.set(row, b * size));
  return { shape: [rows.length, ...shape.slice(1)], data };
}

/** Makes a batch of problems with equal keys and one scenario each. Names and frequencies are those of the first. */
export function stackProblems(problems: readonly Problem[]): Problem {
  if (problems.length === 1) return problems[0];
  const shaped = problems.map(shapeProblem);
  const names = Object.keys(shaped[0].arrays) as (keyof ShapedProblem['arrays'])[];
  const stacked = names
    .filter((name) => problems.some((problem) => problem[name] !== undefined))
    .map((name) => [name, stackArrays(shaped.map(({ arrays }) => arrays[name]))]);
  return { ...problems[0], ...Object.fromEntries(stacked) };
}
