// A table with a row for each tone or frequency, and columns of Hlog and QLN.
import { InputError } from '../../model/errors.js';
import { checkLimit } from '../limits.js';
import { numberOf } from '../number-text.js';
import { unitsOf } from '../problems/members.js';
import { findUnit } from '../problems/units.js';
import { columnLabel, forEachNumber } from '../tables/columns.js';
import { axisOfColumn } from '../tables/names.js';
import { readTable, type Table } from '../tables/table.js';
import { type Note, plainName, wordsOf } from '../variable.js';
import { NO_DATA } from './broadcom.js';
import {
  CODES,
  type Direction,
  type Dump,
  HOW_TO_SAVE,
  type Levels,
  MOST_TONES,
  type Quantity,
  withoutQlnMark,
} from './dump.js';

const MOST_ROWS = 2 ** 18;
const EMPTY_CELL = /^(|-+|n\/?a|#n\/a|null|none)$/i;
const DIRECTION_WORDS = { down: /^(ds|down|downstream)$/, up: /^(us|up|upstream)$/ };
const UNITS = { Hlog: { pattern: /^(db)?$/, name: 'dB' }, QLN: { pattern: /^(dbm(per)?hz)?$/, name: 'dBm/Hz' } };
/** G.fast ends at 212,000 kHz, so larger frequencies can only be in Hz. */
const LEAST_SURELY_HZ = 250e3;

interface Row {
  place: number;
  hlog: number;
  qln: number;
  line: number;
}

function valueColumn({ names = [] }: Table, quantity: Quantity, direction: Direction): number {
  const other = DIRECTION_WORDS[direction === 'down' ? 'up' : 'down'];
  const found = names.flatMap((name, column) =>
    plainName(name).includes(quantity.toLowerCase()) && !wordsOf(name).some((word) => other.test(word)) ? [column] : [],
  );
  if (found.length === 0)
    throw new InputError(`The table has no column of ${direction}stream ${quantity}. ${HOW_TO_SAVE}`);
  if (found.length > 1) throw new InputError(`${found.length} columns give the ${quantity}. Keep one of them.`);
  const name = names[found[0]];
  const unit = /db.*|(?<=^|[a-z]{3})m?w(per)?hz|lin.*/.exec(
    wordsOf(name)
      .filter((word) => !DIRECTION_WORDS[direction].test(word))
      .join(''),
  );
  if (UNITS[quantity].pattern.test(unit?.[0] ?? '')) return found[0];
  throw new InputError(`${name} is not in ${UNITS[quantity].name}. Convert it, and name that unit.`);
}

/** The column of frequencies, with the unit in its name, or else that of tones. */
function placeColumn({ names = [] }: Table): { column: number; unit?: string } {
  const units = names.map((name) => /^\W*f(?:req(?:uency)?)?(?:[ _]in[ _])?(.*)$/is.exec(name)?.[1]);
  const column = units.findIndex((unit) => unit !== undefined && /^([kmg]?hz)?$/.test(plainName(unit)));
  if (column >= 0) return { column, unit: plainName(units[column] ?? '') };
  const tones = names.findIndex((name) => axisOfColumn(name) === 'tone' || /^(index|idx)$/.test(plainName(name)));
  if (tones >= 0) return { column: tones };
  throw new InputError('The table has no column named tone or frequency. Add one, or name it so.');
}

function readRows(table: Table, columns: number[]): Row[] {
  const rows: Row[] = [];
  const withNaN: Table = {
    ...table,
    forEachRow: (visit) =>
      table.forEachRow((cells, line) =>
        visit(
          cells.map((cell, column) => (column !== columns[0] && EMPTY_CELL.test(cell) ? 'NaN' : cell)),
          line,
        ),
      ),
  };
  forEachNumber(withNaN, columns, (value, row, i, line) => {
    checkLimit('rows', row + 1, MOST_ROWS);
    (rows[row] ??= { place: NaN, hlog: NaN, qln: NaN, line })[(['place', 'hlog', 'qln'] as const)[i]] = value;
  });
  rows.sort((a, b) => a.place - b.place);
  const wrong = rows.find(({ place }, i) => !(place >= 0 && place < Infinity) || place === rows[i - 1]?.place);
  if (wrong)
    throw new InputError(
      `Line ${wrong.line}: ${columnLabel(table, columns[0])} is ${wrong.place}. Give each once, from 0 up.`,
    );
  return rows;
}

/** Without a header the first column counts, and the lower of the other two is the QLN. */
function guessColumns(table: Table, note: Note): number[] {
  const [first, ...others] = table.columns;
  if (others.length !== 2) throw new InputError(`The file is no measurement that fipdb reads. ${HOW_TO_SAVE}`);
  const sumOf = (column: number): number =>
    table.head.reduce((sum, cells) => sum + (numberOf(cells[column] ?? '') || 0), 0);
  const isHlogFirst = sumOf(others[0]) >= sumOf(others[1]);
  note(
    `Assumed that the columns are tone, ${isHlogFirst ? 'hlog, qln' : 'qln, hlog'}. If they are not, name them in a header.`,
  );
  return [first, ...(isHlogFirst ? others : others.reverse())];
}

function checkLevels(rows: Row[]): void {
  const [mostHlog, mostQln] = [CODES.Hlog.decode(0), CODES.QLN.decode(0)];
  const isMostlyPositive = rows.filter(({ hlog }) => hlog > 0).length > rows.length / 2;
  const loud = rows.find(({ hlog }) => hlog > (isMostlyPositive ? 0 : mostHlog));
  if (loud)
    throw new InputError(
      `Line ${loud.line}: the Hlog is ${loud.hlog}. Give a gain in dB, which is negative for a loss.`,
    );
  const noisy = rows.find(({ qln }) => qln > mostQln && qln !== 0);
  if (noisy) throw new InputError(`Line ${noisy.line}: the QLN is ${noisy.qln}. Give dBm/Hz, such as -140.`);
}

/** A table may have been copied from a modem with its marks, or computed, and then any level is real. */
function withoutModemMarks(rows: Row[], note: Note): Levels {
  const hlogMarks = [NO_DATA.hlogDb, -96.3];
  const isLevel = rows.every(({ qln }) => qln === rows[0].qln && qln < 0);
  const hlogDb = rows.map(({ hlog }) => (hlogMarks.includes(hlog) ? NaN : hlog));
  const given = rows.map(({ qln }) => qln);
  const qlnDbmPerHz = isLevel
    ? given
    : withoutQlnMark(given.map((qln) => (NO_DATA.qlnDbmPerHz.includes(qln) ? NaN : qln)));
  const marked = rows.filter(({ hlog, qln }, i) => !isNaN(hlog + qln) && isNaN(hlogDb[i] + qlnDbmPerHz[i]));
  if (marked.length > 0) {
    const [{ line, hlog, qln }] = marked;
    note(
      `Assumed that ${marked.length} rows hold a modem's mark for no data, such as line ${line} with ${hlog} dB and ${qln} dBm/Hz.`,
    );
  }
  return { hlogDb, qlnDbmPerHz };
}

/** Rows that are always several tones apart stand for groups of tones. Any other tone without a row is dead. */
function byTone(rows: Row[], values: Dump, note: Note): Dump {
  const wrong = rows.find(({ place }) => !Number.isInteger(place) || place >= MOST_TONES);
  if (wrong) {
    throw new InputError(
      `Line ${wrong.line}: the tone is ${wrong.place}. Give a whole number below ${MOST_TONES}, or name the column frequency (Hz).`,
    );
  }
  const steps = rows.slice(1).map(({ place }, i) => place - rows[i].place);
  const groupSize = steps.length > 0 ? Math.min(...steps) : 1;
  if (groupSize > 1) note(`Assumed that each row holds for ${groupSize} tones, from its own on.`);
  const fill = (levels: number[]): number[] => {
    const tones = Array<number>(rows[rows.length - 1].place + groupSize).fill(NaN);
    rows.forEach(({ place }, i) => tones.fill(levels[i], place, place + groupSize));
    return tones;
  };
  return { hlogDb: fill(values.hlogDb), qlnDbmPerHz: fill(values.qlnDbmPerHz) };
}

export function readPlainTable(text: string, direction: Direction, note: Note): Dump {
  const table = readTable(text);
  const { column, unit } = table.names ? placeColumn(table) : { column: 0, unit: undefined };
  const columns = table.names
    ? [column, valueColumn(table, 'Hlog', direction), valueColumn(table, 'QLN', direction)]
    : guessColumns(table, note);
  const rows = readRows(table, columns);
  checkLevels(rows);
  const values = withoutModemMarks(rows, note);
  if (unit === undefined) return byTone(rows, values, note);
  if (unit === '' && rows[rows.length - 1].place < LEAST_SURELY_HZ) {
    throw new InputError(`${columnLabel(table, column)} has no unit. End its name in Hz, kHz or MHz.`);
  }
  const hertz = unitsOf('frequencyHz');
  return { ...values, frequencyHz: rows.map(({ place }) => hertz[findUnit(unit, hertz) ?? 'Hz'](place)) };
}
