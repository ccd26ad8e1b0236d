// Reads a spreadsheet of lines in many binders.
import type { StandardName } from '../channels/standards.js';
import { readCableName } from '../channels/yaml/model-names.js';
import { HEAD_ROWS, type Sheet } from '../../formats/csv-sheet.js';
import { readSheets } from '../../formats/workbook.js';
import type { Note } from '../../formats/variable.js';
import { InputError } from '../../model/errors.js';
import { gaugeName, isBlank, readMetres, readProfile, readRate, readTier, type Tier } from './cells.js';
import {
  bareHeading,
  type Column,
  type Columns,
  type Field,
  FIELDS,
  findColumns,
} from '../../formats/inventory-columns.js';
import { unitAtEnd, unitNamed } from '../../formats/inventory-columns.js';

export interface InventoryOptions {
  /** The heading of a field's column where it is an unusual one, or '' to leave a field out. */
  columns?: Partial<Record<Field, string>>;
  /** For lengths whose heading and cell have none. */
  lengthUnit?: string;
  /** For lines whose profile is given only as its technology. */
  profile?: StandardName;
  /** Default: the first sheet that has an inventory's headings. */
  sheet?: string;
}

interface Row {
  /** As a spreadsheet numbers it. */
  row: number;
  id: string;
  binder: string;
}

export interface InventoryLine extends Row {
  lengthM: number;
  offsetM: number;
  cable?: ReturnType<typeof readCableName>;
  profile?: StandardName;
  vectoringGroup?: string;
  tier: Tier;
}

export interface BadRow extends Row {
  fault: string;
}

export interface Inventory {
  lines: InventoryLine[];
  badRows: BadRow[];
}

interface Header {
  /** Its place among the rows. */
  at: number;
  columns: Columns;
  score: number;
}

function columnsOf(headings: string[], chosen: InventoryOptions['columns'] = {}): Columns {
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
function findHeader(rows: string[][], options: InventoryOptions): Header {
  const headers = rows.slice(0, HEAD_ROWS).map((row, at): Header => {
    const columns = columnsOf(row.slice(0, 1000), options.columns);
    return { at, columns, score: Object.keys(columns).length + (columns.length ? FIELDS.length : 0) };
  });
  return headers.reduce((best, each) => (each.score > best.score ? each : best), { at: 0, columns: {}, score: 0 });
}

function chooseSheet(sheets: Sheet[], options: InventoryOptions, note: Note): Sheet {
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
  const fitting = sheets.filter(({ rows }) => findHeader(rows, options).columns.length);
  if (fitting.length > 1) note(`Read only the sheet ${fitting[0].name}. For ${fitting[1].name}, add --sheet.`);
  return fitting[0] ?? sheets[0] ?? { rows: [] };
}

/** Takes the units from a row of them under the headings, and says whether there is one. */
function takeUnits(row: string[] = [], columns: Columns): boolean {
  const namesUnit = (field: Field): boolean => unitNamed(field, row[columns[field]?.[0].at ?? -1] ?? '') !== undefined;
  if (!FIELDS.some(namesUnit) || /\d/.test(row[columns.length![0].at] ?? '')) return false;
  for (const field of FIELDS)
    for (const column of columns[field] ?? []) column.unit ??= unitNamed(field, row[column.at] ?? '');
  return true;
}

function checkColumns(headings: string[], columns: Columns, options: InventoryOptions): void {
  const listed = headings.filter(Boolean).slice(0, 20).join(', ').slice(0, 300);
  for (const [field, name] of Object.entries(options.columns ?? {})) {
    if (name && !columns[field as Field]) throw new InputError(`No column is headed ${name}. There are: ${listed}.`);
  }
  if (!columns.length) {
    throw new InputError(
      `No column holds the lines' lengths${listed && ` among: ${listed}`}. Head one "length (m)", or add --column length=HEADING.`,
    );
  }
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
  if (!columns.binder) note('No column names a binder or a cabinet, so all the lines share one cable.');
  if (!columns.id) note('No column holds ids, so the lines are named by their rows.');
}

function readLine(cells: string[], columns: Columns, row: Row, usual?: StandardName): InventoryLine {
  const read = <T>(field: Field, parse: (cell: string, unit?: string) => T): T | undefined => {
    const column = columns[field]?.[0];
    const cell = (column && cells[column.at]) ?? '';
    if (!column || isBlank(cell)) return undefined;
    try {
      return parse(cell, column.unit);
    } catch (error) {
      throw error instanceof InputError ? new InputError(`${column.heading}: ${error.message}`) : error;
    }
  };
  const lengthM = read('length', readMetres);
  if (!lengthM) throw new InputError('It has no length. Give one.');
  if (columns.binder && !row.binder) throw new InputError(`It has no ${columns.binder[0].heading}. Give one.`);
  const tier = read('tier', readTier) ?? { down: 0, up: 0 };
  return {
    ...row,
    lengthM,
    offsetM: read('offset', readMetres) ?? 0,
    cable: read('gauge', (cell) => readCableName(gaugeName(cell))),
    profile: read('profile', (cell) => readProfile(cell, usual)),
    vectoringGroup: read('vectoring', (cell) => (/^(no?|false|off|0)$/i.test(cell) ? undefined : cell.toLowerCase())),
    tier: { down: tier.down, up: read('tier-up', readRate) ?? tier.up },
  };
}

function readRows(
  rows: string[][],
  first: number,
  headings: string[],
  columns: Columns,
  usual?: StandardName,
): Inventory {
  const inventory: Inventory = { lines: [], badRows: [] };
  const rowOfLine = new Map<string, number>();
  // Letter case and spacing do not make another binder.
  const binderNames = new Map<string, string>();
  const [length] = columns.length!;
  rows.forEach((cells, at) => {
    const isRemark = /^(#|\/\/|```)/.test(cells[0] ?? '') && !/^\d/.test(cells[length.at] ?? '');
    const isRule = cells.every((cell) => /^[-:=]*$/.test(cell));
    if (at < first || isRule || isRemark || cells[length.at] === length.heading) return;
    const textOf = ({ at }: Column): string => cells[at] ?? '';
    const written = (columns.binder ?? []).map(textOf).filter(Boolean).join(' / ');
    if (columns.binder && !written && /^(grand )?(total|sum)/i.test(cells[0])) return;
    const spelling = written.normalize('NFKC').toLowerCase().replace(/\s+/g, ' ');
    const binder = binderNames.get(spelling) ?? written;
    binderNames.set(spelling, binder);
    const row = { row: at + 1, id: columns.id ? textOf(columns.id[0]) : `row ${at + 1}`, binder };
    try {
      if (cells.slice(headings.length).some(Boolean)) {
        throw new InputError('It has more cells than there are headings. Put quotes around a cell with a comma in it.');
      }
      const line = readLine(cells, columns, row, usual);
      const key = JSON.stringify([binder, row.id]);
      if (row.id && rowOfLine.has(key)) throw new InputError(`Row ${rowOfLine.get(key)} has the same id. Keep one.`);
      rowOfLine.set(key, row.row);
      inventory.lines.push(line);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      inventory.badRows.push({ ...row, fault: error.message });
    }
  });
  return inventory;
}

/** Reads the bytes of a CSV file or a workbook. A fault in one row does not stop the others. */
export async function readInventory(bytes: Uint8Array, options: InventoryOptions, note: Note): Promise<Inventory> {
  const sheets = await readSheets(bytes, (rows) => findHeader(rows, options).score, note);
  const { rows } = chooseSheet(sheets, options, note);
  const { at, columns } = findHeader(rows, options);
  const headings = rows[at] ?? [];
  checkColumns(headings, columns, options);
  const first = at + 1 + Number(takeUnits(rows[at + 1], columns));
  const [length] = columns.length!;
  length.unit ??= options.lengthUnit;
  if (columns.offset) columns.offset[0].unit ??= length.unit;
  if (!length.unit && !rows.slice(first).some((cells) => /\d\s*[a-z]+$/i.test(cells[length.at]?.slice(-20) ?? ''))) {
    throw new InputError(`The column ${length.heading} has no unit. Head it "length (m)", or add --length-unit m.`);
  }
  noteColumns(headings, columns, note);
  return readRows(rows, first, headings, columns, options.profile);
}
