// Arrays whose entries lie in the rows of a table, each row saying where it belongs.
import { sizeOf } from '../../model/arrays.js';
import { InputError } from '../../model/errors.js';
import { checkArraySize } from '../limits.js';
import type { NumericVariable } from '../variable.js';
import { columnLabel, forEachNumber } from './columns.js';
import type { Table } from './table.js';

/** One axis of an array, as the rows of a table count it. */
export interface GridAxis {
  name: string;
  labels: string[];
  /** The place of each row. */
  places: Uint32Array;
}

function offsetOf(axes: GridAxis[], row: number): number {
  let offset = 0;
  for (let i = 0; i < axes.length; i++) offset = offset * axes[i].labels.length + axes[i].places[row];
  return offset;
}

/** Names the entry at an offset, such as `tone 3, receiver 1`. */
function placeName(axes: GridAxis[], offset: number): string {
  const parts = axes.map(({ name, labels }, i) => {
    const stride = sizeOf(axes.slice(i + 1).map((inner) => inner.labels.length));
    return labels.length > 1 ? `${name} ${labels[Math.floor(offset / stride) % labels.length]}` : '';
  });
  return parts.filter(Boolean).join(', ') || 'the one entry';
}

/** The wanted rows' offsets in rising order. Two rows for one place are an error. */
export function checkDistinct(
  axes: GridAxis[],
  lines: Uint32Array,
  isWanted = (row: number) => row >= 0,
): Float64Array {
  const all = new Float64Array(lines.length);
  let [count, isRising] = [0, true];
  for (let row = 0; row < lines.length; row++) {
    if (!isWanted(row)) continue;
    all[count] = offsetOf(axes, row);
    isRising &&= count === 0 || all[count] > all[count - 1];
    count++;
  }
  const offsets = all.subarray(0, count);
  const twice = isRising ? undefined : offsets.sort().find((offset, i) => offset === offsets[i + 1]);
  if (twice === undefined) return offsets;
  const [one, other] = [...lines.keys()].filter((row) => isWanted(row) && offsetOf(axes, row) === twice);
  throw new InputError(
    `Lines ${lines[one]} and ${lines[other]} both give ${placeName(axes, twice)}. ` +
      'Remove one, or tell them apart with a column named tone or scenario.',
  );
}

/** Throws unless the wanted rows give each place once. `what` names them in the message. */
export function checkComplete(
  what: string,
  axes: GridAxis[],
  lines: Uint32Array,
  isWanted?: (row: number) => boolean,
): void {
  const offsets = checkDistinct(axes, lines, isWanted);
  if (offsets.length === sizeOf(axes.map(({ labels }) => labels.length))) return;
  const gap = offsets.findIndex((offset, i) => offset !== i);
  throw new InputError(`The table has no ${what} for ${placeName(axes, gap < 0 ? offsets.length : gap)}. Add its row.`);
}

export interface GridSource {
  columns: number[];
  /** The last axes of the array, which the columns run over. */
  inner?: number[];
  /** The last column holds the imaginary part of the first. */
  isComplex?: boolean;
  isWanted?: (row: number) => boolean;
}

/** An array over `axes`. Entries that no row gives are zero, and rows for the same entry must agree. */
export function gridVariable(name: string, table: Table, axes: GridAxis[], source: GridSource): NumericVariable {
  const { columns, inner = [], isComplex, isWanted } = source;
  const shape = [...axes.map(({ labels }) => labels.length), ...inner];
  const width = sizeOf(inner);
  return {
    name,
    kind: isComplex ? 'complex' : 'real',
    type: isComplex ? 'complex numbers' : 'numbers',
    shape,
    isArranged: true,
    read() {
      checkArraySize(name, shape, isComplex ? 16 : 8);
      const [data, imaginary] = (isComplex ? [0, 1] : [0]).map(() => new Float64Array(sizeOf(shape)));
      const isGiven = new Uint8Array(data.length);
      const take = (value: number, row: number, i: number, line: number): void => {
        const at = offsetOf(axes, row) * width + (i % width);
        if (i >= width) return void (imaginary[at] = value);
        if (isGiven[at] && !Object.is(data[at], value)) {
          const place = placeName(axes, offsetOf(axes, row));
          throw new InputError(
            `Line ${line}: ${columnLabel(table, columns[i])} differs from an earlier row for ${place}. Give one value.`,
          );
        }
        isGiven[at] = 1;
        data[at] = value;
      };
      forEachNumber(table, columns, take, isWanted);
      return { shape, data, imaginary, isGiven };
    },
  };
}
