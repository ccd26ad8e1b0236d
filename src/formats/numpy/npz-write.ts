import { sizeOf } from '../../model/arrays.js';
import type { FloatArray } from '../../model/types.js';
import { bytesOf, type Sink, type Zlib } from '../source.js';
import { npyHeader } from './npy.js';
import { createZipWriter } from './zip-write.js';

const DESCRS = { float32: '<f4', float64: '<f8', uint32: '<u4', int32: '<i4' };

type Append<Values> = (values: Values) => void;

export interface NpzWriter {
  /** Adds an array, and returns what fills it in C order, in as many parts as suit the caller. */
  numbers(
    name: string,
    type: keyof typeof DESCRS,
    shape: readonly number[],
  ): Append<FloatArray | Uint32Array | Int32Array>;
  /** Likewise for strings of at most `width` characters. */
  text(name: string, width: number, shape: readonly number[]): Append<readonly string[]>;
  /** Adds a whole number or some text, all at once. */
  whole(name: string, value: number | string | readonly string[]): void;
  finish(): void;
}

function toUtf32(strings: readonly string[], width: number): Uint32Array {
  const codes = new Uint32Array(strings.length * width);
  strings.forEach((text, i) => {
    let at = i * width;
    for (const letter of text) codes[at++] = letter.codePointAt(0) ?? 0;
  });
  return codes;
}

export function createNpzWriter(sink: Sink, zlib: Zlib): NpzWriter {
  const zip = createZipWriter(sink, zlib);
  const add = (name: string, descr: string, shape: readonly number[], bytesEach: number): Append<ArrayBufferView> => {
    const header = npyHeader(descr, shape);
    const append = zip.reserve(`${name}.npy`, header.length + sizeOf(shape) * bytesEach);
    append(header);
    return (values) => append(bytesOf(values));
  };
  const numbers: NpzWriter['numbers'] = (name, type, shape) =>
    add(name, DESCRS[type], shape, type === 'float64' ? 8 : 4);
  const text: NpzWriter['text'] = (name, width, shape) => {
    const append = add(name, `<U${width}`, shape, 4 * width);
    return (strings) => append(toUtf32(strings, width));
  };
  const whole: NpzWriter['whole'] = (name, value) => {
    if (typeof value === 'number') return numbers(name, 'uint32', [])(Uint32Array.of(value));
    const strings = [value].flat();
    const width = strings.reduce((most, { length }) => Math.max(most, length), 1);
    text(name, width, typeof value === 'string' ? [] : [strings.length])(strings);
  };
  return { numbers, text, whole, finish: zip.finish };
}
