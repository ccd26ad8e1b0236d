// How the lines of a table split into cells.
import Papa from 'papaparse';
import { InputError } from '../../model/errors.js';
import { checkLimit, LIMITS } from '../limits.js';
import { numberOf } from '../number-text.js';

/** A space stands for any run of white space. Where two do equally well, the earlier one is right. */
const SEPARATORS = [';', ',', '\t', '|', ' '];

/** Takes a row's cells, trimmed, and the number of its line. */
export type RowVisitor = (cells: string[], line: number) => void;

/** Comments and code fences. A spreadsheet's #N/A or #DIV/0! is a cell. */
export function isComment(text: string): boolean {
  return /^\s*(#(?!N\/A|[A-Z/0]+[!?])|%|\/\/|```)/.test(text);
}

export function splitLine(line: string, separator: string): string[] {
  if (separator === ' ' && !line.includes('"')) return line.match(/\S+/g) ?? [];
  if (separator === ' ') return (line.match(/"[^"]*"|\S+/g) ?? []).map((cell) => cell.replace(/^"(.*)"$/, '$1'));
  if (line.includes('"'))
    return Papa.parse<string[]>(line, { delimiter: separator, newline: '\r' }).data[0].map((cell) => cell.trim());
  // On short lines this is twice as fast as `split` and `map`.
  const cells: string[] = [];
  for (let start = 0, end = 0; end < line.length; start = end + 1) {
    end = line.indexOf(separator, start);
    if (end < 0) end = line.length;
    cells.push(line.slice(start, end).trim());
  }
  return cells;
}

/** The number of cells up to the last that is not empty. */
export function widthOf(cells: string[]): number {
  let width = cells.length;
  while (width > 0 && !cells[width - 1]) width--;
  return width;
}

export function isNumber(cell: string): boolean {
  return numberOf(cell) !== undefined;
}

/** The separator under which most cells of these lines are numbers. */
export function chooseSeparator(lines: string[]): string {
  const scores = SEPARATORS.map((separator) => {
    const rows = lines.map((line) => splitLine(line, separator));
    // Tabs that only line up columns give rows of different widths.
    const isRagged =
      separator === '\t' && new Set(rows.filter((row) => row.some(isNumber)).map((row) => row.length)).size > 1;
    return rows.flat().filter(isNumber).length - (isRagged ? 0.5 : 0);
  });
  return SEPARATORS[scores.indexOf(Math.max(...scores))];
}

function countQuotes(text: string): number {
  return text.split('"').length - 1;
}

/** Whether a line ends inside a cell in quotes. A quote in the middle of a bare cell, as in 19" rack, opens nothing. */
function opensQuote(line: string, delimiter: string): boolean {
  return (
    countQuotes(line) % 2 === 1 && Papa.parse(line, { delimiter }).errors.some(({ code }) => code === 'MissingQuotes')
  );
}

/** Visits the rows of a text that begins on `firstLine`, without its comments and blank rows. */
export function forEachRow(text: string, firstLine: number, separator: string, visit: RowVisitor): void {
  const lineEnd = (from: number): number => (text.indexOf('\n', from) + 1 || text.length + 1) - 1;
  for (let start = 0, line = firstLine; start < text.length; line++) {
    const first = line;
    let end = lineEnd(start);
    checkLimit('characters on one line', end - start, LIMITS.lineCharacters);
    const own = text.slice(start, end);
    const isSkipped = isComment(own);
    for (
      let isOpen = !isSkipped && separator !== ' ' && own.includes('"') && opensQuote(own, separator);
      isOpen;
      line++
    ) {
      if (end >= text.length) throw new InputError(`Line ${first} opens a quote that is never closed. Close it.`);
      const from = end + 1;
      end = lineEnd(from);
      checkLimit(`characters in the row that opens a quote on line ${first}`, end - start, LIMITS.lineCharacters);
      isOpen = countQuotes(text.slice(from, end)) % 2 === 0;
    }
    const cells = isSkipped ? [] : splitLine(line === first ? own : text.slice(start, end), separator);
    if (widthOf(cells) > 0) visit(cells, first);
    start = end + 1;
  }
}
