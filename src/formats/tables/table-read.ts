import { InputError } from '../../model/errors.js';
import { LIMITS } from '../limits.js';
import { AXES, axesNote, type Axis, parseAxes } from '../problems/axes.js';
import { memberNamed } from '../problems/members.js';
import { unitInName } from '../problems/units.js';
import type { Note, Variable } from '../variable.js';
import { doubtOfMarks, forEachNumber } from './columns.js';
import { type AxisColumns, looksLong, readLongForm } from './long-form.js';
import { axisOfColumn, isKnownHeader, memberName, pairNamed } from './names.js';
import { isResultForm, readResultForm } from './result-form.js';
import { readTable, type Table } from './table.js';
import { beginsWithIndex, FORMS, readWideForm } from './wide-form.js';

function readNoting(text: string, note: Note): Table {
  const table = readTable(text);
  const doubt = doubtOfMarks(table);
  if (doubt) note(doubt);
  if (table.assumedHeaderLine) {
    note(
      `Assumed that line ${table.assumedHeaderLine} numbers the columns, as pandas does. If it is data, put a header above it.`,
    );
  }
  return table;
}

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
    if (!axis) return;
    if (axis in at) throw new InputError(`Two columns count the ${axis}s. Remove or rename one.`);
    at[axis] = column;
  });
  return at;
}

function countRows(table: Table): number {
  let rows = 0;
  table.forEachRow(() => rows++);
  return rows;
}

/** Whether a table is one array of gains, whose rows count receivers, or pairs of users. */
function isMatrix(table: Table, stated?: Axis[]): boolean {
  const size = table.columns.length;
  if (stated?.length === 3 && stated.slice(0, 2).sort().join() === 'receiver,transmitter') {
    return Number.isInteger(Math.sqrt(countRows(table)));
  }
  if (stated)
    return (
      (stated.length === 2 && stated.includes('receiver')) ||
      (stated.length === 1 && size > 2 && countRows(table) === 1)
    );
  if (table.head.length > size || table.mostRows > LIMITS.tones || countRows(table) !== size) return false;
  const couldBeTones = size > 1 && Number.isInteger(Math.sqrt(beginsWithIndex(table) && size !== 4 ? size - 1 : size));
  if (!couldBeTones) return true;
  throw new InputError(
    `The table's ${size} rows could be receivers or tones. Add --axes receiver,transmitter or --axes tone,receiver,transmitter.`,
  );
}

/** Which columns count the axes, in a table that looks long though no header names a receiver and a transmitter. */
function guessLongForm(
  table: Table,
  named: AxisColumns,
  stated: Axis[] | undefined,
  note: Note,
): AxisColumns | undefined {
  const axes = stated ?? AXES.slice(Math.max(0, AXES.length + 1 - table.columns.length));
  const at: AxisColumns = Object.fromEntries(axes.map((axis, i) => [axis, table.columns[i]]));
  const agrees = AXES.every((axis) => named[axis] === undefined || named[axis] === at[axis]);
  if (!agrees || table.names?.some(pairNamed) || !looksLong(table, axes)) return undefined;
  if (!stated) note(axesNote('the first columns', axes));
  return at;
}

/** Lists what a table holds: gains in long form, with one row a tone or as one matrix, or else a result. */
export function readTableVariables(text: string, axes: string | undefined, note: Note): Variable[] {
  const table = readNoting(text, note);
  if (isResultForm(table)) return readResultForm(table);
  const stated = axes === undefined ? undefined : parseAxes(axes);
  const isNamed = isKnownHeader(table.names ?? []);
  const named = isNamed ? namedAxes(table) : {};
  const lacking = AXES.slice(2).filter((axis) => named[axis] === undefined);
  if (lacking.length === 1) throw new InputError(`The table has no column named ${lacking[0]}. ${FORMS}`);
  if (lacking.length === 0 && stated) note('Ignored --axes, because the header of the table names them.');
  const long = lacking.length === 0 ? named : guessLongForm(table, named, stated, note);
  if (long) return readLongForm(table, long, note);
  if (stated?.length === 2 && !stated.includes('receiver') && named[stated[1]] === undefined) {
    return [matrixOf({ ...table, columns: table.columns.filter((column) => column !== named[stated[0]]) })];
  }
  return !isNamed && isMatrix(table, stated) ? [matrixOf(table)] : readWideForm(table, named, stated, note);
}

/** Whether a heading says that its column counts the rows, as in a table of `tone,noise` or `user,budget`. */
function countsRows(name: string): boolean {
  const isAxis = name.length > 1 && (axisOfColumn(name) === 'tone' || axisOfColumn(name) === 'scenario');
  return isAxis || /^(user|line|link|index)$/i.test(name) || memberNamed(memberName(name))?.field === 'frequencyHz';
}

/** A table of values for a flag such as --noise. It is named after its first column of values, which may state a unit. */
export function readMatrix(text: string, note: Note): Variable {
  const table = readNoting(text, note);
  const { names, columns, head } = table;
  const [first, ...rest] = columns;
  const isCounted = rest.length > 0 && countsRows(names?.[first] ?? '');
  if (isCounted) {
    let last = -Infinity;
    forEachNumber(table, [first], (value, _, __, line) => {
      if (!(value > last)) throw new InputError(`Line ${line} is out of order. Sort the rows by ${names?.[first]}.`);
      last = value;
    });
  } else if (rest.length > 0 && head.length > 2 && beginsWithIndex(table)) {
    note('Assumed that the first column holds values too. If it counts the rows, head it tone or user.');
  }
  const values = isCounted ? rest : columns;
  const units = new Set(values.map((column) => unitInName(names?.[column] ?? '', {}).written));
  if (units.size > 1) throw new InputError('The columns are headed with different units. Give them all one.');
  return { ...matrixOf({ ...table, columns: values }), leaf: names?.[values[0]] };
}
