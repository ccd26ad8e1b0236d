// An export as a table with a row for each code.
import { DIRECTIONS } from '../profiles.js';
import { csvCell } from '../../../formats/csv-cell.js';
import { numberOf } from '../../../formats/number-text.js';
import { HEAD_ROWS, readCsv } from '../../../formats/csv-sheet.js';
import { InputError } from '../../../model/errors.js';
import { checkEntry, codingOf, type Entry, KINDS, type PortProfile, SETTINGS, valueOfCode } from './codes.js';
import { EXPORT_VERSION, type ExportFile, readVersion } from './export-file.js';
import { STANDARDS } from './rules.js';

const HEADER = ['profile', 'standard', 'line', 'direction', 'setting', 'index', 'code', 'value', 'unit'] as const;
const VERSION_SETTING = 'fipdb-export-version';
const FIGURES = {
  promised: { setting: 'promised-rate', unit: 'Mbit/s' },
  masks: { setting: 'rate-under-masks', unit: 'Mbit/s' },
  backOff: { setting: 'rate-under-back-off', unit: 'Mbit/s' },
  atPercentile: { setting: 'rate-at-percentile', unit: 'Mbit/s' },
  shareHeld: { setting: 'share-of-draws-held' },
};

type Row<Cell> = Partial<Record<(typeof HEADER)[number], Cell>>;

export function exportCsv({ profiles, rates, judged }: ExportFile): string {
  const rows: Row<string | number>[] = [{ setting: VERSION_SETTING, code: EXPORT_VERSION }];
  for (const { name: profile, standard, lines, entries } of profiles) {
    for (const line of lines) rows.push({ profile, standard, line, setting: 'line' });
    const line = lines.length === 1 ? lines[0] : undefined;
    for (const entry of entries) {
      rows.push({
        profile,
        standard,
        line,
        ...entry,
        value: valueOfCode(entry, standard),
        unit: codingOf(entry.setting, standard).unit,
      });
    }
  }
  for (const { line, direction, ...own } of rates) {
    for (const [key, figure] of Object.entries(FIGURES)) {
      const value = own[key as keyof typeof FIGURES];
      if (value !== undefined) rows.push({ line, direction, value, ...figure });
    }
  }
  for (const [setting, value] of Object.entries(judged ?? {})) rows.push({ setting, value });
  const cells = rows.map((row) =>
    HEADER.map((name) => (typeof row[name] === 'string' ? csvCell(row[name]) : row[name])),
  );
  return `${[HEADER, ...cells].map((row) => row.join(',')).join('\n')}\n`;
}

function oneOf<Name extends string>(column: string, cell: string | undefined, names: readonly Name[]): Name {
  const name = names.find((each) => each === cell?.toLowerCase());
  if (name) return name;
  throw new InputError(`its ${column} is "${cell ?? ''}". Give one of ${names.join(', ')}.`);
}

/** A spreadsheet may have set the thousands of a whole number apart. */
function wholeNumberOf(cell = ''): number | undefined {
  return numberOf(cell.replace(/^([1-9])[,.'’\s](?=\d{3}$)/, '$1'));
}

function readEntry(row: Row<string>, { standard }: PortProfile): Entry {
  const entry = {
    direction: oneOf('direction', row.direction, DIRECTIONS),
    setting: oneOf('setting', row.setting, SETTINGS),
    index: wholeNumberOf(row.index),
    code: wholeNumberOf(row.code) ?? NaN,
  };
  const value = valueOfCode(checkEntry(entry, standard), standard);
  const { step } = codingOf(entry.setting, standard);
  const agrees = (written = NaN): boolean => Math.abs(written - value) <= Math.abs(step) / 2;
  if (!row.value || agrees(numberOf(row.value)) || agrees(numberOf(row.value.replace(/^(\d)\D(?=\d{3})/, '$1'))))
    return entry;
  throw new InputError(`its code means ${value}, but its value is ${row.value}. Make them agree, or empty the value.`);
}

/** Undoes the apostrophes that keep a name from being taken for a formula. */
function nameOf(cell = ''): string {
  return cell.replace(/(^|[;\t\n])'(?=[\s"]*[=+\-@＝＋－＠])/g, '$1');
}

export function readExportCsv(text: string): PortProfile[] {
  const findHeader = (rows: string[][]): number =>
    rows.slice(0, HEAD_ROWS).findIndex((cells) => cells.some((cell) => /^setting$/i.test(cell)));
  const { rows } = readCsv(text, (head) => Number(findHeader(head) >= 0));
  const at = findHeader(rows);
  const header = (rows[at] ?? []).map((name) => name.toLowerCase());
  const records = rows.map((cells): Row<string> =>
    Object.fromEntries(HEADER.map((name) => [name, cells[header.indexOf(name)]])),
  );
  const version = numberOf(records.find(({ setting }) => setting?.toLowerCase() === VERSION_SETTING)?.code ?? '');
  return readVersion(version, () => readProfiles(records, at));
}

/** `at` is the row of the headings. */
function readProfiles(records: Row<string>[], at: number): PortProfile[] {
  const profiles = new Map<string, PortProfile>();
  records.forEach((row, i) => {
    const [name, setting] = [row.profile, row.setting].map((cell = '') => cell.toLowerCase());
    const isOfProfile = name !== '' || SETTINGS.some((each) => each === setting);
    if (i <= at || !isOfProfile || !setting || setting === 'setting') return;
    try {
      oneOf('kind of profile', name.split('-')[0], KINDS);
      const profile = profiles.get(name) ?? {
        name,
        standard: oneOf('standard', row.standard, STANDARDS),
        lines: [],
        entries: [],
      };
      profiles.set(name, profile);
      if (setting === 'line') profile.lines.push(nameOf(row.line));
      else profile.entries.push(readEntry(row, profile));
    } catch (error) {
      throw error instanceof InputError ? new InputError(`Row ${i + 1}: ${error.message}`) : error;
    }
  });
  return [...profiles.values()];
}
