import type { ShapedArray } from '../../model/arrays.js';
import { checkArraySize } from '../limits.js';
import { movesData, transpose } from '../transpose.js';
import { arrayOf, type NumericVariable } from '../variable.js';
import type { Convert } from './units.js';

/** Takes an array as having `lengths`, puts those axes in `order`, and calls the result `shape`. */
export interface Arrangement {
  lengths: readonly number[];
  order: readonly number[];
  shape: readonly number[];
}

/** A variable in the solver's order and unit. One that has both already is left in its file. */
export function arrange(variable: NumericVariable, arrangement: Arrangement, convert?: Convert): ShapedArray {
  const { lengths, order, shape } = arrangement;
  if (!convert && !movesData(lengths, order)) {
    const array = arrayOf(variable);
    return 'data' in array ? { shape, data: array.data } : { ...array, shape };
  }
  if (convert) checkArraySize(variable.name || 'The array', variable.shape, 8);
  const { data, imaginary, isGiven } = variable.read();
  // Squares and powers of ten pass the range of float32.
  const converted = convert ? new Float64Array(data.length) : data;
  for (let i = 0; convert && i < data.length; i++) {
    if (isGiven?.[i] !== 0) converted[i] = convert(data[i]) + (imaginary ? convert(imaginary[i]) : 0);
  }
  return { shape, data: transpose({ shape: lengths, data: converted }, order).data };
}
