// NumPy's array format, versions 1 to 3, as numpy.lib.format describes it.
import { formatShape, sizeOf } from '../../model/arrays.js';
import { InputError } from '../../model/errors.js';
import {
  decodedBytes,
  decodeElements,
  elementBytes,
  type ElementType,
  everyOther,
  isElementType,
} from '../elements.js';
import { checkArraySize, checkLimit, LIMITS } from '../limits.js';
import { damaged, joinBytes, latin1, sliceSource, type Source, viewOf } from '../source.js';
import { fromColumnMajor, movesData } from '../transpose.js';
import type { NumericVariable, TextVariable, Variable } from '../variable.js';

export const NPY_SIGNATURE = '\x93NUMPY';
const MOST_HEADER_BYTES = 2 ** 16;
const KINDS: Record<string, string> = { b: 'uint', u: 'uint', i: 'int', f: 'float', c: 'float' };

interface Header {
  /** NumPy's type string, such as `<f8`. Empty for a record type. */
  descr: string;
  isColumnMajor: boolean;
  shape: number[];
  /** What follows the header. */
  body: Source;
}

/** The header is a Python literal. It is matched as text, and never evaluated. */
function readHeader(label: string, source: Source): Header {
  const start = source.read(0, 12);
  if (!latin1(start).startsWith(NPY_SIGNATURE)) throw damaged(`${label} is not a NumPy array`);
  const version = start[6];
  if (version < 1 || version > 3) throw new InputError(`${label} is in NPY version ${version}. fipdb reads 1 to 3.`);
  const [offset, length] =
    version === 1 ? [10, viewOf(start).getUint16(8, true)] : [12, viewOf(start).getUint32(8, true)];
  checkLimit('bytes in a header', length, MOST_HEADER_BYTES);
  const text = latin1(source.read(offset, length));
  const descr = /['"]descr['"]: *(?:['"]([^'"]+)['"]|\[)/.exec(text);
  const order = /['"]fortran_order['"]: *(True|False)/.exec(text);
  const lengths = /['"]shape['"]: *\(([\dL, ]*)\)/.exec(text)?.[1].match(/[^, ]+|^$/g);
  const shape = lengths?.filter(Boolean).map((digits) => Number(digits.replace(/L$/, '')));
  if (!descr || !order || !shape?.every(Number.isSafeInteger)) throw damaged(`${label} has a broken header`);
  checkLimit('axes in one array', shape.length, LIMITS.axes);
  const body = sliceSource(source, offset + length, source.size - offset - length);
  return { descr: descr[1] ?? '', isColumnMajor: order[1] === 'True', shape, body };
}

function checkBody(label: string, { shape, body }: Header, bytesEach: number): void {
  const claimed = sizeOf(shape) * bytesEach;
  if (claimed === body.size) return;
  throw damaged(`${label} has shape ${formatShape(shape)}, which takes ${claimed} bytes, but it holds ${body.size}`);
}

function numericVariable(name: string, header: Header, type: ElementType): NumericVariable {
  const { descr, isColumnMajor, shape, body } = header;
  const { place } = body;
  const isComplex = descr[1] === 'c';
  const isLittleEndian = descr[0] !== '>';
  const parts = isComplex ? 2 : 1;
  checkBody(name || 'The array', header, parts * elementBytes(type));
  const isInOrder = !isColumnMajor || !movesData(shape, shape.map((_, axis) => axis).reverse());
  const isReady = isLittleEndian && isInOrder && !isComplex && (type === 'float32' || type === 'float64');
  return {
    name,
    kind: isComplex ? 'complex' : 'real',
    type: isComplex ? `complex${16 * elementBytes(type)}` : type,
    shape,
    inFile: isReady && place ? { shape, precision: type, fd: place.fd, byteOffset: place.byteOffset } : undefined,
    read() {
      checkArraySize(name || 'The array', shape, parts * decodedBytes(type));
      const values = decodeElements(body.read(0, body.size), type, isLittleEndian);
      const part = (which: number): typeof values => {
        const own = isComplex ? everyOther(values, which) : values;
        return isColumnMajor ? fromColumnMajor(shape, own) : own;
      };
      return { shape, data: part(0), imaginary: isComplex ? part(1) : undefined };
    },
  };
}

function textVariable(name: string, header: Header, width: number): TextVariable {
  const { descr, shape, body } = header;
  const isUnicode = descr[1] === 'U';
  const bytesEach = width * (isUnicode ? 4 : 1);
  checkBody(name || 'The array', header, bytesEach);
  const decode = (bytes: Uint8Array): string => {
    checkLimit('bytes in one text', bytes.length, LIMITS.arrayTextBytes);
    if (!isUnicode) return new TextDecoder().decode(bytes);
    const codes = decodeElements(bytes, 'uint32', descr[0] !== '>');
    return Array.from(codes, (code) => String.fromCodePoint(code > 0x10ffff ? 0xfffd : code)).join('');
  };
  return {
    name,
    kind: 'text',
    type: 'text',
    read() {
      checkLimit('bytes of text in one array', body.size, LIMITS.textBytes);
      checkLimit('texts in one array', sizeOf(shape), LIMITS.texts);
      const bytes = body.read(0, body.size);
      return Array.from(
        { length: sizeOf(shape) },
        (_, i) => decode(bytes.subarray(i * bytesEach, (i + 1) * bytesEach)).split('\0', 1)[0],
      );
    },
  };
}

export function readNpy(name: string, source: Source): Variable {
  const header = readHeader(name || 'The array', source);
  const [, kind, size] = /^[<>|=]([a-zA-Z])(\d*)$/.exec(header.descr) ?? [];
  const type = `${KINDS[kind]}${Number(size) * (kind === 'c' ? 4 : 8)}`;
  if (isElementType(type)) return numericVariable(name, header, type);
  if ((kind === 'U' || kind === 'S') && Number(size) > 0) return textVariable(name, header, Number(size));
  if (kind === 'O')
    return { name, kind: 'other', type: 'pickled Python objects, which fipdb never evaluates', mayHoldArrays: true };
  return { name, kind: 'other', type: header.descr ? `of NumPy type ${header.descr}` : 'a record array' };
}

/** The header of a C-order array, padded as NumPy pads it. */
export function npyHeader(descr: string, shape: readonly number[]): Uint8Array {
  const lengths = `${shape.join(', ')}${shape.length === 1 ? ',' : ''}`;
  const literal = `{'descr': '${descr}', 'fortran_order': False, 'shape': (${lengths}), }`;
  const text = `${literal.padEnd(Math.ceil((literal.length + 11) / 64) * 64 - 11)}\n`;
  const signature = Array.from(NPY_SIGNATURE, (letter) => letter.charCodeAt(0));
  const start = Uint8Array.of(...signature, 1, 0, text.length & 255, text.length >> 8);
  return joinBytes([start, new TextEncoder().encode(text)]);
}
