import { MEMBER_NAMES } from '../../formats/problems/members.js';
import { type Arena, heap } from '../../model/arena.js';
import { expand, type FloatTensor, sizeOf, toShaped } from '../../model/arrays.js';
import { InputError } from '../../model/errors.js';
import { shapeGains } from '../../model/shape.js';
import type { Problem, Shape, Tensor } from '../../model/types.js';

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
  ceilingBits: 1,
  fixed: 1,
  vectoringGroup: 1,
  budgetGroup: 1,
  groupBudget: 1,
  selfGain: 2,
  limitGain: 2,
  limit: 1,
  amplifierInefficiency: 1,
  circuitPower: 0,
};

type Name = keyof typeof AXES;

/** What an array that only some binders have stands at in the others, if that is not 0. */
const LEFT_OUT: Partial<Record<Name, number>> = {
  backOffMask: Infinity,
  ceilingBits: Infinity,
  amplifierInefficiency: 1,
};

function areEqual(a: Tensor, b: Tensor): boolean {
  if (a.data.length !== b.data.length || a.shape[0] !== b.shape[0]) return false;
  for (let i = 0; i < a.data.length; i++) if (a.data[i] !== b.data[i]) return false;
  return true;
}

/** A binder or a network gives each array as a tensor with all its axes, or as a list with a number for each user. */
function tensorOf(name: Name, given: Tensor | number[] | number = [LEFT_OUT[name] ?? 0]): Tensor {
  if (AXES[name] === 0) return { shape: [], data: [given].flat() as number[] };
  return Array.isArray(given)
    ? { shape: AXES[name] === 2 ? [1, given.length] : [given.length], data: given }
    : (given as Tensor);
}

function expanded(array: Tensor, shape: readonly number[], arena: Arena): ArrayLike<number> {
  return array.data.length < sizeOf(shape) ? expand(toShaped('', array), shape, arena) : array.data;
}

function commonShape(arrays: Tensor[]): number[] {
  return arrays[0].shape.map((_, axis) => arrays.reduce((most, array) => Math.max(most, array.shape[axis]), 1));
}

/** Joins arrays that broadcast to `shape` along a new first axis. */
function join(arrays: Tensor[], shape: readonly number[], arena: Arena): FloatTensor {
  const size = sizeOf(shape);
  const data = arena[arrays[0].data instanceof Float32Array ? 'float32' : 'float64'](arrays.length * size);
  arrays.forEach((array, b) => data.set(expanded(array, shape, arena), b * size));
  return { shape: [arrays.length, ...shape], data };
}

/** Gathers the small arrays of binders or networks of one shape into those of a batch. */
export class Stack {
  private readonly lists = (Object.keys(AXES) as Name[]).map((name) => ({
    name,
    arrays: [] as (Tensor | undefined)[],
  }));

  add(problem: Problem): void {
    for (const { name, arrays } of this.lists) {
      const given = problem[name] as Tensor | number[] | undefined;
      const [array, last] = [given && tensorOf(name, given), arrays.at(-1)];
      arrays.push(array && last && areEqual(last, array) ? last : array);
    }
  }

  /**
   * An array that all scenarios share is given once, without their axis and with no other that is short. In the others,
   * an axis that all of them broadcast stays short.
   */
  arrays({ tones, users }: Omit<Shape, 'scenarios'>, arena = heap): Partial<Record<Name, FloatTensor>> {
    const stacked: Partial<Record<Name, FloatTensor>> = {};
    for (const { name, arrays } of this.lists) {
      const [first] = arrays;
      if (arrays.some((array) => array !== first)) {
        const all = arrays.map((array) => array ?? tensorOf(name));
        stacked[name] = join(all, commonShape(all), arena);
      } else if (first) {
        const shape = ['noise', 'mask', 'backOffMask'].includes(name) ? [tones, users] : first.shape;
        stacked[name] = { shape, data: join([first], shape, arena).data };
      }
    }
    return stacked;
  }
}

/** Copies one scenario's `pathGain` into rows of at least its length. The paths that it lacks get 0. */
export function putPaths({ shape: [tones, paths], data }: FloatTensor, into: Float32Array): void {
  const width = into.length / tones;
  if (width === paths) return into.set(data);
  into.fill(0);
  for (let k = 0; k < tones; k++) for (let p = 0; p < paths; p++) into[k * width + p] = data[k * paths + p];
}

function joinPaths(arrays: FloatTensor[], arena: Arena): FloatTensor {
  const shape = commonShape(arrays);
  const size = sizeOf(shape);
  const data = arena.float32(arrays.length * size);
  arrays.forEach((array, b) => putPaths(array, data.subarray(b * size, (b + 1) * size)));
  return { shape: [arrays.length, ...shape], data };
}

/** Makes a batch of binders or networks that differ in their arrays alone. It has as many paths as any of them. */
export function stackProblems(problems: readonly Problem[], arena = heap): Problem {
  const [first] = problems;
  if (problems.length === 1) return first;
  const stack = new Stack();
  for (const problem of problems) stack.add(problem);
  const gains = problems.map(({ gain, pathGain }) => (gain ?? pathGain) as FloatTensor);
  return {
    ...first,
    ...stack.arrays(shapeGains(first), arena),
    ...(first.gain ? { gain: join(gains, gains[0].shape, arena) } : { pathGain: joinPaths(gains, arena) }),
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
  const limits = (problem.limit as number[] | undefined)?.length ?? 0;
  return [`${users} users`, `${tones} tones${band}`, ...scalars, `${groups} shared budgets`, `${limits} limits`];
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
