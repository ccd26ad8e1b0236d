import { InputError } from '../../problem/errors.js';
import { AXES, axesNote, type Axis, parseAxes } from '../problems/axes.js';
import type { Note, Variable } from '../variable.js';
import { forEachNumber } from './columns.js';
import { type AxisColumns, looksLong, readLongForm } from './long-form.js';
import { axisOfColumn, isKnownHeader } from './names.js';
import { isResultForm, readResultForm } from './result-form.js';
import { readTable, type Table } from './table.js';
import { beginsWithIndex, FORMS, readWideForm } from './wide-form.js';

/** The numbers of a table as they stand, [rows, columns]. */
function matrixOf(table: Table): Variable {
  const { columns, mostRows } = table;
  const cells = new Float64Array(mostRows * columns.length);
  let filled = 0;
  forEachNumber(table, columns, (value) => (cells[filled++] = value));
  const array = { shape: [filled / columns.length, columns.length], data: cells.subarray(0, filled) };
  return { name: '', kind: 'real', type: 'numbers', shape: array.shape, read: () => array };
}

function namedAxes({ names = [] }: Table): AxisColumns {
  const at: AxisColumns = {};
  names.forEach((name, column) => {
    const axis = axisOfColumn(name);
    // A single letter names an axis only in a header that has other names to vouch for it.
    if (!axis || !isKnownHeader(names)) return;
    if (axis in at) throw new InputError(`Two columns count the ${axis}s. Remove or rename one.`);
    at[axis] = column;
  });
  return at;
}

/** Whether a table is one matrix of gains, with a row for each receiver. */
function isMatrix(table: Table, stated?: Axis[]): boolean {
  const size = table.columns.length;
  if (stated) return stated.length === 2 && stated.includes('receiver');
  let rows = 0;
  table.forEachRow(() => rows++);
  if (rows !== size) return false;
  const couldBeTones = size > 1 && Number.isInteger(Math.sqrt(beginsWithIndex(table) && size !== 4 ? size - 1 : size));
  if (!couldBeTones) return true;
  throw new InputError(
    `The table's ${size} rows could be receivers or tones. Add --axes receiver,transmitter or --axes tone,receiver,transmitter.`,
  );
}

function readUnnamed(table: Table, stated: Axis[] | undefined, note: Note): Variable[] {
  const axes = stated ?? AXES.slice(Math.max(0, AXES.length + 1 - table.columns.length));
  if (looksLong(table, axes)) {
    if (!stated) note(axesNote('the first columns', axes));
    return readLongForm(table, Object.fromEntries(axes.map((axis, i) => [axis, table.columns[i]])), note);
  }
  return isMatrix(table, stated) ? [matrixOf(table)] : readWideForm(table, {}, stated, note);
}

/** Lists what a table holds: gains in long form, with one row a tone or as one matrix, or else a result. */
export function readTableVariables(text: string, axes: string | undefined, note: Note): Variable[] {
  const table = readTable(text);
  if (isResultForm(table)) return readResultForm(table);
  const stated = axes === undefined ? undefined : parseAxes(axes);
  if (!table.names || !isKnownHeader(table.names)) return readUnnamed(table, stated, note);
  const at = namedAxes(table);
  const lacking = AXES.slice(2).filter((axis) => at[axis] === undefined);
  if (lacking.length === 2) return readWideForm(table, at, stated, note);
  if (lacking.length === 1) throw new InputError(`The table has no column named ${lacking[0]}. ${FORMS}`);
  if (stated) note('Ignored --axes, because the header of the table names them.');
  return readLongForm(table, at, note);
}

/** A table of values for a flag such as --noise. */
export function readMatrix(text: string): Variable {
  return matrixOf(readTable(text));
}
