// A spreadsheet as rows of text, from CSV or .xlsx. Node only.
import { InputError } from '../model/errors.js';
import { readCsv, type Score, type Sheet } from './csv-sheet.js';
import { latin1 } from './source.js';
import { decodeText } from './text.js';
import type { Note } from './variable.js';

/** Tells the format from the first bytes. CSV is split at the separator that scores best. */
export async function readSheets(bytes: Uint8Array, score: Score, note?: Note): Promise<Sheet[]> {
  const head = latin1(bytes.subarray(0, 4));
  if (head === 'PK\x03\x04') return (await import('./xlsx.js')).readWorkbook(bytes);
  if (head === '\xd0\xcf\x11\xe0')
    throw new InputError('The workbook is an old .xls, or has a password. Save it as .xlsx or as CSV.');
  return [readCsv(decodeText(bytes, note), score)];
}
