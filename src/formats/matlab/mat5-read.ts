// Level 5 of "MAT-File Format" by MathWorks, which MATLAB writes with -v6 and, compressed, with -v7.
import { formatShape, sizeOf } from '../../model/arrays.js';
import { testsAtOpening } from '../checksums.js';
import { decodeElements, elementBytes, type ElementType, isElementType } from '../elements.js';
import { checkLimit, checkNesting, LIMITS } from '../limits.js';
import { damaged, latin1, type Source, viewOf, type Zlib } from '../source.js';
import type { Variable } from '../variable.js';
import { type Element, elementAt, unpackElement } from './mat5-elements.js';
import { CLASSES, HEADER_BYTES, TYPES } from './mat5-layout.js';
import { CELLS, charRows, matrixVariable, type Part, SPARSE, STRUCTS } from './matrix.js';

const COMPLEX_FLAG = 0x800;
const MOST_NAME_BYTES = 4096;
/** Listing a compressed struct unpacks it. Past this many bytes in all, it is unpacked again if it is read. */
const MOST_KEPT_BYTES = 2 ** 27;
const NUMERIC_CLASSES = 'double single int8 uint8 int16 uint16 int32 uint32 int64 uint64'.split(' ');
const TYPE_NAMES = new Map(Object.entries(TYPES).map(([name, code]) => [code, name]));
const TEXT_TYPES: Record<string, ElementType> = { utf16: 'uint16', utf32: 'uint32' };

interface Matrix {
  name: string;
  arrayClass: number;
  isComplex: boolean;
  shape: number[];
  isLittleEndian: boolean;
  /** The elements after the name. */
  contents(): Generator<Element, never>;
}

function* elementsOf(body: Source, start: number, isLittleEndian: boolean): Generator<Element, never> {
  for (let at = start; ;) {
    const element = elementAt(body, at, isLittleEndian);
    yield element;
    at = element.next;
  }
}

function nameOf(bytes: Uint8Array): string {
  return new TextDecoder().decode(bytes).split('\0', 1)[0];
}

function openMatrix({ type, body }: Element, isLittleEndian: boolean): Matrix {
  if (type !== TYPES.matrix) throw damaged('A variable is not an array');
  const elements = elementsOf(body, 0, isLittleEndian);
  const contentsAt = (start: number) => () => elementsOf(body, start, isLittleEndian);
  // An empty field or cell has no header at all.
  if (body.size === 0) {
    return {
      name: '',
      arrayClass: CLASSES.double,
      isComplex: false,
      shape: [0, 0],
      isLittleEndian,
      contents: contentsAt(0),
    };
  }
  const flags = viewOf(elements.next().value.body.read(0, 4)).getUint32(0, isLittleEndian);
  const arrayClass = flags & 255;
  const lengths = arrayClass === CLASSES.opaque ? undefined : elements.next().value.body;
  checkLimit('axes in one array', Math.floor((lengths?.size ?? 0) / 4), LIMITS.axes);
  const shape = lengths ? Array.from(decodeElements(lengths.read(0, lengths.size), 'uint32', isLittleEndian)) : [];
  if (lengths && shape.length === 0) throw damaged('A variable has no shape');
  const { body: name, next } = elements.next().value;
  checkLimit('bytes in a name', name.size, MOST_NAME_BYTES);
  const isComplex = (flags & COMPLEX_FLAG) !== 0;
  return {
    name: nameOf(name.read(0, name.size)),
    arrayClass,
    isComplex,
    shape,
    isLittleEndian,
    contents: contentsAt(next),
  };
}

function partOf({ name, shape }: Matrix, { type: code, body }: Element): Part {
  const typeName = TYPE_NAMES.get(code) ?? '';
  const type = TEXT_TYPES[typeName] ?? typeName;
  if (!isElementType(type)) throw damaged(`${name} has numbers of no known type`);
  const claimed = sizeOf(shape) * elementBytes(type);
  if (claimed === body.size) return { type, body };
  throw damaged(`${name} has shape ${formatShape(shape)}, which takes ${claimed} bytes, but it holds ${body.size}`);
}

function numericVariable(matrix: Matrix, type: string): Variable {
  const { name, shape, isComplex, isLittleEndian } = matrix;
  const contents = matrix.contents();
  const parts = sizeOf(shape) > 0 ? [partOf(matrix, contents.next().value)] : [];
  if (parts.length === 0) return { name, kind: 'real', type, shape, read: () => ({ shape, data: new Float64Array() }) };
  const readParts = (): Part[] => {
    // The tag of the imaginary part lies deep in the stream, so it waits until the numbers are read.
    if (isComplex && parts.length === 1) parts.push(partOf(matrix, contents.next().value));
    return parts;
  };
  return matrixVariable({ name, kind: isComplex ? 'complex' : 'real', type, shape }, readParts, isLittleEndian);
}

function readChars(matrix: Matrix): string[] {
  if (sizeOf(matrix.shape) === 0) return [''];
  const element = matrix.contents().next().value;
  checkLimit('bytes of text in one array', element.body.size, LIMITS.arrayTextBytes);
  const bytes = element.body.read(0, element.body.size);
  if (element.type !== TYPES.utf8) {
    return charRows(decodeElements(bytes, partOf(matrix, element).type, matrix.isLittleEndian), matrix.shape[0]);
  }
  const letters = new TextDecoder().decode(bytes).split('');
  return charRows(
    letters.map((letter) => letter.charCodeAt(0)),
    matrix.shape[0],
  );
}

/** A cell array counts as text if its first cell is. */
function cellVariable(matrix: Matrix): Variable {
  const { name, shape, isLittleEndian } = matrix;
  const count = sizeOf(shape);
  const nextCell = (cells: Generator<Element, never>): Matrix => openMatrix(cells.next().value, isLittleEndian);
  if (count === 0 || nextCell(matrix.contents()).arrayClass !== CLASSES.char) return { name, ...CELLS };
  const read = (): string[] => {
    checkLimit('texts in one array', count, LIMITS.texts);
    const cells = matrix.contents();
    const texts: string[] = [];
    for (let characters = 0; texts.length < count;) {
      const cell = nextCell(cells);
      if (cell.arrayClass === CLASSES.char) characters += sizeOf(cell.shape);
      checkLimit('bytes of text in one array', characters, LIMITS.arrayTextBytes);
      texts.push(cell.arrayClass === CLASSES.char ? readChars(cell).join(' ') : '');
    }
    return texts;
  };
  return { name, kind: 'text', type: 'text', read };
}

function* structFields(struct: Matrix, depth: number): Generator<Variable> {
  checkNesting(depth);
  const contents = struct.contents();
  const width = viewOf(contents.next().value.body.read(0, 4)).getUint32(0, struct.isLittleEndian);
  const names = contents.next().value.body;
  if (names.size > 0 && (width === 0 || width > MOST_NAME_BYTES))
    throw damaged(`${struct.name} has broken field names`);
  // A struct without fields lists nothing, so it is counted as a variable of its own.
  if (names.size === 0) yield { name: struct.name, kind: 'other', type: 'an empty struct' };
  for (let at = 0; at < names.size; at += width) {
    const leaf = nameOf(names.read(at, width));
    const field = openMatrix(contents.next().value, struct.isLittleEndian);
    for (const variable of variablesOf({ ...field, name: `${struct.name}.${leaf}` }, depth))
      yield { leaf, ...variable };
  }
}

function* variablesOf(matrix: Matrix, depth: number): Generator<Variable> {
  const { name, arrayClass, shape } = matrix;
  const numericClass = NUMERIC_CLASSES[arrayClass - CLASSES.double];
  if (numericClass) yield numericVariable(matrix, numericClass);
  else if (arrayClass === CLASSES.char) yield { name, kind: 'text', type: 'text', read: () => readChars(matrix) };
  else if (arrayClass === CLASSES.cell) yield cellVariable(matrix);
  else if (arrayClass === CLASSES.sparse) yield { name, ...SPARSE };
  else if (arrayClass !== CLASSES.struct) yield { name, kind: 'other', type: 'a MATLAB object' };
  else if (sizeOf(shape) === 1) yield* structFields(matrix, depth + 1);
  else yield { name, ...STRUCTS };
}

/** Lists the variables of a file. The fields of a struct `s` are listed as `s.field`. */
export function readMat5(file: Source, zlib: Zlib, verifiesAll = false): Variable[] {
  const isTestedNow = testsAtOpening(verifiesAll);
  const isLittleEndian = latin1(file.read(HEADER_BYTES - 2, 2)) === 'IM';
  const variables: Variable[] = [];
  for (let at = HEADER_BYTES, count = 1, listedBytes = 0; at < file.size; count++) {
    const element = elementAt(file, at, isLittleEndian);
    const unpacked =
      element.type === TYPES.compressed ? unpackElement(element, isLittleEndian, zlib, isTestedNow) : undefined;
    const matrix = openMatrix(unpacked ?? element, isLittleEndian);
    checkLimit('variables', count, LIMITS.variables);
    // MATLAB keeps the insides of its objects in a last variable with no name.
    for (const variable of matrix.name ? variablesOf(matrix, 0) : []) {
      checkLimit('variables', variables.push(variable), LIMITS.variables);
    }
    if (unpacked && (listedBytes += unpacked.body.size) > MOST_KEPT_BYTES) unpacked.forget();
    at = element.next;
  }
  return variables;
}
