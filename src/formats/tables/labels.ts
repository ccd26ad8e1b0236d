// The labels that pandas, R and MATLAB put above and beside a table that has none of its own.
import { InputError } from '../../model/errors.js';
import { numberOf } from '../number-text.js';
import { isNumber } from './separator.js';

/** What heads a column of row labels. */
const CORNER = /^(|unnamed: \d+|row|\.\.\.1)$/i;

function isWhole(cell: string): boolean {
  const value = numberOf(cell) ?? NaN;
  return Number.isInteger(value) && value >= 0;
}

function isLabel(cell?: string): boolean {
  return Boolean(cell) && (isWhole(cell!) || !isNumber(cell!));
}

/** Whether texts count up in steps of one, from 0 or 1. */
function countsUp(texts: string[]): boolean {
  const first = numberOf(texts[0] ?? '');
  return (first === 0 || first === 1) && texts.every((text, i) => numberOf(text) === first + i);
}

/** Whether names only number their columns, as Var1, Var2 and so on do. */
export function areNumbered(names: string[]): boolean {
  return names.length > 1 && countsUp(names.map((name) => name.replace(/^\D*|\D*$/g, '')));
}

/** Whether a row with numbers in it is a header: 0,1,2 above other numbers, or any after an empty corner. */
export function isNumberedHeader(cells: string[], below: string[][]): boolean {
  const numbers = cells.filter(isNumber);
  if (below.length === 0 || numbers.length === 0) return false;
  const firstColumn = below.map((row) => row[0]);
  const hasCorner = CORNER.test(cells[0]) && cells.length === below[0].length;
  if (hasCorner && firstColumn.every(isLabel)) return true;
  if (!countsUp(numbers)) return false;
  if (!isNumber(cells[0]) && firstColumn.every(isNumber)) return true;
  // In a column of tones, or among other small whole numbers, such a row is data.
  const isData =
    countsUp([cells[0], ...firstColumn]) || below.every((row) => row.every((cell) => !cell || isWhole(cell)));
  return !isData && (numberOf(numbers[0]) === 0 ? numbers.length > 1 : numbers[2] === '3');
}

/** How many of the first columns only label the rows: one or none. */
export function countLabelColumns(names: string[], rows: string[][]): number {
  const holdsLabels = (column: number): boolean =>
    CORNER.test(names[column] ?? 'none') && rows.every((row) => isLabel(row[column]));
  if (!holdsLabels(0) || names.length === 1) return 0;
  if (names[1] === '' && holdsLabels(1)) {
    throw new InputError('The first two columns label the rows, and have no names. Head them scenario and tone.');
  }
  return 1;
}
