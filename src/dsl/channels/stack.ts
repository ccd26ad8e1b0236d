import { heap } from '../../model/arena.js';
import { expand, type FloatTensor, type ShapedArray, sizeOf, toShaped, valuesOf } from '../../model/arrays.js';
import type { Problem, Shape, Tensor } from '../../model/types.js';

/** The arrays of a problem besides its gains, and how many axes each has for one scenario. */
const AXES = {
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

const SMALL_ARRAYS = Object.keys(AXES) as (keyof typeof AXES)[];

type SmallArrays = Partial<Record<keyof typeof AXES, FloatTensor>>;

function areEqual(a: FloatTensor, b: FloatTensor): boolean {
  if (a.shape.some((length, axis) => length !== b.shape[axis])) return false;
  for (let i = 0; i < a.data.length; i++) if (a.data[i] !== b.data[i]) return false;
  return true;
}

function withAxes(array: ShapedArray, axes: number): FloatTensor {
  return { shape: [1, ...array.shape].slice(-axes), data: valuesOf(array, heap) };
}

/** Joins arrays along a new first axis. An axis that all of them broadcast stays short. */
function join(arrays: FloatTensor[]): FloatTensor {
  const shape = arrays[0].shape.map((_, axis) => arrays.reduce((most, array) => Math.max(most, array.shape[axis]), 1));
  const size = sizeOf(shape);
  const data = new Float64Array(arrays.length * size);
  arrays.forEach((array, b) => data.set(array.data.length < size ? expand(array, shape, heap) : array.data, b * size));
  return { shape: [arrays.length, ...shape], data };
}

/** Gathers the small arrays of binders or networks of one shape into those of a batch. */
export class Stack {
  private readonly lists = SMALL_ARRAYS.map((name) => ({ name, isGiven: false, arrays: [] as FloatTensor[] }));

  add(problem: Problem): void {
    for (const list of this.lists) {
      const { name, arrays } = list;
      // Those that a binder may leave out are all 0 by default.
      const array = withAxes(toShaped(name, problem[name] ?? 0), AXES[name]);
      const last = arrays.at(-1);
      arrays.push(last && areEqual(last, array) ? last : array);
      list.isGiven ||= problem[name] !== undefined;
    }
  }

  /** An array that all scenarios share is given once, as [K,N] or [N]. */
  arrays({ tones, users }: Omit<Shape, 'scenarios'>): SmallArrays {
    const stacked: SmallArrays = {};
    for (const { name, arrays } of this.lists.filter((list) => list.isGiven)) {
      const shape = name === 'groupBudget' ? arrays[0].shape : [tones, users].slice(-AXES[name]);
      const isShared = arrays.every((array) => array === arrays[0]);
      stacked[name] = isShared ? { shape, data: expand(arrays[0], shape, heap) } : join(arrays);
    }
    return stacked;
  }
}

/** Makes a batch of binders or networks that differ in their arrays alone. `gains` may already hold theirs, in turn. */
export function stackProblems(problems: readonly Problem[], gains?: Float32Array): Problem {
  const [tones, users] = (problems[0].gain as Tensor).shape;
  const size = tones * users * users;
  const data = gains ?? new Float32Array(problems.length * size);
  const stack = new Stack();
  problems.forEach((problem, b) => {
    stack.add(problem);
    if (!gains) data.set((problem.gain as Tensor).data, b * size);
  });
  return {
    ...problems[0],
    ...stack.arrays({ tones, users }),
    gain: { shape: [problems.length, tones, users, users], data },
  };
}
