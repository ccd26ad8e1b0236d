import { type FloatTensor, sizeOf } from '../model/arrays.js';
import type { FloatArray } from '../model/types.js';

const TILE = 128;

/** Where each place of a shape lies under these strides, in C order. */
function offsetsOf(shape: readonly number[], strides: readonly number[]): Uint32Array {
  const offsets = new Uint32Array(sizeOf(shape));
  for (let axis = shape.length - 1, done = 1; axis >= 0; done *= shape[axis--]) {
    for (let at = done; at < done * shape[axis]; at++) offsets[at] = offsets[at - done] + strides[axis];
  }
  return offsets;
}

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
  // Along this axis the numbers are neighbours in `from`, and along the later ones in `data`. Tiles keep both in cache.
  const near = strides.findIndex((stride, axis) => stride === 1 && shape[axis] > 1);
  const length = shape[near];
  const inner = offsetsOf(shape.slice(near + 1), strides.slice(near + 1));
  offsetsOf(shape.slice(0, near), strides).forEach((start, outer) => {
    for (let first = 0; first < length; first += TILE) {
      for (let firstInner = 0; firstInner < inner.length; firstInner += TILE) {
        const [end, endInner] = [Math.min(length, first + TILE), Math.min(inner.length, firstInner + TILE)];
        for (let i = first; i < end; i++) {
          const to = (outer * length + i) * inner.length;
          for (let j = firstInner; j < endInner; j++) data[to + j] = from[start + i + inner[j]];
        }
      }
    }
  });
  return { shape, data };
}

/** The same array with its axes reversed, which turns C order into the column-major order of MATLAB, and back. */
export function reverseAxes(array: FloatTensor): FloatTensor {
  return transpose(array, array.shape.map((_, axis) => axis).reverse());
}

export function fromColumnMajor(shape: readonly number[], data: FloatArray): FloatArray {
  return reverseAxes({ shape: [...shape].reverse(), data }).data;
}
