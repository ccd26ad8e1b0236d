// Octave's save -hdf5 makes a group of each variable, which holds its `type` and its `value`. Axes are reversed.
import { Dataset, Group } from 'h5wasm';
import { decodeElements } from '../elements.js';
import { checkLimit, LIMITS } from '../limits.js';
import { CELLS, SPARSE, STRUCTS } from '../matlab/matrix.js';
import type { Variable } from '../variable.js';
import { datasetBytes, guarded } from './library.js';

export interface OctaveValue {
  type: string;
  value: unknown;
  isEmpty: boolean;
}

/** What a group holds, if it is a variable of Octave's. */
export function octaveValue(group: unknown): OctaveValue | undefined {
  if (!(group instanceof Group) || !group.attrs.OCTAVE_NEW_FORMAT) return undefined;
  const type = group.get('type');
  const isText = type instanceof Dataset && type.metadata.total_size * type.metadata.size < 100;
  return {
    type: isText ? String(type.value) : '',
    value: group.get('value'),
    isEmpty: 'OCTAVE_EMPTY_MATRIX' in group.attrs,
  };
}

function isString(variable?: OctaveValue): variable is OctaveValue {
  return variable !== undefined && /^(sq_)?string$/.test(variable.type);
}

/** The rows of each matrix of characters, which are bytes of UTF-8. */
function readStrings(strings: (OctaveValue | undefined)[]): string[] {
  let bytes = 0;
  return strings.flatMap((string) => {
    if (!isString(string) || string.isEmpty || !(string.value instanceof Dataset)) return [''];
    const { metadata, shape } = string.value;
    checkLimit('bytes of text in one array', (bytes += metadata.total_size * metadata.size), LIMITS.arrayTextBytes);
    const codes = datasetBytes(string.value);
    const rows = shape?.at(-1) ?? 1;
    const row = (i: number): Uint8Array =>
      Uint8Array.from({ length: codes.length / rows }, (_, j) => codes[j * rows + i]);
    checkLimit('texts in one array', rows, LIMITS.texts);
    return Array.from({ length: rows }, (_, i) => new TextDecoder().decode(row(i)).trimEnd());
  });
}

function rangeVariable(name: string, range: Dataset): Variable {
  const [base, limit, step] = decodeElements(datasetBytes(range), 'float64', true);
  const count = Number(range.attrs.OCTAVE_RANGE_NELEM?.value ?? Math.floor((limit - base) / step + 1));
  if (!(count >= 0 && count <= LIMITS.tones)) return { name, kind: 'other', type: 'a long range' };
  const shape = [1, count];
  const read = (): { shape: number[]; data: Float64Array } => ({
    shape,
    data: Float64Array.from({ length: count }, (_, i) => base + i * step),
  });
  return { name, kind: 'real', type: 'float64', shape, read };
}

/** A variable that is neither a struct nor a plain array of numbers. */
export function specialVariable(name: string, variable: OctaveValue): Variable | undefined {
  const { type, value, isEmpty } = variable;
  const text = (strings: () => (OctaveValue | undefined)[]): Variable => ({
    name,
    kind: 'text',
    type: 'text',
    read: () => guarded(() => readStrings(strings())),
  });
  if (/^(sq_)?string$/.test(type)) return text(() => [variable]);
  if (isEmpty)
    return {
      name,
      kind: 'real',
      type: 'float64',
      shape: [0, 0],
      read: () => ({ shape: [0, 0], data: new Float64Array() }),
    };
  if (type.endsWith('range') && value instanceof Dataset && value.metadata.total_size === 1)
    return rangeVariable(name, value);
  if (!(value instanceof Group) || type === 'scalar struct') return undefined;
  if (type !== 'cell')
    return {
      name,
      ...(type.startsWith('sparse')
        ? SPARSE
        : type === 'struct'
          ? STRUCTS
          : { kind: 'other', type: `an Octave ${type}` }),
    };
  // Cells are named _0, _1 and so on, padded with zeros to one width.
  const keys = value
    .keys()
    .filter((key) => key.startsWith('_'))
    .sort();
  const isText = keys.length > 0 && isString(octaveValue(value.get(keys[0])));
  return isText ? text(() => keys.map((key) => octaveValue(value.get(key)))) : { name, ...CELLS };
}
