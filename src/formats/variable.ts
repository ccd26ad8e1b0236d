import { type FloatTensor, formatShape, type ShapedArray, sizeOf } from '../model/arrays.js';
import type { FileArray } from '../model/types.js';

/** Numbers in C order, whatever order the file kept them in. */
export interface Numbers extends FloatTensor {
  imaginary?: FloatTensor['data'];
  /** 0 for each entry that the file leaves out, which is zero in whatever unit the others are. */
  isGiven?: Uint8Array;
}

interface Named {
  /** Empty in a format that holds one array without a name. */
  name: string;
  /** The last part of `name`, for a variable inside a struct, group or object. */
  leaf?: string;
  /** What it is, for people: `float32`, `text`, `a sparse matrix`. */
  type: string;
}

export interface NumericVariable extends Named {
  kind: 'real' | 'complex';
  shape: readonly number[];
  read(): Numbers;
  /** Where the solver can read it as it is. */
  inFile?: FileArray;
  /** The reader knew what each axis counts, and gives them in the order of a problem's arrays. */
  isArranged?: boolean;
  /** The program that saved it varies the first axis fastest when it reshapes an array, as MATLAB does. */
  isColumnMajor?: boolean;
  /** Its format is for machine learning, where a first axis counts samples. */
  isBatchFirst?: boolean;
  /** The unit of gains that the format itself fixes. */
  gainUnit?: string;
}

export interface TextVariable extends Named {
  kind: 'text';
  read(): string[];
}

/** Something that is listed by name and never read. */
export interface OtherVariable extends Named {
  kind: 'other';
  /** Such as a sparse matrix or a cell array, which could be the gains in a form that is not read. */
  mayHoldArrays?: boolean;
}

/** One named thing in a file. Every reader lists these, and reads a variable's contents only when asked. */
export type Variable = NumericVariable | TextVariable | OtherVariable;

export function isNumeric(variable: Variable): variable is NumericVariable {
  return variable.kind === 'real' || variable.kind === 'complex';
}

/** A variable's name, shape and type, for messages. */
export function describe(variable: Variable): string {
  const name = variable.name || 'the array';
  return isNumeric(variable) ? `${name} ${formatShape(variable.shape)}` : `${name} (${variable.type})`;
}

const MOST_LISTED = 12;

export function listOf(items: string[]): string {
  const rest = items.length > MOST_LISTED ? ` and ${items.length - MOST_LISTED} more` : '';
  return items.slice(0, MOST_LISTED).join(', ') + rest;
}

/** Hears what a reader assumed or ignored, a sentence or two at a time. */
export type Note = (message: string) => void;

/** Patterns with Unicode's classes take milliseconds to compile, so most names get simpler ones. */
function isAscii(name: string): boolean {
  return /^[ -~]*$/.test(name);
}

/** A name without case or punctuation, so that `gap_db`, `gapDb` and `Gap (dB)` are one. */
export function plainName(name: string): string {
  return name.toLowerCase().replace(isAscii(name) ? /[^a-z0-9]/g : /[^\p{L}\p{N}]/gu, '');
}

/** The words of a name in lower case, however it joins them: `H_dB`, `pathLoss` and `path loss` each have two. */
export function wordsOf(name: string): string[] {
  const [joint, word] = isAscii(name)
    ? [/([a-z])(?=[A-Z])/g, /[a-z]+|\d+/g]
    : [/(\p{Ll})(?=\p{Lu})/gu, /\p{L}+|\p{N}+/gu];
  return name.replace(/dB/g, ' db').replace(joint, '$1 ').toLowerCase().match(word) ?? [];
}

/** Below this, an array is as cheap to keep in memory as to read again for each chunk. */
const SMALL_ARRAY = 2 ** 16;

/** A variable's real numbers as the solver takes them: left in their file if they are many, and ready for it. */
export function arrayOf(variable: NumericVariable): ShapedArray {
  return variable.inFile && sizeOf(variable.shape) > SMALL_ARRAY ? variable.inFile : variable.read();
}

export type SavedArray = FloatTensor | { shape: readonly number[]; data: Int32Array };

/** What a writer is to put in a file. */
export type SavedMembers = [name: string, value: SavedArray | string | readonly string[]][];
