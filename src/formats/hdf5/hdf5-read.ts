// HDF5 files, and MAT files of version 7.3 and Octave's -hdf5 files, which are HDF5 with each array's axes reversed.
import { Dataset, Group, type Metadata, type Reference } from 'h5wasm';
import { formatShape, sizeOf } from '../../model/arrays.js';
import { decodedBytes, decodeElements, type ElementType, everyOther, isElementType } from '../elements.js';
import { MOST_RATIO } from '../inflate.js';
import { checkArraySize, checkLimit, checkNesting, LIMITS } from '../limits.js';
import { CELLS, charRows, SPARSE } from '../matlab/matrix.js';
import { damaged, type Source } from '../source.js';
import { fromColumnMajor } from '../transpose.js';
import { type Note, type Numbers, plainName, type Variable } from '../variable.js';
import { datasetBytes, guarded, openHdf5 } from './library.js';
import { octaveValue, specialVariable } from './octave.js';

/** HDF5's classes of type. */
const [INTEGER, FLOAT, STRING, REFERENCE, ENUM, COMPLEX] = [0, 1, 3, 7, 8, 11];
/** A dataset that was never written takes no room in its file, which is believed up to this size. */
const UNSTORED_BYTES = 2 ** 20;
const MATLAB_NUMBERS = /^(double|single|logical|u?int\d+)$/;

function attribute(owner: Dataset | Group, name: string): string | undefined {
  return owner.attrs[name]?.value?.toString();
}

function elementTypeOf({ type, size, signed }: Metadata): ElementType | undefined {
  const kind = type === FLOAT ? 'float' : (type === INTEGER || type === ENUM) && (signed ? 'int' : 'uint');
  const name = `${kind}${8 * size}`;
  return isElementType(name) ? name : undefined;
}

/** The type of each part of a complex number, which most programs store as a record of two fields. */
function complexPartOf(metadata: Metadata): ElementType | undefined {
  if (metadata.type === COMPLEX) return elementTypeOf({ ...metadata, type: FLOAT, size: metadata.size / 2 });
  const fields = metadata.compound_type?.members ?? [];
  if (!/^r(e|eal)?,i(m|mag)?$/i.test(fields.map(({ name }) => name).join())) return undefined;
  const [real, imaginary] = fields.map(elementTypeOf);
  const isPacked = fields[1].offset === fields[0].size && metadata.size === 2 * fields[0].size;
  return isPacked && real === imaginary ? real : undefined;
}

function checkClaim(name: string, dataset: Dataset, file: Source): void {
  const shape = dataset.shape ?? [];
  const claimed = sizeOf(shape) * dataset.metadata.size;
  if (claimed <= Math.max(UNSTORED_BYTES, file.size * (dataset.filters.length > 0 ? MOST_RATIO : 1))) return;
  throw damaged(`${name} has shape ${formatShape(shape)}, which takes ${claimed} bytes, in a file of ${file.size}`);
}

function numericVariable(name: string, dataset: Dataset, element: ElementType, isMatlab: boolean): Variable {
  const isComplex = elementTypeOf(dataset.metadata) === undefined;
  const stored = dataset.shape ?? [];
  const shape = isMatlab ? [...stored].reverse() : stored;
  const read = (): Numbers => {
    checkArraySize(name, shape, (isComplex ? 2 : 1) * decodedBytes(element));
    const values = decodeElements(
      guarded(() => datasetBytes(dataset)),
      element,
      true,
    );
    const parts = isComplex ? [everyOther(values, 0), everyOther(values, 1)] : [values];
    const [data, imaginary] = isMatlab ? parts.map((part) => fromColumnMajor(shape, part)) : parts;
    return { shape, data, imaginary };
  };
  return {
    name,
    kind: isComplex ? 'complex' : 'real',
    type: `${isComplex ? 'complex ' : ''}${element}`,
    shape,
    read,
    isColumnMajor: isMatlab,
  };
}

function checkTextSize({ metadata }: Dataset): void {
  checkLimit('bytes of text in one array', metadata.total_size * metadata.size, LIMITS.arrayTextBytes);
}

function readChars(dataset: unknown): string[] {
  if (!(dataset instanceof Dataset) || attribute(dataset, 'MATLAB_empty')) return [''];
  checkTextSize(dataset);
  return charRows(decodeElements(datasetBytes(dataset), 'uint16', true), dataset.shape?.at(-1) ?? 1);
}

/** How to read a dataset of strings, a matrix of characters, or a cell array that begins with one. */
function textReader(dataset: Dataset, matlabClass?: string): (() => string[]) | undefined {
  const { type } = dataset.metadata;
  const entries = (): unknown[] => {
    checkTextSize(dataset);
    checkLimit('texts in one array', dataset.metadata.total_size, LIMITS.texts);
    return [dataset.value].flat();
  };
  if (matlabClass === 'char') return () => readChars(dataset);
  if (type === STRING) return () => entries().map(String);
  if (matlabClass !== 'cell' || type !== REFERENCE) return undefined;
  const cell = (reference: unknown): unknown => dataset.dereference(reference as Reference);
  const first = cell([dataset.slice(dataset.shape?.map(() => [0, 1]) ?? [])].flat()[0]);
  if (!(first instanceof Dataset) || attribute(first, 'MATLAB_class') !== 'char') return undefined;
  return () => {
    // Every cell may refer to the same long text.
    let characters = 0;
    return entries().map((reference) => {
      const text = readChars(cell(reference)).join(' ');
      checkLimit('bytes of text in one array', (characters += text.length), LIMITS.arrayTextBytes);
      return text;
    });
  };
}

function datasetVariable(name: string, dataset: Dataset, file: Source, isMatlab: boolean): Variable {
  const { metadata } = dataset;
  const matlabClass = attribute(dataset, 'MATLAB_class');
  if (metadata.virtual_sources) return { name, kind: 'other', type: 'a view of other files' };
  checkClaim(name, dataset, file);
  const readText = textReader(dataset, matlabClass);
  if (readText) return { name, kind: 'text', type: 'text', read: () => guarded(readText) };
  if (matlabClass && !MATLAB_NUMBERS.test(matlabClass)) {
    return matlabClass === 'cell' ? { name, ...CELLS } : { name, kind: 'other', type: `a MATLAB ${matlabClass}` };
  }
  if (metadata.shape === null || attribute(dataset, 'MATLAB_empty')) {
    const empty = { shape: [0, 0], data: new Float64Array() };
    return { name, kind: 'real', type: 'float64', shape: empty.shape, read: () => empty };
  }
  const element = elementTypeOf(metadata) ?? complexPartOf(metadata);
  if (!element) return { name, kind: 'other', type: 'not an array of numbers' };
  return numericVariable(name, dataset, element, isMatlab || matlabClass !== undefined);
}

/** Whether a path leads into one of Octave's variables, as `gain/value` does. */
function entersOctaveVariable(root: Group, path: string): boolean {
  const [top, ...below] = path.split('/');
  const name = root.keys().find((key) => plainName(key) === plainName(top));
  return below.length > 0 && name !== undefined && octaveValue(root.get(name)) !== undefined;
}

/**
 * Lists the datasets of a file as `group/name`, or as MATLAB's `struct.field`. They can be read until `close`.
 * A file of Octave's is listed as plain HDF5 if one of the `named` arrays is a path in it.
 */
export function readHdf5(
  file: Source,
  isMatlab: boolean,
  named: string[],
  note?: Note,
): { variables: Variable[]; close(): void } {
  const { root, close } = openHdf5(file);
  let path: string | undefined;
  const variables: Variable[] = [];
  let count = 0;
  const visit = (group: Group, prefix: string, depth: number): void => {
    checkNesting(depth);
    // MATLAB keeps the insides of cells and objects in #refs# and #subsystem#.
    const leaves = group.keys().filter((key) => !/^#\w+#$/.test(key));
    checkLimit('variables', (count += leaves.length), LIMITS.variables);
    for (const leaf of leaves) {
      const name = prefix + leaf;
      checkLimit('characters in a name', name.length, LIMITS.nameCharacters);
      const stored = group.get(leaf);
      const octave = path === undefined ? octaveValue(stored) : undefined;
      const special = octave && specialVariable(name, octave);
      const entry = octave ? octave.value : stored;
      const isReversed = isMatlab || octave !== undefined;
      if (special) variables.push({ ...special, leaf });
      else if (entry instanceof Dataset) variables.push({ ...datasetVariable(name, entry, file, isReversed), leaf });
      else if (!(entry instanceof Group)) variables.push({ name, leaf, kind: 'other', type: 'a link or a type' });
      else if (attribute(entry, 'MATLAB_sparse')) variables.push({ name, leaf, ...SPARSE });
      else visit(entry, name + (isReversed ? '.' : '/'), depth + 1);
    }
  };
  try {
    path = guarded(() => named.find((name) => entersOctaveVariable(root, name)));
    guarded(() => visit(root, '', 0));
    if (path !== undefined) {
      note?.(
        `${path} is a path inside a variable of Octave's, so every array is read as it is stored, with its axes reversed. ` +
          'List them backwards in --axes, or name each array as Octave does and list them as Octave shows them.',
      );
    }
    return { variables, close };
  } catch (error) {
    close();
    throw error;
  }
}
