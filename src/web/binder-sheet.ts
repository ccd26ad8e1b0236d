import { stringify } from 'yaml';
import { binderSchema, parseBinders } from '../dsl/channels/binder-file.js';
import { binderProblem } from '../dsl/channels/binder.js';
import { CABLES } from '../dsl/channels/cables.js';
import { DIRECTIONS } from '../dsl/channels/profiles.js';
import { CROSSTALK_MODELS } from '../dsl/channels/standards.js';
import { drawBinder } from '../dsl/channels/template.js';
import { type Path, readWith, readYaml } from '../dsl/channels/yaml/document.js';
import { findName } from '../dsl/channels/yaml/names.js';
import { vocabularyOf } from '../dsl/channels/yaml/version-1.js';
import { resolveSettings } from '../model/settings.js';
import { pickScenario } from '../report/solve/scenario.js';
import { backOffFields } from './back-off-fields.js';
import { type About, aimFields, checkAim, fieldOf, isBlank, type Mapping } from './mapping-fields.js';
import { MIN_RATE, setAt, valueAt } from './mapping-fields.js';
import { type Field, FieldError, type FieldGroup, type Sheet } from './sheet.js';

interface Values {
  /** The file's own keys and texts, so that the page takes the units and gives the errors that a file does. */
  file: Mapping;
  /** For `backOffFields`. */
  parked: Mapping;
  /** The direction on show, of a file that has both. */
  direction?: string;
}

const VERSION: About = { key: 'version', label: 'Model version', choices: ['1', '2'], placeholder: '1' };
const NOISE: About = { key: 'noise', label: 'Noise', placeholder: '-140 dBm/Hz' };
const DIRECTION: About = { key: 'direction', label: 'Direction', choices: DIRECTIONS, placeholder: 'down' };
const CABLE: About = { key: 'cable', label: 'Cable', choices: Object.keys(CABLES), placeholder: '24awg' };
const NOTCHES: About = { key: 'notches', label: 'Notches', placeholder: 'none' };

const MODEL_KEYS: About[] = [
  { key: 'crosstalk', label: 'Crosstalk', choices: Object.keys(CROSSTALK_MODELS), placeholder: 'typical' },
  { key: 'margin', label: 'Margin', placeholder: '6 dB' },
];

const LINE_KEYS: About[] = [
  { key: 'name', label: 'Name' },
  { key: 'offset', label: 'Offset', placeholder: '0 m' },
  { key: 'length', label: 'Length' },
  { key: 'count', label: 'Count', placeholder: '1' },
  { key: 'weight', label: 'Weight', placeholder: '1' },
  MIN_RATE,
];

/** A comma between digits is a decimal one. */
function notchesField(file: Mapping): Field {
  return {
    ...NOTCHES,
    value: [valueAt(file, ['notches']) ?? []].flat().join(', '),
    set: (text) =>
      setAt(file, ['notches'], isBlank(text, NOTCHES) ? undefined : text.split(/(?:;|(?<!\d),|,(?!\d))\s*/)),
  };
}

function errorAt(path: Path, message: string): FieldError {
  if (path[0] !== 'lines' || path.length === 1) return new FieldError(message, path.join('.'));
  const [row, key] = [Number(path[1]), path.slice(2).join('.')];
  const lacksLength = key === '' && message.startsWith('the key length is missing');
  return lacksLength ? new FieldError('give one, such as 2 km.', 'length', row) : new FieldError(message, key, row);
}

/** Edits the text of a binder file, from the values of an earlier sheet if those are given. */
export function binderSheet(text: string, fileName: string, stem: string, earlier?: object): Sheet {
  // The only warning is of a missing version, which a field shows.
  const [, upstream] = parseBinders(text, { fileName, onWarning() {} });
  const values = (earlier as Values | undefined) ?? { file: readYaml(text, fileName).value, parked: {} };
  const { file } = values;
  const lines = valueAt(file, ['lines']) as Mapping[];
  const isTaken = ({ key }: Pick<About, 'key'>): boolean => !vocabularyOf(file).refusalOf(key);

  const binderGroup = (): FieldGroup => ({
    title: 'Binder',
    lines: [
      [
        fieldOf(file, VERSION),
        fieldOf(file, {
          key: 'profile',
          label: 'Profile',
          choices: vocabularyOf(file).profiles,
        }),
        // The page shows one direction at a time, and a file that has both keeps both.
        fieldOf(upstream ? (values as unknown as Mapping) : file, DIRECTION),
        fieldOf(file, CABLE),
        fieldOf(file, NOISE),
        ...[...MODEL_KEYS.map((about) => fieldOf(file, about)), notchesField(file)].filter(isTaken),
      ],
    ],
  });

  return {
    noun: 'line',
    notes: [],
    values,
    aim: () => aimFields(file),
    rows: () => lines.map((line) => LINE_KEYS.map((about) => fieldOf(line, about))),
    groups: () => [
      binderGroup(),
      ...(isTaken({ key: 'upbo' }) ? [{ title: 'Power back-off', lines: backOffFields(file, values.parked) }] : []),
    ],
    binder: {
      fileName: `${stem}.yaml`,
      add() {
        const last = lines.at(-1) ?? { length: '1 km' };
        lines.push(Object.fromEntries(Object.entries(last).filter(([key]) => findName(key, ['offset', 'length']))));
      },
      remove: (row) => void lines.splice(row, 1),
      text: () => stringify(file, { schema: 'failsafe' }),
    },
    read() {
      const templates = readWith(binderSchema(), { value: file, errorAt });
      const template = templates[Number(values.direction === 'up')];
      const binder = drawBinder(template, 0);
      const scenario = pickScenario(binderProblem(binder), 0, binder);
      const settings = resolveSettings({}, scenario.problem);
      checkAim(scenario, settings);
      return {
        scenario,
        settings,
        stem: upstream ? `${stem}-${binder.profile.direction}` : stem,
        rows: template.lines.flatMap(({ count = 1 }, row) => Array<number>(Number(count)).fill(row)),
      };
    },
  };
}
