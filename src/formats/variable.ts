import { type FloatTensor, type ShapedArray, sizeOf } from '../problem/arrays.js';
import type { FileArray } from '../problem/types.js';

/** Numbers in C order, whatever order the file kept them in. */
export interface Numbers extends FloatTensor {
  imaginary?: FloatTensor['data'];
}

interface Named {
  /** Empty in a format that holds one array without a name. */
  name: string;
  /** What it is, for people: `float32`, `text`, `a sparse matrix`. */
  type: string;
}

export interface NumericVariable extends Named {
  kind: 'real' | 'complex';
  shape: readonly number[];
  read(): Numbers;
  /** Where the solver can read it as it is. */
  inFile?: FileArray;
}

export interface TextVariable extends Named {
  kind: 'text';
  read(): string[];
}

/** Something that is listed by name and never read. */
export interface OtherVariable extends Named {
  kind: 'other';
}

/** One named thing in a file. Every reader lists these, and reads a variable's contents only when asked. */
export type Variable = NumericVariable | TextVariable | OtherVariable;

export function isNumeric(variable: Variable): variable is NumericVariable {
  return variable.kind === 'real' || variable.kind === 'complex';
}

/** A name without case or punctuation, so that `gap_db`, `gapDb` and `Gap (dB)` are one. */
export function plainName(name: string): string {
  return name.toLowerCase().replace(/[^\p{L}\p{N}]/gu, '');
}

/** Below this, an array is as cheap to keep in memory as to read again for each chunk. */
const SMALL_ARRAY = 2 ** 16;

/** A variable's real numbers as the solver takes them: left in their file if they are many, and ready for it. */
export function arrayOf(variable: NumericVariable): ShapedArray {
  return variable.inFile && sizeOf(variable.shape) > SMALL_ARRAY ? variable.inFile : variable.read();
}
