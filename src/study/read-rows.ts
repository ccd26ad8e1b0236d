// Reads a lines.csv that is known to be whole.
import { createReadStream } from 'node:fs';
import { join } from 'node:path';
import Papa from 'papaparse';
import { FILES } from './files.js';
import { formatHeader, type LineRow, parseRow } from './rows.js';
import { drawScenario, type Study } from './study.js';

/** The bytes below the header. */
export function readRowBytes(folder: string, study: Study): AsyncIterable<Buffer> {
  return createReadStream(join(folder, FILES.csv), { start: Buffer.byteLength(formatHeader(study)) });
}

/** Names hold no line breaks, so a block can be cut at any. */
async function* readCells(blocks: AsyncIterable<Buffer>): AsyncGenerator<string[][]> {
  let rest: Buffer = Buffer.alloc(0);
  for await (const block of blocks) {
    const bytes = Buffer.concat([rest, block]);
    const end = bytes.lastIndexOf('\n');
    rest = bytes.subarray(end + 1);
    if (end > 0) yield Papa.parse<string[]>(bytes.toString('utf8', 0, end), { delimiter: ',', newline: '\n' }).data;
  }
}

/** Takes out the apostrophes that keep a spreadsheet from running a name. */
function withTrueNames(study: Study, rows: LineRow[]): LineRow[] {
  if (!rows.some((row) => row.name.includes("'"))) return rows;
  const { users } = drawScenario(study, rows[0].scenario);
  return rows.map((row) => ({ ...row, name: users[row.line].name, group: users[row.line].group ?? row.group }));
}

/** The rows of each scenario in turn. */
export async function* readScenarios(folder: string, study: Study): AsyncGenerator<LineRow[]> {
  let rows: LineRow[] = [];
  for await (const block of readCells(readRowBytes(folder, study))) {
    for (const cells of block) {
      if (rows.length > 0 && Number(cells[0]) !== rows[0].scenario) {
        yield withTrueNames(study, rows);
        rows = [];
      }
      rows.push(parseRow(cells, study, rows.at(Number(cells[2]))));
    }
  }
  if (rows.length > 0) yield withTrueNames(study, rows);
}
