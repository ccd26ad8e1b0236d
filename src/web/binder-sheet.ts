import { stringify } from 'yaml';
import { binderSchema, parseBinders } from '../dsl/channels/binder-file.js';
import { binderProblem } from '../dsl/channels/binder.js';
import { DIRECTIONS, PROFILES } from '../dsl/channels/profiles.js';
import { STANDARD_NAMES } from '../dsl/channels/standards.js';
import { drawBinder } from '../dsl/channels/template.js';
import { type Path, readWith, readYaml } from '../dsl/channels/yaml/document.js';
import { inFlowStyle } from '../dsl/channels/yaml/edit.js';
import { findName } from '../dsl/channels/yaml/names.js';
import { pickScenario } from '../report/solve/scenario.js';
import { type Field, FieldError, type Sheet } from './sheet.js';

type Mapping = Record<string, unknown>;
type Key = Omit<Field, 'value' | 'set'>;

const NOISE: Key = { key: 'noise', label: 'Noise', placeholder: '-140 dBm/Hz' };
const DIRECTION: Key = { key: 'direction', label: 'Direction', choices: DIRECTIONS };

/** These take what the file does after its key, mappings included. */
const YAML_KEYS: Key[] = [
  { key: 'cable', label: 'Cable', placeholder: '24awg' },
  { key: 'crosstalk', label: 'Crosstalk', placeholder: 'typical' },
  { key: 'margin', label: 'Margin', placeholder: '6 dB' },
  { key: 'notches', label: 'Notches', placeholder: 'none' },
  { key: 'upbo', label: 'UPBO', placeholder: 'off' },
  { key: 'dpbo', label: 'DPBO', placeholder: 'off' },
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

/** Text that is not YAML stays text, for the schema to refuse. */
function yamlField(mapping: Mapping, about: Key): Field {
  const key = spelling(mapping, about.key);
  const written = mapping[key] ?? '';
  return {
    ...about,
    value: typeof written === 'string' ? written : inFlowStyle(written),
    set(text) {
      try {
        mapping[key] = readYaml(`value: ${text}`, about.label).value.value;
      } catch {
        mapping[key] = text;
      }
      if (text.trim() === '') delete mapping[key];
    },
  };
}

function errorAt(path: Path, message: string): FieldError {
  const key = String(path[0] === 'lines' ? (path[2] ?? 'lines') : path[0]);
  const row = path[0] === 'lines' && typeof path[1] === 'number' ? path[1] : undefined;
  if (message.startsWith('the key length is missing') && path.length === 2)
    return new FieldError('length: give one, such as 2 km.', 'length', row);
  return new FieldError(`${key}: ${message}`, key, row);
}

/** Edits a binder file's own text values, so that the page takes the units and gives the errors that a file does. */
export function binderSheet(text: string, fileName: string, stem: string): Sheet {
  const [{ profile }, upstream] = parseBinders(text, { fileName });
  const { value } = readYaml(text, fileName);
  const lines = value[spelling(value, 'lines')] as Mapping[];
  const isVersion2 = profile.technology !== undefined;
  const profiles = isVersion2 ? STANDARD_NAMES : Object.keys(PROFILES);
  // The page shows one direction at a time, and a file that has both keeps both.
  let shown = 0;
  const show: Field = { ...DIRECTION, value: 'down', set: (name) => void (shown = Number(name === 'up')) };
  return {
    stem,
    noun: 'line',
    notes: [],
    settings: () => [
      fieldOf(value, { key: 'profile', label: 'Profile', choices: profiles }),
      upstream ? show : fieldOf(value, DIRECTION),
      fieldOf(value, NOISE),
      ...(isVersion2 ? YAML_KEYS.map((key) => yamlField(value, key)) : []),
    ],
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
      const binder = drawBinder(readWith(binderSchema(), { value, errorAt })[shown], 0);
      return pickScenario(binderProblem(binder), 0, binder);
    },
  };
}
