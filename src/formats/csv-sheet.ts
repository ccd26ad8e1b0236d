// CSV as rows of text, for tables that hold names and not only numbers.
import Papa from 'papaparse';
import { InputError } from '../model/errors.js';

/** Rows keep the places that a spreadsheet shows them in, the empty ones too. Cells are trimmed. */
export interface Sheet {
  /** Only a workbook's sheets have names. */
  name?: string;
  rows: string[][];
}

/** How well a sheet's first rows look like what is wanted. */
export type Score = (rows: string[][]) => number;

const SEPARATORS = [',', ';', '\t', '|'];
export const HEAD_ROWS = 50;

export function tidy(cell: string): string {
  return cell.replace(/[\u200b\ufeff]/g, '').trim();
}

/** Papa Parse takes a quote after a space for part of the cell. Excel keeps ="007" as text. */
function csvValue(cell: string): string {
  return tidy(cell).replace(/^=?"([^"]*)"$/, '$1');
}

export function readCsv(text: string, score: Score): Sheet {
  const parse = (delimiter: string, preview = 0): Papa.ParseResult<string[]> =>
    Papa.parse<string[]>(text, { delimiter, newline: '\n', preview, transform: csvValue });
  const scores = SEPARATORS.map((separator) => score(parse(separator, HEAD_ROWS).data));
  const { data, errors } = parse(SEPARATORS[scores.indexOf(Math.max(...scores))]);
  if (errors.length > 0)
    throw new InputError(`Row ${(errors[0].row ?? 0) + 1} has a quote that is not closed. Close it.`);
  return { rows: data };
}
