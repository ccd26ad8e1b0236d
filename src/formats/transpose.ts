import { type FloatTensor, sizeOf } from '../model/arrays.js';
import type { FloatArray } from '../model/types.js';

/** Whether putting the axes in `order` changes the order of the numbers. Axes of length 1 move freely. */
export function movesData(shape: readonly number[], order: readonly number[]): boolean {
  return order.filter((axis) => shape[axis] > 1).some((axis, i, long) => i > 0 && axis < long[i - 1]);
}

/** NumPy's transpose: axis `i` of the result is axis `order[i]` of the array. */
export function transpose(array: FloatTensor, order: readonly number[]): FloatTensor {
  const shape = order.map((axis) => array.shape[axis]);
  const from = array.data;
  if (from.length === 0 || !movesData(array.shape, order)) return { shape, data: from };
  const strides = order.map((axis) => sizeOf(array.shape.slice(axis + 1)));
  const data = from instanceof Float32Array ? new Float32Array(from.length) : new Float64Array(from.length);
  let filled = 0;
  const copy = (axis: number, start: number): void => {
    const stride = strides[axis];
    const end = start + shape[axis] * stride;
    if (axis === shape.length - 1) for (let at = start; at < end; at += stride) data[filled++] = from[at];
    else for (let at = start; at < end; at += stride) copy(axis + 1, at);
  };
  copy(0, 0);
  return { shape, data };
}

/** The same array with its axes reversed, which turns C order into the column-major order of MATLAB, and back. */
export function reverseAxes(array: FloatTensor): FloatTensor {
  return transpose(array, array.shape.map((_, axis) => axis).reverse());
}

export function fromColumnMajor(shape: readonly number[], data: FloatArray): FloatArray {
  return reverseAxes({ shape: [...shape].reverse(), data }).data;
}
