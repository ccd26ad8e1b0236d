// The contents of a table's columns, as numbers or as places along an axis.
import { InputError } from '../../model/errors.js';
import { numberOf } from '../number-text.js';
import type { Table } from './table.js';

/** A number whose mark could be a separator of thousands. It is one of decimals unless the table has both marks. */
const THOUSANDS = /^[+-]?[1-9]\d{0,2}[.,]\d{3}$/;
const MIXED_MARKS = 'The table has both points and commas in numbers: use one for decimals, and none for thousands.';

function markOf(cell: string): string | undefined {
  return cell.includes('.') ? '.' : cell.includes(',') ? ',' : undefined;
}

/** A warning if a number's mark could be one of thousands, because another column has the other mark. */
export function doubtOfMarks({ head }: Table): string | undefined {
  const numbers = head.flat().filter((cell) => markOf(cell) && numberOf(cell) !== undefined);
  const [doubtful, sure] = [true, false].map((is) => numbers.filter((cell) => THOUSANDS.test(cell) === is));
  const sureMarks = new Set(sure.map(markOf));
  const cell = doubtful.find((each) => sureMarks.size > 0 && !sureMarks.has(markOf(each)));
  return cell && `Assumed that ${cell} is ${numberOf(cell)}. ${MIXED_MARKS}`;
}

export function columnLabel({ names }: Table, column: number): string {
  return names?.[column] || `column ${column + 1}`;
}

function cellError(table: Table, cells: string[], column: number, line: number, cure: string): InputError {
  const fault = cells[column] ? `is "${cells[column].slice(0, 60)}"` : 'is empty';
  return new InputError(`Line ${line}: ${columnLabel(table, column)} ${fault}. ${cure}`);
}

/** Visits the numbers in some columns, row by row. `isWanted` passes over rows, whatever their cells hold. */
export function forEachNumber(
  table: Table,
  columns: number[],
  visit: (value: number, row: number, i: number, line: number) => void,
  isWanted: (row: number) => boolean = () => true,
): void {
  let row = -1;
  const marks = new Set<string>();
  let doubt: InputError | undefined;
  table.forEachRow((cells, line) => {
    if (!isWanted(++row)) return;
    for (let i = 0; i < columns.length; i++) {
      const column = columns[i];
      const value = numberOf(cells[column]);
      if (value === undefined) throw cellError(table, cells, column, line, 'Give a number.');
      const mark = table.mayMixMarks && markOf(cells[column]);
      if (mark) marks.add(mark);
      if (mark && THOUSANDS.test(cells[column])) doubt ??= cellError(table, cells, column, line, MIXED_MARKS);
      if (doubt && marks.size > 1) throw doubt;
      visit(value, row, i, line);
    }
  });
}

/** The distinct values of an axis, numbers in rising order or names as they first appear. */
export interface Index {
  labels: string[];
  isNumbered: boolean;
  /** For each of the axis's columns, the place of each row among the labels. */
  places: Uint32Array[];
}

/** Reads several axes in one pass. An axis has no column, one, or two that share their labels. */
export function readIndexes(table: Table, axes: number[][]): { indexes: Index[]; lines: Uint32Array } {
  const seen = axes.map(() => new Map<string | number, number>());
  const ids = axes.map((columns) => columns.map(() => new Uint32Array(table.mostRows)));
  const isNumbered = axes.map(([column]) => table.head.some((cells) => numberOf(cells[column] ?? '') !== undefined));
  const lines = new Uint32Array(table.mostRows);
  let rows = 0;
  table.forEachRow((cells, line) => {
    for (let axis = 0; axis < axes.length; axis++) {
      for (let i = 0; i < axes[axis].length; i++) {
        const column = axes[axis][i];
        const key = isNumbered[axis] ? numberOf(cells[column]) : cells[column];
        if (key === undefined || key === '' || (typeof key === 'number' && !Number.isFinite(key))) {
          throw cellError(table, cells, column, line, isNumbered[axis] ? 'Give a number.' : 'Give a number or a name.');
        }
        const id = seen[axis].get(key) ?? seen[axis].size;
        if (id === seen[axis].size) seen[axis].set(key, id);
        ids[axis][i][rows] = id;
      }
    }
    lines[rows++] = line;
  });
  const indexes = axes.map((columns, axis): Index => {
    if (columns.length === 0) return { labels: ['0'], isNumbered: true, places: [new Uint32Array(rows)] };
    const keys = [...seen[axis]];
    if (isNumbered[axis]) keys.sort(([a], [b]) => Number(a) - Number(b));
    const placeOf = new Uint32Array(keys.length);
    keys.forEach(([, id], place) => (placeOf[id] = place));
    const places = ids[axis].map((each) => each.subarray(0, rows));
    for (const each of places) for (let row = 0; row < rows; row++) each[row] = placeOf[each[row]];
    return { labels: keys.map(([key]) => String(key)), isNumbered: isNumbered[axis], places };
  });
  return { indexes, lines: lines.subarray(0, rows) };
}
