// A spreadsheet as rows of text, from CSV or .xlsx. Node only.
import { InputError, messageOf } from '../model/errors.js';
import { readCsv, type Score, type Sheet, tidy } from './csv-sheet.js';
import { checkLimit, LIMITS } from './limits.js';
import { zlib } from './node/zlib.js';
import { readZip } from './numpy/zip-read.js';
import { bytesSource, damaged, latin1 } from './source.js';
import { decodeText } from './text.js';
import type { Note } from './variable.js';

const MOST_CELLS = 2 ** 23;
const SAVE_AGAIN = 'Save it as .xlsx or as CSV.';

/** The reader holds every cell up to the last row and the last column that have a value. */
function checkExtent(xml: string): void {
  let [rows, columns] = [0, 0];
  for (const [tag, letters, row] of xml.matchAll(/<(?:\w+:)?c\s[^<>]{0,200}?\br=["']([A-Z]+)(\d+)[^<>]{0,200}>/g)) {
    if (tag.endsWith('/>')) continue;
    rows = Math.max(rows, Number(row));
    columns = Math.max(
      columns,
      [...letters].reduce((number, letter) => 26 * number + letter.charCodeAt(0) - 64, 0),
    );
  }
  if (rows * columns <= MOST_CELLS) return;
  throw new InputError(
    `A sheet reaches to row ${rows} and column ${columns}, and the limit is ${MOST_CELLS} cells. Delete what lies outside the table.`,
  );
}

/** The reader tests neither sizes nor checksums. */
function checkWorkbook(bytes: Uint8Array): void {
  const texts = readZip(bytesSource(bytes), zlib).filter(({ name }) => /\.(xml|rels)$/.test(name));
  if (!texts.some(({ name }) => name === 'xl/workbook.xml'))
    throw new InputError(`The file is no Excel workbook. ${SAVE_AGAIN}`);
  const size = texts.reduce((sum, { source }) => sum + source.size, 0);
  checkLimit('bytes of unpacked text', size, LIMITS.textBytes);
  for (const { name, source, verify } of texts) {
    if (/^xl\/worksheets\/[^/]*\.xml$/.test(name)) checkExtent(new TextDecoder().decode(source.read(0, source.size)));
    verify();
  }
}

async function readWorkbook(bytes: Uint8Array): Promise<Sheet[]> {
  const { default: readExcelFile } = await import('read-excel-file/node');
  try {
    checkWorkbook(bytes);
    const sheets = await readExcelFile(Buffer.from(bytes), { parseNumber: (digits) => digits });
    return sheets.map(({ sheet, data }) => ({ name: sheet, rows: data.map((row) => row.map(tidy)) }));
  } catch (error) {
    throw error instanceof InputError ? error : damaged(`The workbook cannot be read (${messageOf(error)})`);
  }
}

/** Tells the format from the first bytes. CSV is split at the separator that scores best. */
export async function readSheets(bytes: Uint8Array, score: Score, note?: Note): Promise<Sheet[]> {
  const head = latin1(bytes.subarray(0, 4));
  if (head === 'PK\x03\x04') return readWorkbook(bytes);
  if (head === '\xd0\xcf\x11\xe0')
    throw new InputError(`The workbook is an old .xls, or has a password. ${SAVE_AGAIN}`);
  return [readCsv(decodeText(bytes, note), score)];
}
