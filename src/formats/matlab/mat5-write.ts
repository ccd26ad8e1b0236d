import { bytesOf, joinBytes, type Sink } from '../source.js';
import { CLASSES, HEADER_BYTES, TYPES } from './mat5-layout.js';

/** MATLAB loads no larger variable from a version 5 file. */
export const MOST_VARIABLE_BYTES = 2 ** 31 - 1024;

/** Numbers in column-major order, a scalar, a string, or a cell array of strings. */
export type MatValue = { shape: number[]; columnMajor: Float64Array } | number | string | readonly string[];

function element(type: number, parts: Uint8Array[]): Uint8Array[] {
  const size = parts.reduce((sum, part) => sum + part.length, 0);
  return [bytesOf(Uint32Array.of(type, size)), ...parts, new Uint8Array(-size & 7)];
}

function array(name: string, arrayClass: number, shape: number[], contents: Uint8Array[]): Uint8Array[] {
  return element(TYPES.matrix, [
    ...element(TYPES.uint32, [bytesOf(Uint32Array.of(arrayClass, 0))]),
    ...element(TYPES.int32, [bytesOf(Int32Array.from(shape.length === 1 ? [shape[0], 1] : shape))]),
    ...element(TYPES.int8, [new TextEncoder().encode(name)]),
    ...contents,
  ]);
}

function encode(name: string, value: MatValue): Uint8Array[] {
  if (typeof value === 'number') return encode(name, { shape: [1], columnMajor: Float64Array.of(value) });
  if (typeof value === 'string') {
    // MATLAB counts UTF-16 units and SciPy characters, so only those that take one unit suit both.
    const text = value.replace(/[\u{10000}-\u{10ffff}]|\p{Cs}/gu, '\ufffd');
    const units = Uint16Array.from(text, (letter) => letter.charCodeAt(0));
    return array(name, CLASSES.char, [text ? 1 : 0, text.length], element(TYPES.utf16, [bytesOf(units)]));
  }
  if ('shape' in value) {
    return array(name, CLASSES.double, value.shape, element(TYPES.float64, [bytesOf(value.columnMajor)]));
  }
  return array(name, CLASSES.cell, [value.length], [joinBytes(value.flatMap((text) => encode('', text)))]);
}

/** Writes a little-endian MAT file of version 5. */
export function writeMat5(sink: Sink, variables: Record<string, MatValue>): void {
  const title = 'MATLAB 5.0 MAT-file, written by fipdb'.padEnd(HEADER_BYTES - 4);
  const header = new TextEncoder().encode(`${title}\x00\x01IM`);
  let position = 0;
  for (const part of [header, ...Object.entries(variables).flatMap(([name, value]) => encode(name, value))]) {
    sink(part, position);
    position += part.length;
  }
}
