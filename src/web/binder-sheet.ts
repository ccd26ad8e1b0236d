import { stringify } from 'yaml';
import { binderSchema, parseBinder } from '../channels/binder-file.js';
import { binderProblem } from '../channels/binder.js';
import { DIRECTIONS, PROFILES } from '../channels/profiles.js';
import { drawBinder } from '../channels/template.js';
import { type Path, readWith, readYaml } from '../channels/yaml/document.js';
import { findName } from '../channels/yaml/names.js';
import { pickScenario } from '../report/solve/scenario.js';
import { type Field, FieldError, type Sheet } from './sheet.js';

type Mapping = Record<string, unknown>;
type Key = Omit<Field, 'value' | 'set'>;

const FILE_KEYS: Key[] = [
  { key: 'profile', label: 'Profile', choices: Object.keys(PROFILES) },
  { key: 'direction', label: 'Direction', choices: DIRECTIONS },
  { key: 'noise', label: 'Noise', placeholder: '-140 dBm/Hz' },
];

const LINE_KEYS: Key[] = [
  { key: 'name', label: 'Name' },
  { key: 'offset', label: 'Offset', placeholder: '0 m' },
  { key: 'length', label: 'Length' },
  { key: 'count', label: 'Count', placeholder: '1' },
  { key: 'weight', label: 'Weight', placeholder: '1' },
  { key: 'min-rate', label: 'Min. rate', placeholder: 'none' },
];

/** A key as the file spells it. */
function spelling(mapping: Mapping, key: string): string {
  return Object.keys(mapping).find((written) => findName(written, [key])) ?? key;
}

/** A value that is a list, such as a spectrum of noise, stays as the file has it. */
function fieldOf(mapping: Mapping, about: Key): Field {
  const key = spelling(mapping, about.key);
  const written = mapping[key] ?? '';
  if (typeof written !== 'string') return { ...about, value: 'as in the file' };
  return {
    ...about,
    value: findName(written, about.choices ?? []) ?? written,
    set(value) {
      if (value.trim() === '') delete mapping[key];
      else mapping[key] = value;
    },
  };
}

function errorAt(path: Path, message: string): FieldError {
  const key = String(path.filter((step) => typeof step === 'string').at(-1));
  const row = path[0] === 'lines' && typeof path[1] === 'number' ? path[1] : undefined;
  // A length is the only key that a line can lack.
  if (row !== undefined && path.length === 2) return new FieldError('length: give one, such as 2 km.', 'length', row);
  return new FieldError(`${key}: ${message}`, key, row);
}

/** Edits a binder file's own text values, so that the page takes the units and gives the errors that a file does. */
export function binderSheet(text: string, fileName: string, stem: string): Sheet {
  parseBinder(text, { fileName });
  const { value } = readYaml(text, fileName);
  const lines = value[spelling(value, 'lines')] as Mapping[];
  return {
    stem,
    noun: 'line',
    notes: [],
    settings: () => FILE_KEYS.map((key) => fieldOf(value, key)),
    rows: () => lines.map((line) => LINE_KEYS.map((key) => fieldOf(line, key))),
    binder: {
      add() {
        const last = lines.at(-1) ?? { length: '1 km' };
        lines.push(Object.fromEntries(Object.entries(last).filter(([key]) => findName(key, ['offset', 'length']))));
      },
      remove: (row) => void lines.splice(row, 1),
      text: () => stringify(value, { schema: 'failsafe' }),
    },
    scenario() {
      const binder = drawBinder(readWith(binderSchema(), { value, errorAt })[0], 0);
      return pickScenario(binderProblem(binder), 0, binder);
    },
  };
}
