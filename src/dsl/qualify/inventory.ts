// Reads a spreadsheet of lines in many binders.
import { type Cable, type CableName, CABLES, insertionGain } from '../channels/cables.js';
import type { StandardName } from '../channels/standards.js';
import { bareName } from '../channels/yaml/names.js';
import { type Column, type Field, namesBinders } from '../../formats/inventory-columns.js';
import { SAVE_AS_UTF8 } from '../../formats/text.js';
import type { Note } from '../../formats/variable.js';
import { InputError } from '../../model/errors.js';
import { toDb } from '../../model/units.js';
import {
  checkUnloaded,
  inAluminium,
  isBlank,
  readAttenuation,
  readGauge,
  readIsAluminium,
  readMetres,
  readProfile,
  readRate,
  readTap,
  readTier,
  readVectoring,
  type Tier,
} from './cells.js';
import { extentOf, readTable, type Table, type TableOptions } from './table.js';

export interface InventoryOptions extends TableOptions {
  /** For lines whose profile is given only as its technology. */
  profile?: StandardName;
  /** That of the lines without a gauge. Default: `USUAL_GAUGE`. */
  cable?: Cable;
  /** The tiers of products, by their names. */
  products?: Map<string, Tier>;
  /** Words that are the names of vectoring groups. */
  vectored?: string[];
  /** The frequency of the attenuations. Default: the one in their heading, or 300 kHz. */
  attenuationHz?: number;
}

/** What could be read of a row. */
export interface Row {
  /** As a spreadsheet numbers it. */
  row: number;
  id: string;
  /** No other row's. It is the id if that is so, and else has the binder's name or the row's number too. */
  name: string;
  /** The name of its binder or cabinet, and that name's cell in each column, folded. A cell that names none is ''. */
  binder: string;
  binderCells: string[];
  /** Whether it names too little of its binder to be placed in one. */
  isStray?: boolean;
  /** Undefined if they are not known. */
  lengthM?: number;
  offsetM?: number;
  tapM?: number;
  /** Undefined for the usual ones. */
  cable?: CableName;
  profile?: StandardName;
  vectoringGroup?: string;
  tier: Tier;
  /** Why it cannot be judged. */
  fault?: string;
  /** What was assumed about it. */
  note?: string;
}

export interface Inventory {
  rows: Row[];
  /** Whether its columns name single binders, and not just cabinets or cables. */
  namesBinders: boolean;
}

/** The thinner of the two common gauges, and so the less favourable. */
export const USUAL_GAUGE = '26awg';

/** France's operators state attenuation here. What a modem reports is more, so the loop then comes out too long. */
const USUAL_ATTENUATION_HZ = 300e3;
/** Spreadsheets' errors, and words for a name that is not known. */
const NO_NAME = /^(#[A-Z/0 ]+[!?]?|\?+|unknown|unassigned|tbd|tbc|unbekannt|inconnu)$/i;

function frequencyOf({ heading }: Column): number | undefined {
  const [, number, prefix] = /(\d+(?:[.,]\d+)?) ?([km])hz/i.exec(heading) ?? [];
  if (number) return Number(number.replace(',', '.')) * (prefix.toLowerCase() === 'k' ? 1e3 : 1e6);
  return /kl0|electrical/i.test(heading) ? 1e6 : undefined;
}

function readProduct(cell: string, unit: string | undefined, products: InventoryOptions['products']): Tier {
  const named = [...(products ?? [])].find(([name]) => bareName(name) === bareName(cell));
  if (named) return named[1];
  const cure = 'If it is a product, add --tier NAME=RATE, such as --tier "Basic=40/10".';
  if (!/^(up to )?[\d.,+#-]/i.test(cell)) throw new InputError(`"${cell}" is no rate. ${cure}`);
  try {
    return readTier(cell, unit);
  } catch (error) {
    throw error instanceof InputError && !cell.startsWith('#') ? new InputError(`${error.message} ${cure}`) : error;
  }
}

/** Letter case, separators and leading zeros do not make another binder, so Cab 1 and CAB-01 are one. */
function folded(name: string): string {
  const parts = name
    .normalize('NFKC')
    .toLowerCase()
    .match(/\d+|[^\d\s_./-]+/g) ?? [name];
  return parts.map((part) => part.replace(/^0+(?=\d)/, '')).join(' ');
}

type Fields = Omit<Row, 'row' | 'id' | 'name' | 'binder' | 'binderCells'>;

/** Reads each cell by itself, since a row with a fault still disturbs its neighbours. */
function readFields(cells: string[], { columns }: Table, options: InventoryOptions): Fields {
  const faults = new Map<Field, string>();
  const read = <T>(field: Field, parse: (cell: string, unit?: string) => T): T | undefined => {
    const column = columns[field]?.[0];
    const cell = (column && cells[column.at]) ?? '';
    if (!column || isBlank(cell)) return undefined;
    try {
      return parse(cell, column.unit);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      faults.set(field, `${column.heading}: ${error.message}`);
    }
  };
  const gauge = read('gauge', readGauge);
  const cable =
    read('material', (cell) => (readIsAluminium(cell) ? inAluminium(gauge ?? USUAL_GAUGE) : gauge)) ?? gauge;
  const lengthOf = (cell: string): number => {
    const hz = options.attenuationHz ?? frequencyOf(columns.attenuation![0]) ?? USUAL_ATTENUATION_HZ;
    const own = cable ? CABLES[cable] : (options.cable ?? CABLES[USUAL_GAUGE]);
    return (1000 * readAttenuation(cell)) / -toDb(insertionGain(own, hz)(1000));
  };
  const lengthM = read('length', readMetres) || read('attenuation', lengthOf) || undefined;
  if (!lengthM && !faults.has('length') && !faults.has('attenuation'))
    faults.set('length', 'It has no length. Give one.');
  read('coils', checkUnloaded);
  const tier = read('tier', (cell, unit) => readProduct(cell, unit, options.products)) ?? { down: 0, up: 0 };
  const fields = {
    lengthM,
    offsetM: read('offset', readMetres) ?? (faults.has('offset') ? undefined : 0),
    tapM: read('tap', readTap),
    cable,
    profile: read('profile', (cell) => readProfile(cell, options.profile)),
    vectoringGroup: read('vectoring', (cell) => readVectoring(cell, options.vectored)),
    tier: { down: tier.down, up: read('tier-up', readRate) ?? tier.up },
  };
  // Not to be vectored is the worse case for the line and for its neighbours, so it can still be judged.
  const note = faults.get('vectoring')?.concat(' It counts as not vectored.');
  faults.delete('vectoring');
  return { ...fields, note, fault: [...faults.values()].join(' ') || undefined };
}

/** Rules, remarks, totals and repeated headings. */
function isNoLine(cells: string[], { columns, headings }: Table): boolean {
  const extent = extentOf(columns)!;
  const filled = cells.filter(Boolean);
  if (filled.every((cell) => /^[-:=]*$/.test(cell)) || cells[extent.at] === extent.heading) return true;
  const hasBinder = columns.binder?.some(({ at }) => at > 0 && cells[at]);
  if (columns.binder && !hasBinder && /^(grand )?(total|sum|summe)\b/i.test(cells[0])) return true;
  if (/^\d/.test(cells[extent.at] ?? '')) return false;
  const isSentence = headings.length > 1 && filled.length === 1 && /\S \S+ \S|: /.test(filled[0]);
  return isSentence || (/^(#|\/\/|```)/.test(cells[0]) && !NO_NAME.test(cells[0]));
}

function readRows(table: Table, options: InventoryOptions): Row[] {
  const { rows, first, headings, columns } = table;
  const rowOfLine = new Map<string, number>();
  const binderNames = new Map<string, string>();
  return rows.flatMap((cells, at) => {
    if (at < first || isNoLine(cells, table)) return [];
    const textOf = ({ at }: Column): string => cells[at] ?? '';
    const written = (columns.binder ?? []).map(textOf).map((cell) => (isBlank(cell) || NO_NAME.test(cell) ? '' : cell));
    const binderCells = written.map(folded);
    const spelling = JSON.stringify(binderCells);
    if (!binderNames.has(spelling)) binderNames.set(spelling, written.filter(Boolean).join(' / '));
    const id = columns.id ? textOf(columns.id[0]) : `row ${at + 1}`;
    const row = { row: at + 1, id, name: id, binder: binderNames.get(spelling)!, binderCells };
    const fields = readFields(cells, table, options);
    const twin = rowOfLine.get(spelling + id);
    if (id && !twin) rowOfLine.set(spelling + id, row.row);
    if (cells.slice(headings.length).some(Boolean))
      fields.fault = 'It has more cells than there are headings. Put quotes around a cell with a comma in it.';
    if (twin) fields.fault ??= `Row ${twin} has the same id. Keep one.`;
    return { ...row, ...fields };
  });
}

/** Whether a row could lie in another's binder: it names less of it, and nothing else. */
export function couldShare({ binderCells: own }: Row, { binderCells: other }: Row): boolean {
  return own.every((cell, i) => !cell || cell === other[i]) && own.some((cell, i) => cell !== other[i]);
}

/** A row that leaves out a part of its binder's name, which other rows give, must not pass for a binder of its own. */
function markStrays(rows: Row[], columns: Column[]): void {
  const firsts = [...new Map(rows.map((row) => [row.binder, row])).values()];
  const isStray = (first: Row): boolean =>
    first.binderCells.includes('') && (!first.binder || firsts.some((other) => couldShare(first, other)));
  const strayNames = new Set(firsts.filter(isStray).map(({ binder }) => binder));
  for (const row of rows.filter(({ binder }) => strayNames.has(binder))) {
    row.isStray = true;
    row.fault ??= `It has no ${columns[row.binderCells.indexOf('')].heading}. Give one.`;
  }
}

function makeNamesUnique(rows: Row[]): void {
  for (const longer of [({ binder, id }: Row) => `${binder} / ${id}`, ({ name, row }: Row) => `${name} (row ${row})`]) {
    const counts = new Map<string, number>();
    for (const { name } of rows) counts.set(name, (counts.get(name) ?? 0) + 1);
    for (const row of rows) if (!row.name || counts.get(row.name)! > 1) row.name = longer(row);
  }
}

/** Reads the bytes of a CSV file or a workbook. A fault in one row does not stop the others. */
export async function readInventory(bytes: Uint8Array, options: InventoryOptions, note: Note): Promise<Inventory> {
  const table = await readTable(bytes, options, note);
  const { length, attenuation, binder = [] } = table.columns;
  if (attenuation && !options.attenuationHz && !frequencyOf(attenuation[0])) {
    const use = length ? ', for rows without a length' : '';
    note(`Took ${attenuation[0].heading} for the loss at 300 kHz${use}. If it is not, add --attenuation-at.`);
  }
  const isOfBinders = Boolean(options.columns?.binder) || binder.some(({ heading }) => namesBinders(heading));
  const rows = readRows(table, options);
  // Names that differ only in letters that could not be read would become one.
  const garbled = rows.find((row) => (row.id + row.binder).includes('\ufffd'));
  if (garbled) throw new InputError(`Row ${garbled.row} has a name with letters that are not UTF-8. ${SAVE_AS_UTF8}`);
  markStrays(rows, binder);
  makeNamesUnique(rows);
  return { rows, namesBinders: isOfBinders };
}
