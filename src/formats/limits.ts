import { formatShape, sizeOf } from '../model/arrays.js';
import { InputError } from '../model/errors.js';

/** What a file may ask for. docs/formats.md states the same figures. */
export const LIMITS = {
  axes: 32,
  scenarios: 1e9,
  tones: 2 ** 22,
  users: 2 ** 14,
  /** Arrays, or members of an archive. */
  variables: 10_000,
  /** Levels of lists, objects, structs or groups. */
  nesting: 32,
  /** One array, once it is unpacked and converted. An array that stays in its file has no limit. */
  arrayBytes: 2 ** 32 - 1,
  textBytes: 2 ** 28,
  /** One array of text inside a MAT or HDF5 file. */
  arrayTextBytes: 2 ** 24,
  /** The strings of one array of text, in any format. */
  texts: 2 ** 23,
  nameCharacters: 2 ** 10,
  /** Of a JSON text. A list, a string, an object or a key takes many times the room of its text once it is parsed. */
  json: { values: 2 ** 26, 'lists and strings': 2 ** 24, 'objects and keys': 2 ** 18 },
  measurementCharacters: 2 ** 23,
  /** Of a table in long form, where each is a variable that takes a pass over the rows. */
  longFormColumns: 2 ** 10,
  /** Of a table. */
  cells: 2 ** 25,
  columns: 2 ** 17,
  lineCharacters: 2 ** 22,
};

export function checkLimit(what: string, count: number, most: number): void {
  if (count > most) throw new InputError(`The file has ${count} ${what}, and the limit is ${most}.`);
}

export function checkNesting(depth: number): void {
  if (depth > LIMITS.nesting)
    throw new InputError(`The file nests more than ${LIMITS.nesting} levels deep, the limit.`);
}

/** Refuses an array that is too large to hold in memory. Call it before allocating. */
export function checkArraySize(name: string, shape: readonly number[], bytesEach: number): void {
  const bytes = sizeOf(shape) * bytesEach;
  if (bytes <= LIMITS.arrayBytes) return;
  throw new InputError(
    `${name} ${formatShape(shape)} would take ${(bytes / 2 ** 30).toFixed(1)} GiB of memory, and the limit is 4 GiB. ` +
      'Split the batch, or save linear gains as C-order floats with numpy.savez, which are read as they are needed.',
  );
}
