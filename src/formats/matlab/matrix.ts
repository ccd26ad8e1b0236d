// What the three MAT formats share.
import { decodedBytes, decodeElements, type ElementType } from '../elements.js';
import { checkArraySize, checkLimit, LIMITS } from '../limits.js';
import type { Source } from '../source.js';
import { fromColumnMajor } from '../transpose.js';
import type { NumericVariable, OtherVariable } from '../variable.js';

function container(type: string): Omit<OtherVariable, 'name'> {
  return { kind: 'other', type, mayHoldArrays: true };
}

export const SPARSE = container('a sparse matrix; save it with full()');
export const CELLS = container('a cell array; join it into one array with cat()');
export const STRUCTS = container('an array of structs; join a field into one array with cat()');

/** The real or the imaginary part of a matrix. MATLAB often stores doubles as smaller integers. */
export interface Part {
  type: ElementType;
  body: Source;
}

/** A matrix in column-major order. `parts` is called only when the numbers are wanted. */
export function matrixVariable(
  head: Pick<NumericVariable, 'name' | 'kind' | 'type' | 'shape'>,
  parts: () => Part[],
  isLittleEndian: boolean,
): NumericVariable {
  const { name, kind, shape } = head;
  return {
    ...head,
    isColumnMajor: true,
    read() {
      checkArraySize(
        name,
        shape,
        (kind === 'complex' ? 2 : 1) * decodedBytes(head.type === 'single' ? 'float32' : 'float64'),
      );
      const [data, imaginary] = parts().map(({ type, body }) =>
        fromColumnMajor(shape, decodeElements(body.read(0, body.size), type, isLittleEndian)),
      );
      return { shape, data, imaginary };
    },
  };
}

/** The rows of a character matrix, from its UTF-16 units in column-major order, without their padding. */
export function charRows(units: ArrayLike<number>, rows: number): string[] {
  checkLimit('rows of text in one array', rows, LIMITS.tones);
  const texts = Array<string>(Math.max(1, rows)).fill('');
  for (let i = 0; i < units.length; i++) texts[i % texts.length] += String.fromCharCode(units[i]);
  return texts.map((text) => text.trimEnd());
}
