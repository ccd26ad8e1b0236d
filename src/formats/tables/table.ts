// Finds the header and the rows of a table, under whatever people put above them.
import { InputError } from '../../model/errors.js';
import { checkLimit, LIMITS } from '../limits.js';
import { plainName } from '../variable.js';
import { countLabelColumns, isNumberedHeader } from './labels.js';
import { isKnownHeader } from './names.js';
import { chooseSeparator, forEachRow, isComment, isNumber, type RowVisitor, splitLine, widthOf } from './separator.js';

/** The start of a table, which decides its form: so many lines or rows, but no more characters than it takes to get a few. */
const HEAD = { lines: 10_000, rows: 200, characters: 2 ** 16, leastRows: 12 };
const UNIT_CELL = /^[([]?(-?|linear|amplitude|db|dbm|dbw|[a-z]?w|[a-z]?hz|\w{1,3}\/hz)[)\]]?$/i;

export interface Table {
  /** Absent if the table has no header. */
  names?: string[];
  /** The line of a header of numbers, if nothing but their order shows that they are no data. */
  assumedHeaderLine?: number;
  /** The columns that hold anything but labels of rows. */
  columns: number[];
  /** The cells of the first rows. */
  head: string[][];
  /** Whether its cells may hold both points and commas. */
  mayMixMarks: boolean;
  /** No fewer than there are rows. */
  mostRows: number;
  forEachRow(visit: RowVisitor): void;
}

interface Line {
  text: string;
  number: number;
  offset: number;
}

interface Header {
  names?: string[];
  /** Where the rows begin among the first lines. */
  start: number;
  width: number;
  assumedLine?: number;
}

function checkColumns(line: string): void {
  const separator = line.includes(';') ? ';' : /[\s,|]+/;
  if (line.split(separator, LIMITS.columns + 1).length <= LIMITS.columns) return;
  throw new InputError(
    `The table has more than ${LIMITS.columns} columns, the limit. Save it in long form or as .npz.`,
  );
}

function headLines(text: string): Line[] {
  const lines: Line[] = [];
  let [kept, characters, titles] = [0, 0, 0];
  for (let offset = 0, number = 1; offset < text.length && kept < HEAD.rows && number <= HEAD.lines; number++) {
    const end = text.indexOf('\n', offset) + 1 || text.length + 1;
    const line = text.slice(offset, end - 1);
    checkLimit('characters on one line', line.length, LIMITS.lineCharacters);
    if (/[^\s,;|"]/.test(line)) lines.push({ text: line, number, offset });
    if (!isComment(line)) checkColumns(line);
    if (/\d/.test(line) && !isComment(line)) [kept, characters] = [kept + 1, characters + line.length];
    else checkLimit('characters of titles and comments at its start', (titles += line.length), LIMITS.lineCharacters);
    if (characters > HEAD.characters && (kept >= HEAD.leastRows || characters > LIMITS.lineCharacters)) break;
    offset = end;
  }
  return lines;
}

function commonest(values: number[]): number {
  const counts = new Map<number, number>();
  for (const value of values) counts.set(value, (counts.get(value) ?? 0) + 1);
  return [...counts].reduce((best, each) => (each[1] >= best[1] ? each : best))[0];
}

function countNumbers(cells: string[]): number {
  return cells.filter(isNumber).length;
}

/** A line's cells as names. In a comment a lone mark may head the first column, and names may be padded with tabs. */
function namesOf({ text }: Line, separator: string, width: number): string[] {
  const bare = isComment(text) ? text.replace(/^\s*(#+|%+|\/\/) */, '') : text;
  const cells = splitLine(bare, separator);
  if (separator !== ' ' && widthOf(cells) === width) return cells.slice(0, width);
  const spaced = separator === ' ' || separator === '\t' || widthOf(cells) === 1;
  const words = spaced ? splitLine(bare.replace(/ (?=[([])/g, '_'), ' ') : [];
  if (words.length === width - 1 && bare !== text) return ['', ...words];
  return words.length === width || separator === ' ' ? words : cells.slice(0, widthOf(cells));
}

function findHeader(lines: Line[], separator: string): Header {
  const rows = lines.map(({ text }) => (isComment(text) ? [] : splitLine(text, separator)));
  const counts = rows.map(countNumbers);
  const numbers = commonest(counts.filter(Boolean));
  const width = commonest(rows.filter((_, i) => counts[i] === numbers).map(widthOf));
  const isKnown = (i: number): boolean => isKnownHeader(rows[i]) && i < lines.length - 1;
  const firstFull = rows.findIndex((row, i) => counts[i] >= numbers && widthOf(row) >= width && !isKnown(i));
  const above = lines.slice(0, firstFull < 0 ? -1 : firstFull).map((line) => namesOf(line, separator, width));
  // A title may well have the word gain in it, but not as many cells as the table.
  const known = above.findLastIndex(
    (names) => names.length >= width && isKnownHeader(names) && (separator !== ' ' || names.length === width),
  );
  if (known >= 0) {
    const units = above[known + 1] && splitLine(lines[known + 1].text, separator);
    const hasUnits = units?.every((cell) => UNIT_CELL.test(cell)) && !units.some(isNumber);
    const names = above[known].map((name, i) =>
      hasUnits && !plainName(name).endsWith(plainName(units[i] ?? '')) ? `${name} ${units[i]}` : name,
    );
    return { names, start: known + (hasUnits ? 2 : 1), width: names.length };
  }
  // A first row with a bad cell is still a row.
  const isRow = (i: number): boolean =>
    counts[i] > 0 && (counts[i] === widthOf(rows[i]) || (2 * counts[i] >= numbers && widthOf(rows[i]) >= width));
  const start = rows.findIndex((_, i) => i === above.length || isRow(i));
  const names = above[start - 1];
  const isHeader = names?.length === width && (rows[start - 1].length > 0 || isKnownHeader(names));
  const short = above
    .slice(0, start)
    .findLast((each, i) => rows[i].length > 0 && each.length > 2 && isKnownHeader(each));
  if (short && separator !== ' ' && !isHeader) {
    throw new InputError(
      `The header names ${short.length} columns, but the rows have ${width}. Make them agree, and use semicolons between numbers with decimal commas.`,
    );
  }
  return { names: isHeader ? names : undefined, start, width };
}

/** A header of numbers may be the first row that `findHeader` found, or lie just above it. */
function withNumberedHeader(found: Header, lines: Line[], separator: string): Header {
  if (found.names && isKnownHeader(found.names)) return found;
  const rows = lines.map(({ text }) => (isComment(text) ? [] : splitLine(text, separator)));
  for (const at of [found.start - 1, found.start]) {
    const below = rows.slice(at + 1).filter((row) => row.length > 0);
    const cells = rows[at] ?? [];
    // Spaces leave no empty corner.
    if (separator === ' ' && cells.length === below[0]?.length - 1) cells.unshift('');
    if (widthOf(cells) !== widthOf(below[0] ?? []) || !isNumberedHeader(cells, below)) continue;
    const names = cells.slice(0, widthOf(cells));
    return {
      names,
      start: at + 1,
      width: names.length,
      assumedLine: isNumber(cells[0]) ? lines[at].number : undefined,
    };
  }
  return found;
}

function countLines(text: string, width: number): number {
  let lines = 1;
  for (let at = text.indexOf('\n'); at >= 0; at = text.indexOf('\n', at + 1)) {
    if (++lines * width > LIMITS.cells)
      throw new InputError(`The table has more than ${LIMITS.cells} cells, the limit. Save it as .npz.`);
  }
  return lines;
}

export function readTable(text: string): Table {
  const lines = headLines(text);
  const content = lines.map((line) => line.text).filter((line) => !isComment(line));
  const separator = chooseSeparator(content);
  if (!content.some((line) => splitLine(line, separator).some(isNumber))) {
    throw new InputError(
      'The file has no rows of numbers. Give .npz, .npy, .mat, HDF5, JSON, a table, or a binder file.',
    );
  }
  const { names, start, width, assumedLine } = withNumberedHeader(findHeader(lines, separator), lines, separator);
  for (const name of names ?? []) checkLimit('characters in a name', name.length, LIMITS.nameCharacters);
  const body = text.slice(lines[start].offset);
  const head = lines
    .slice(start)
    .filter((line) => !isComment(line.text))
    .map((line) => splitLine(line.text, separator));
  const mostRows = countLines(body, width);
  const all = Array.from({ length: width }, (_, i) => i);
  const isUsed = (i: number): boolean => Boolean(names?.[i]) || head.some((row) => row[i]);
  // Under a header, a column without a name holds remarks. Without one, it may hold gains.
  const blank = names ? [] : all.filter((i) => !isUsed(i));
  const visitFrom = (rows: string, firstLine: number, visit: RowVisitor): void =>
    forEachRow(rows, firstLine, separator, (cells, line) => {
      if (cells.length < width || widthOf(cells) > width) {
        throw new InputError(
          `Line ${line} has ${widthOf(cells)} cells, where the table has ${width} columns. Mend or remove it.`,
        );
      }
      const stray = blank.find((i) => isNumber(cells[i]));
      if (stray !== undefined) {
        throw new InputError(
          `Line ${line}: column ${stray + 1} has no name, and is empty in the first rows. Fill or remove it.`,
        );
      }
      visit(cells, line);
    });
  // A file that was cut short shows it on its last line, which saves reading the others.
  const last = body.slice(body.lastIndexOf('\n') + 1);
  if (!last.includes('"')) visitFrom(last, lines[start].number + mostRows - 1, () => {});
  const labelColumns = names ? countLabelColumns(names, head) : 0;
  const saysNothing = names?.slice(labelColumns).every(isNumber) && !isKnownHeader(names);
  return {
    names: saysNothing ? undefined : names,
    assumedHeaderLine: assumedLine,
    columns: all.slice(labelColumns).filter(isUsed),
    head,
    mayMixMarks: body.includes('.') && body.includes(separator === ',' ? '"' : ','),
    mostRows,
    forEachRow: (visit) => visitFrom(body, lines[start].number, visit),
  };
}
