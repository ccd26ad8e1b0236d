// Hugging Face's safetensors: the length of a JSON header in 8 bytes, the header, and little-endian arrays in C order.
import { formatShape, sizeOf } from '../model/arrays.js';
import { decodedBytes, decodeElements, elementBytes, isElementType } from './elements.js';
import { isObject, parseJson } from './json-text.js';
import { checkArraySize, checkLimit, LIMITS } from './limits.js';
import { damaged, sliceSource, type Source, viewOf } from './source.js';
import type { Variable } from './variable.js';

const LENGTH_BYTES = 8;
const KINDS: Record<string, string> = { F: 'float', BF: 'bfloat', I: 'int', U: 'uint' };

function isCounts(value: unknown): value is number[] {
  return Array.isArray(value) && value.every((count) => Number.isSafeInteger(count) && count >= 0);
}

function tensorVariable(name: string, entry: unknown, data: Source): Variable {
  const { dtype, shape, data_offsets: offsets } = isObject(entry) ? entry : ({} as Record<string, unknown>);
  if (typeof dtype !== 'string' || !isCounts(shape) || !isCounts(offsets)) throw damaged(`${name} has a broken header`);
  checkLimit('axes in one array', shape.length, LIMITS.axes);
  const type = dtype === 'BOOL' ? 'uint8' : dtype.replace(/^[A-Z]+/, (kind) => KINDS[kind]);
  if (!isElementType(type)) return { name, kind: 'other', type: `of type ${dtype}`, mayHoldArrays: true };
  const body = sliceSource(data, offsets[0], offsets[1] - offsets[0]);
  if (body.size !== sizeOf(shape) * elementBytes(type))
    throw damaged(`${name} has shape ${formatShape(shape)}, but ${body.size} bytes`);
  const { place } = body;
  const isReady = place && (type === 'float32' || type === 'float64');
  return {
    name,
    kind: 'real',
    type,
    shape,
    isBatchFirst: true,
    inFile: isReady ? { shape, precision: type, fd: place.fd, byteOffset: place.byteOffset } : undefined,
    read() {
      checkArraySize(name, shape, decodedBytes(type));
      return { shape, data: decodeElements(body.read(0, body.size), type, true) };
    },
  };
}

export function readSafetensors(file: Source): Variable[] {
  const length = viewOf(file.read(0, LENGTH_BYTES)).getUint32(0, true);
  checkLimit('bytes in a header', length, LIMITS.arrayTextBytes);
  const header = parseJson(new TextDecoder().decode(file.read(LENGTH_BYTES, length))) as object;
  const data = sliceSource(file, LENGTH_BYTES + length, file.size - LENGTH_BYTES - length);
  return Object.entries(header)
    .filter(([name]) => name !== '__metadata__')
    .map(([name, entry]) => tensorVariable(name, entry, data));
}
