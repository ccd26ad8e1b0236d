// Finds an inventory's table in a spreadsheet, and the column of each field.
import { HEAD_ROWS, type Sheet } from '../../formats/csv-sheet.js';
import {
  bareHeading,
  type Column,
  type Columns,
  type Field,
  FIELDS,
  findColumns,
  unitAtEnd,
  unitNamed,
} from '../../formats/inventory-columns.js';
import type { Note } from '../../formats/variable.js';
import { readSheets } from '../../formats/workbook.js';
import { InputError } from '../../model/errors.js';

export interface TableOptions {
  /** The heading of a field's column where it is an unusual one, or '' to leave a field out. */
  columns?: Partial<Record<Field, string>>;
  /** For lengths whose heading and cell have none. */
  lengthUnit?: string;
  /** Default: the first sheet that has an inventory's headings. */
  sheet?: string;
}

export interface Table {
  headings: string[];
  columns: Columns;
  /** The whole sheet. The lines begin at the place `first`. */
  rows: string[][];
  first: number;
}

interface Header {
  /** Its place among the rows. */
  at: number;
  columns: Columns;
  score: number;
}

/** The column that says how long the lines are, in metres or else in dB. */
export function extentOf(columns: Columns): Column | undefined {
  return (columns.length ?? columns.attenuation)?.[0];
}

function columnsOf(headings: string[], chosen: TableOptions['columns'] = {}): Columns {
  const isChosen = (heading: string): boolean =>
    Object.values(chosen).some((name) => bareHeading(name) === bareHeading(heading));
  const columns = findColumns(headings.map((heading) => (isChosen(heading) ? '' : heading)));
  for (const [field, name] of Object.entries(chosen) as [Field, string][]) {
    const at = name ? headings.findIndex((heading) => bareHeading(heading) === bareHeading(name)) : -1;
    if (at < 0) delete columns[field];
    else columns[field] = [{ at, heading: headings[at], unit: unitAtEnd(field, headings[at]) }];
  }
  return columns;
}

/** The first of the top rows that names the most fields. A length counts for more than all the others. */
function findHeader(rows: string[][], options: TableOptions): Header {
  const headers = rows.slice(0, HEAD_ROWS).map((row, at): Header => {
    const columns = columnsOf(row.slice(0, 1000), options.columns);
    return { at, columns, score: Object.keys(columns).length + (extentOf(columns) ? FIELDS.length : 0) };
  });
  return headers.reduce((best, each) => (each.score > best.score ? each : best), { at: 0, columns: {}, score: 0 });
}

function chooseSheet(sheets: Sheet[], options: TableOptions, note: Note): Sheet {
  const names = sheets.map(({ name }) => name);
  if (options.sheet !== undefined) {
    const named = sheets.find(({ name }) => name?.toLowerCase() === options.sheet?.toLowerCase());
    if (named) return named;
    throw new InputError(
      names[0]
        ? `There is no sheet ${options.sheet}. Choose from ${names.join(', ')}.`
        : 'CSV has no sheets. Leave out --sheet.',
    );
  }
  const fitting = sheets.filter(({ rows }) => extentOf(findHeader(rows, options).columns));
  if (fitting.length > 1) note(`Read only the sheet ${fitting[0].name}. For ${fitting[1].name}, add --sheet.`);
  return fitting[0] ?? sheets[0] ?? { rows: [] };
}

/** Takes the units from a row of them under the headings, and says whether there is one. */
function takeUnits(row: string[] = [], columns: Columns): boolean {
  const namesUnit = (field: Field): boolean => unitNamed(field, row[columns[field]?.[0].at ?? -1] ?? '') !== undefined;
  if (!FIELDS.some(namesUnit) || /\d/.test(row[extentOf(columns)!.at] ?? '')) return false;
  for (const field of FIELDS)
    for (const column of columns[field] ?? []) column.unit ??= unitNamed(field, row[column.at] ?? '');
  return true;
}

function checkColumns(headings: string[], columns: Columns, options: TableOptions): void {
  const listed = headings.filter(Boolean).slice(0, 20).join(', ').slice(0, 300);
  for (const [field, name] of Object.entries(options.columns ?? {})) {
    if (name && !columns[field as Field]) throw new InputError(`No column is headed ${name}. There are: ${listed}.`);
  }
  if (!extentOf(columns)) {
    throw new InputError(
      `No column holds the lines' lengths${listed && ` among: ${listed}`}. Head one "length (m)", or add --column length=HEADING or attenuation=HEADING.`,
    );
  }
  // Beside lengths, an attenuation only stands in for one that is missing.
  if (columns.length && columns.attenuation?.[1]) delete columns.attenuation;
  // Several columns may make up a binder's name, such as a cabinet and a binder in it.
  const twice = FIELDS.find((field) => field !== 'binder' && field !== 'id' && columns[field]?.[1]);
  if (twice) {
    const [first, second] = columns[twice]!.map(({ heading }) => heading);
    throw new InputError(
      `Both ${first} and ${second} could be the ${twice}. Choose one with --column ${twice}=HEADING.`,
    );
  }
}

function noteColumns(headings: string[], columns: Columns, note: Note): void {
  const used = FIELDS.flatMap((field) => columns[field]?.slice(0, field === 'binder' ? undefined : 1) ?? []);
  const unused = headings.filter((heading, at) => heading && !used.some((column) => column.at === at));
  if (unused.length > 0)
    note(`Ignored the columns ${unused.slice(0, 20).join(', ')}. To use one, add --column FIELD=HEADING.`);
  if (!columns.binder) note('No column names a binder or a cabinet, so the lines are taken to share one cable.');
  if (!columns.id) note('No column holds ids, so the lines are named by their rows.');
}

/** "Cable" heads the numbers of cables as often as their gauges, so whole numbers under it are taken for neither. */
function dropCableNumbers({ columns, rows, first }: Table, options: TableOptions, note: Note): void {
  const column = columns.gauge?.[0];
  if (!column || options.columns?.gauge || column.unit || !/^(cable|wire)$/.test(bareHeading(column.heading))) return;
  if (rows.slice(first).some((cells) => /^0?[.,]\d|awg|mm|^[bt]05|^cat/i.test(cells[column.at] ?? ''))) return;
  delete columns.gauge;
  note(
    `The column ${column.heading} may hold numbers of cables. If they are gauges, add --column gauge=${column.heading}.`,
  );
}

function setLengthUnits({ columns, rows, first }: Table, options: TableOptions): void {
  const length = columns.length?.[0];
  if (length && unitAtEnd('attenuation', length.heading)) {
    throw new InputError(`The column ${length.heading} holds dB. Give it as --column attenuation=HEADING.`);
  }
  if (length) length.unit ??= options.lengthUnit;
  for (const other of [columns.offset, columns.tap]) if (other) other[0].unit ??= length?.unit ?? options.lengthUnit;
  if (!length || length.unit) return;
  if (!rows.slice(first).some((cells) => /\d\s*([a-z]+|['′’])$/i.test(cells[length.at]?.slice(-20) ?? ''))) {
    throw new InputError(`The column ${length.heading} has no unit. Head it "length (m)", or add --length-unit m.`);
  }
}

/** Takes the bytes of a CSV file or a workbook. */
export async function readTable(bytes: Uint8Array, options: TableOptions, note: Note): Promise<Table> {
  const sheets = await readSheets(bytes, (rows) => findHeader(rows, options).score, note);
  const { rows } = chooseSheet(sheets, options, note);
  const { at, columns } = findHeader(rows, options);
  const headings = rows[at] ?? [];
  checkColumns(headings, columns, options);
  const table = { headings, columns, rows, first: at + 1 + Number(takeUnits(rows[at + 1], columns)) };
  dropCableNumbers(table, options, note);
  setLengthUnits(table, options);
  noteColumns(headings, columns, note);
  return table;
}
