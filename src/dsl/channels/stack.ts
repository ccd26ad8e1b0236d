import { MEMBER_NAMES } from '../../formats/problems/members.js';
import { heap } from '../../model/arena.js';
import { expand, type FloatTensor, type ShapedArray, sizeOf, toShaped, valuesOf } from '../../model/arrays.js';
import { InputError } from '../../model/errors.js';
import { shapeGains } from '../../model/shape.js';
import type { Problem, Shape } from '../../model/types.js';

/** The arrays of a problem besides `gain` and `pathGain`, and how many axes each has for one scenario. */
const AXES = {
  pathIndex: 2,
  coupling: 2,
  noise: 2,
  mask: 2,
  backOffMask: 2,
  budget: 1,
  weight: 1,
  minBits: 1,
  fixed: 1,
  vectoringGroup: 1,
  budgetGroup: 1,
  groupBudget: 1,
};

/** What an array that only some binders have stands at in the others, if that is not 0. */
const LEFT_OUT: Partial<Record<keyof typeof AXES, number>> = { backOffMask: Infinity };

const SMALL_ARRAYS = Object.keys(AXES) as (keyof typeof AXES)[];

type SmallArrays = Partial<Record<keyof typeof AXES, FloatTensor>>;

function areEqual(a: FloatTensor, b: FloatTensor): boolean {
  if (a.shape.some((length, axis) => length !== b.shape[axis])) return false;
  for (let i = 0; i < a.data.length; i++) if (a.data[i] !== b.data[i]) return false;
  return true;
}

function withAxes(array: ShapedArray, axes: number): FloatTensor {
  return { shape: [1, 1, ...array.shape].slice(-axes), data: valuesOf(array, heap) };
}

function commonShape(arrays: FloatTensor[]): number[] {
  return arrays[0].shape.map((_, axis) => arrays.reduce((most, array) => Math.max(most, array.shape[axis]), 1));
}

/** Joins arrays along a new first axis. An axis that all of them broadcast stays short. */
function join(arrays: FloatTensor[]): FloatTensor {
  const shape = commonShape(arrays);
  const size = sizeOf(shape);
  const isSingle = arrays.every((array) => array.data instanceof Float32Array);
  const data = new (isSingle ? Float32Array : Float64Array)(arrays.length * size);
  arrays.forEach((array, b) => data.set(array.data.length < size ? expand(array, shape, heap) : array.data, b * size));
  return { shape: [arrays.length, ...shape], data };
}

/** Gathers the small arrays of binders or networks of one shape into those of a batch. */
export class Stack {
  private readonly lists = SMALL_ARRAYS.map((name) => ({ name, isGiven: false, arrays: [] as FloatTensor[] }));

  add(problem: Problem): void {
    for (const list of this.lists) {
      const { name, arrays } = list;
      const array = withAxes(toShaped(name, problem[name] ?? LEFT_OUT[name] ?? 0), AXES[name]);
      const last = arrays.at(-1);
      arrays.push(last && areEqual(last, array) ? last : array);
      list.isGiven ||= problem[name] !== undefined;
    }
  }

  /** An array that all scenarios share is given once, without their axis and with no other that is short. */
  arrays({ tones, users }: Omit<Shape, 'scenarios'>): SmallArrays {
    const stacked: SmallArrays = {};
    for (const { name, arrays } of this.lists.filter((list) => list.isGiven)) {
      const [first] = arrays;
      const shape = name === 'noise' || name === 'mask' || name === 'backOffMask' ? [tones, users] : first.shape;
      const isShared = arrays.every((array) => array === first);
      stacked[name] = isShared ? { shape, data: expand(first, shape, heap) } : join(arrays);
    }
    return stacked;
  }
}

/** Copies one scenario's `pathGain` into rows of at least its length. The paths that it lacks are left as they are. */
export function putPaths({ shape: [tones, paths], data }: FloatTensor, into: Float32Array): void {
  const width = into.length / tones;
  if (width === paths) return into.set(data);
  for (let k = 0; k < tones; k++) for (let p = 0; p < paths; p++) into[k * width + p] = data[k * paths + p];
}

/** Makes a batch of binders or networks that differ in their arrays alone. It has as many paths as any of them. */
export function stackProblems(problems: readonly Problem[]): Problem {
  if (problems.length === 1) return problems[0];
  const name = problems[0].pathGain ? 'pathGain' : 'gain';
  const gains = problems.map((problem) => problem[name] as FloatTensor);
  const shape = commonShape(gains);
  const size = sizeOf(shape);
  const data = new Float32Array(problems.length * size);
  const stack = new Stack();
  problems.forEach((problem, b) => {
    stack.add(problem);
    if (name === 'gain') data.set(gains[b].data, b * size);
    else putPaths(gains[b], data.subarray(b * size, (b + 1) * size));
  });
  return {
    ...problems[0],
    ...stack.arrays(shapeGains(problems[0])),
    [name]: { shape: [problems.length, ...shape], data },
  };
}

/** The numbers that are one for a whole batch. */
export const SCALARS = ['gapDb', 'maxBitsPerTone', 'cancellationDb', 'toneSpacingHz', 'symbolRateHz'] as const;

/** What the scenarios of one batch must share, in words. */
function layoutOf(problem: Problem): string[] {
  const { tones, users } = shapeGains(problem);
  const band = problem.frequencyHz ? ` from ${problem.frequencyHz[0]} Hz` : '';
  const scalars = [...SCALARS, 'minRateMode' as const].map(
    (field) => `${MEMBER_NAMES[field]} ${problem[field] ?? 'none'}`,
  );
  const groups = (problem.groupBudget as number[] | undefined)?.length ?? 0;
  return [`${users} users`, `${tones} tones${band}`, ...scalars, `${groups} shared budgets`];
}

/** The first way in which two problems differ that keeps them out of one batch, as each of them has it. */
export function findMismatch(one: Problem, other: Problem): [string, string] | undefined {
  const [own, others] = [one, other].map(layoutOf);
  const at = own.findIndex((part, i) => part !== others[i]);
  return at < 0 ? undefined : [own[at], others[at]];
}

/** `stackProblems` for binders that are not known to be alike. */
export function stackAlike(problems: readonly Problem[]): Problem {
  if (problems.length === 0) throw new InputError('There are no binders. Give at least one.');
  problems.forEach((problem, b) => {
    const [first, own] = findMismatch(problems[0], problem) ?? [];
    if (own) throw new InputError(`Binder 0 has ${first} and binder ${b} has ${own}. Solve them apart.`);
  });
  return stackProblems(problems);
}
