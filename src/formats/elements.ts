import type { FloatArray } from '../model/types.js';
import { viewOf } from './source.js';

type Getter = (view: DataView, at: number, isLittleEndian: boolean) => number;

function halfToNumber(bits: number): number {
  const sign = bits & 0x8000 ? -1 : 1;
  const exponent = (bits >> 10) & 31;
  const fraction = bits & 1023;
  if (exponent === 31) return fraction ? NaN : sign * Infinity;
  return sign * (exponent ? ((1024 + fraction) * (1 << exponent)) / 2 ** 25 : fraction * 2 ** -24);
}

const word = new DataView(new ArrayBuffer(4));

/** A bfloat16 is the upper half of a float32. */
function brainToNumber(bits: number): number {
  word.setUint16(0, bits);
  return word.getFloat32(0);
}

/** The types of number that binary files hold: the bytes of one, and how to read it. */
const ELEMENTS = {
  int8: [1, (view, at) => view.getInt8(at)],
  uint8: [1, (view, at) => view.getUint8(at)],
  int16: [2, (view, at, little) => view.getInt16(at, little)],
  uint16: [2, (view, at, little) => view.getUint16(at, little)],
  int32: [4, (view, at, little) => view.getInt32(at, little)],
  uint32: [4, (view, at, little) => view.getUint32(at, little)],
  int64: [8, (view, at, little) => Number(view.getBigInt64(at, little))],
  uint64: [8, (view, at, little) => Number(view.getBigUint64(at, little))],
  float16: [2, (view, at, little) => halfToNumber(view.getUint16(at, little))],
  bfloat16: [2, (view, at, little) => brainToNumber(view.getUint16(at, little))],
  float32: [4, (view, at, little) => view.getFloat32(at, little)],
  float64: [8, (view, at, little) => view.getFloat64(at, little)],
} satisfies Record<string, [number, Getter]>;

export type ElementType = keyof typeof ELEMENTS;

export function isElementType(name: string): name is ElementType {
  return Object.hasOwn(ELEMENTS, name);
}

export function elementBytes(type: ElementType): number {
  return ELEMENTS[type][0];
}

/** The bytes that one element takes once it is decoded. */
export function decodedBytes(type: ElementType): number {
  return type === 'float32' ? 4 : 8;
}

/** Every other number, from the first or the second: one part of interleaved complex numbers. */
export function everyOther(values: FloatArray, first: number): FloatArray {
  const part = values.slice(0, values.length / 2);
  for (let i = 0; i < part.length; i++) part[i] = values[2 * i + first];
  return part;
}

/** Turns packed numbers into floats. Aligned little-endian floats are not copied. */
export function decodeElements(bytes: Uint8Array, type: ElementType, isLittleEndian: boolean): FloatArray {
  const [size, get]: [number, Getter] = ELEMENTS[type];
  const count = Math.floor(bytes.length / size);
  const Floats = type === 'float32' ? Float32Array : Float64Array;
  if (isLittleEndian && (type === 'float32' || type === 'float64')) {
    const aligned = bytes.byteOffset % size ? new Uint8Array(bytes) : bytes;
    return new Floats(aligned.buffer as ArrayBuffer, aligned.byteOffset, count);
  }
  const view = viewOf(bytes);
  const values = new Floats(count);
  for (let i = 0; i < count; i++) values[i] = get(view, i * size, isLittleEndian);
  return values;
}
