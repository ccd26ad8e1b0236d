// Level 4 of "MAT-File Format" by MathWorks: matrices one after another, with no signature.
import { elementBytes, type ElementType } from '../elements.js';
import { checkLimit, LIMITS } from '../limits.js';
import { damaged, latin1, sliceSource, type Source, viewOf } from '../source.js';
import type { Variable } from '../variable.js';
import { charRows, matrixVariable, SPARSE } from './matrix.js';

const HEADER_BYTES = 20;
const MOST_NAME_BYTES = 256;
const PRECISIONS: ElementType[] = ['float64', 'float32', 'int32', 'int16', 'uint16', 'uint8'];
const FORMS = ['numbers', 'text', 'sparse'] as const;

interface Header {
  isLittleEndian: boolean;
  type: ElementType;
  form: (typeof FORMS)[number];
  shape: number[];
  isComplex: boolean;
  nameBytes: number;
}

/** The digits of the first field give the byte order, a zero, the precision and the form. */
function headerAt(file: Source, offset: number): Header | undefined {
  if (offset + HEADER_BYTES > file.size) return undefined;
  const view = viewOf(file.read(offset, HEADER_BYTES));
  const isLittleEndian = view.getUint32(0, true) < 100;
  const [code, rows, columns, imaginary, nameBytes] = [0, 4, 8, 12, 16].map((at) => view.getUint32(at, isLittleEndian));
  const type = PRECISIONS[Math.floor(code / 10) - (isLittleEndian ? 0 : 100)];
  const form = FORMS[code % 10];
  if (!type || !form || imaginary > 1 || nameBytes < 1 || nameBytes > MOST_NAME_BYTES) return undefined;
  return { isLittleEndian, type, form, shape: [rows, columns], isComplex: imaginary === 1, nameBytes };
}

export function isMat4(file: Source): boolean {
  return headerAt(file, 0) !== undefined;
}

export function readMat4(file: Source): Variable[] {
  const variables: Variable[] = [];
  for (let at = 0; at < file.size;) {
    const header = headerAt(file, at);
    if (!header) throw damaged(`The matrix at byte ${at} has a broken header`);
    const { isLittleEndian, type, form, shape, isComplex, nameBytes } = header;
    const name = latin1(file.read(at + HEADER_BYTES, nameBytes - 1));
    const start = at + HEADER_BYTES + nameBytes;
    const size = shape[0] * shape[1] * elementBytes(type);
    const parts = (isComplex ? [0, size] : [0]).map((skip) => ({ type, body: sliceSource(file, start + skip, size) }));
    at = start + parts.length * size;
    const matrix = matrixVariable(
      { name, kind: isComplex ? 'complex' : 'real', type, shape },
      () => parts,
      isLittleEndian,
    );
    const readText = (): string[] => {
      checkLimit('bytes of text in one array', shape[0] * shape[1], LIMITS.arrayTextBytes);
      checkLimit('texts in one array', shape[0], LIMITS.texts);
      const { data } = matrix.read();
      const row = (i: number): string => charRows(data.subarray(i * shape[1], (i + 1) * shape[1]), 1)[0];
      return Array.from({ length: size > 0 ? shape[0] : 1 }, (_, i) => row(i));
    };
    if (form === 'sparse') variables.push({ name, ...SPARSE });
    else variables.push(form === 'text' ? { name, kind: 'text', type: 'text', read: readText } : matrix);
    checkLimit('variables', variables.length, LIMITS.variables);
  }
  return variables;
}
