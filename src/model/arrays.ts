import { readFileArray } from '#file-array';
import type { Arena } from './arena.js';
import { InputError } from './errors.js';
import type { ArrayInput, FileArray, FloatArray, NestedArray } from './types.js';

export interface FloatTensor {
  shape: readonly number[];
  data: FloatArray;
}

/** An array whose shape is known to match its contents. */
export type ShapedArray = FloatTensor | FileArray;

export function sizeOf(shape: readonly number[]): number {
  return shape.reduce((size, length) => size * length, 1);
}

export function formatShape(shape: readonly number[]): string {
  return `[${shape.join(',')}]`;
}

function isList(value: unknown): value is ArrayLike<unknown> {
  return Array.isArray(value) || ArrayBuffer.isView(value);
}

function flatten(name: string, nested: number | NestedArray): FloatTensor {
  const shape: number[] = [];
  for (let part: unknown = nested; isList(part); part = part[0]) shape.push(part.length);
  const data = new Float64Array(sizeOf(shape));
  const place: number[] = [];
  let filled = 0;
  const visit = (part: unknown): void => {
    const length = shape.at(place.length);
    if (length === undefined && (typeof part === 'number' || typeof part === 'boolean')) {
      data[filled++] = Number(part);
    } else if (isList(part) && part.length === length) {
      for (let i = 0; i < length; i++) {
        place.push(i);
        visit(part[i]);
        place.pop();
      }
    } else {
      const wanted = length === undefined ? 'a number' : `a list of ${length}, like its neighbours`;
      throw new InputError(`${name}${place.length ? formatShape(place) : ''} must be ${wanted}.`);
    }
  };
  visit(nested);
  return { shape, data };
}

/** Brings any accepted form of an array to one, without copying float data. */
export function toShaped(name: string, input: ArrayInput): ShapedArray {
  if (input instanceof Float32Array || input instanceof Float64Array) return { shape: [input.length], data: input };
  if (typeof input !== 'object' || input === null || !('shape' in input)) return flatten(name, input);
  if ('fd' in input) return input;
  const { shape, data } = input;
  if (!shape.every((length) => Number.isInteger(length) && length >= 0) || data?.length !== sizeOf(shape)) {
    throw new InputError(
      `${name} has shape ${formatShape(shape)} but ${data?.length ?? 0} numbers. Give { shape, data } with a number for each place.`,
    );
  }
  return { shape, data: data instanceof Float32Array || data instanceof Float64Array ? data : Float64Array.from(data) };
}

/** `count` entries along the first axis, without copying. An axis of length 1 broadcasts, and so stays. */
export function sliceRows(array: ShapedArray, first: number, count: number): ShapedArray {
  if (array.shape[0] === 1) return array;
  const shape = [count, ...array.shape.slice(1)];
  const row = sizeOf(array.shape.slice(1));
  if ('data' in array) return { shape, data: array.data.subarray(first * row, (first + count) * row) };
  return { ...array, shape, byteOffset: array.byteOffset + first * row * (array.precision === 'float32' ? 4 : 8) };
}

/** An array's numbers, read from its file if that is where they are. */
export function valuesOf(array: ShapedArray, arena: Arena): FloatArray {
  if ('data' in array) return array.data;
  const values = arena[array.precision](sizeOf(array.shape));
  readFileArray(array, values);
  return values;
}

/** Repeats an array along its axes of length 1 until it has `shape`, which has as many axes. */
export function expand(array: ShapedArray, shape: readonly number[], arena: Arena): Float64Array {
  const values = valuesOf(array, arena);
  const full = arena.float64(sizeOf(shape));
  const fill = (axis: number, from: number, to: number): void => {
    const given = sizeOf(array.shape.slice(axis));
    const wanted = sizeOf(shape.slice(axis));
    if (given === wanted) full.set(values.subarray(from, from + given), to);
    else if (given === 1) full.fill(values[from], to, to + wanted);
    else if (array.shape[axis] === 1) {
      fill(axis + 1, from, to);
      for (let done = wanted / shape[axis]; done < wanted; done *= 2) {
        full.copyWithin(to + done, to, to + Math.min(done, wanted - done));
      }
    } else {
      for (let i = 0; i < shape[axis]; i++) {
        fill(axis + 1, from + (i * given) / shape[axis], to + (i * wanted) / shape[axis]);
      }
    }
  };
  fill(0, 0, 0);
  return full;
}

/** An array that is still in its file is not looked at, and so does not count. */
export function isAllZero(array: ShapedArray): boolean {
  return 'data' in array && array.data.every((value) => value === 0);
}
