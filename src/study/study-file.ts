import { basename, dirname, resolve } from 'node:path';
import type * as z from 'zod';
import { hasBackOff } from '../dsl/channels/back-off.js';
import { readVersionedYaml } from '../dsl/channels/binder-file.js';
import { DIRECTIONS } from '../dsl/channels/profiles.js';
import { binderKeys } from '../dsl/channels/yaml/binder-keys.js';
import { binderTemplates, type ReadFile } from '../dsl/channels/yaml/binder-template.js';
import { readWith } from '../dsl/channels/yaml/document.js';
import { mapping } from '../dsl/channels/yaml/fields.js';
import { findName } from '../dsl/channels/yaml/names.js';
import { drawnField } from '../dsl/channels/yaml/varying-fields.js';
import { warnOfNoVersion } from '../dsl/channels/yaml/version-1.js';
import { networkTemplate, WIRELESS_KEYS } from '../dsl/channels/yaml/wireless-keys.js';
import { readTextFile } from '../formats/node/text-file.js';
import { InputError } from '../model/errors.js';
import { checkOption, oneOf, type Requirement, wholeNumber } from '../model/options.js';
import { type Algorithm, ALGORITHMS, type Effort, EFFORTS, REQUIREMENTS } from '../model/settings.js';
import type { Point, Study } from './study.js';
import { solverSettings, STUDY_KEYS, type StudyKeys } from './study-keys.js';
import { readSweep } from './sweep.js';

const DSL_KEYS = { ...binderKeys(drawnField), ...STUDY_KEYS };
const UNSWEPT_KEYS = ['version', 'name', 'scenarios', 'algorithms', 'sweep'];
/** Parquet holds a scenario's index in 32 bits. */
export const MAX_SCENARIOS = 2 ** 31 - 1;

/** What takes the place of a study file's own values. */
export interface Overrides {
  /** For each point of the sweep. */
  scenarios?: number;
  seed?: number;
  algorithms?: Algorithm[];
  effort?: Effort;
  certify?: number;
  certifyNodes?: number;
  /** Saves the spectra of this many scenarios from the first, or with true of all. */
  spectra?: number | boolean;
}

/** All that a study is made from, so that it can be made again on another machine. */
export interface StudySource {
  fileName: string;
  text: string;
  /** The text of each measurement, by its path in the file. */
  files: Record<string, string>;
  overrides: Overrides;
  /** Values for top-level keys that the text leaves out. A folder begun under other defaults keeps those here. */
  defaults?: Record<string, string>;
}

type PointSchema = z.ZodType<{ keys: StudyKeys; templates: Point['template'][]; name?: string }>;

export function dslStudySchema(readFile?: ReadFile): PointSchema {
  return mapping(DSL_KEYS).transform((keys, context) => ({
    keys,
    name: keys.name,
    templates: binderTemplates(keys, context, readFile),
  }));
}

export function wirelessStudySchema(): PointSchema {
  return mapping({ ...WIRELESS_KEYS, ...STUDY_KEYS }).transform((keys, context) => ({
    keys,
    name: keys.name,
    templates: [networkTemplate(keys, context)],
  }));
}

function defaultAlgorithms(points: { keys: StudyKeys; template: Point['template'] }[]): Algorithm[] {
  const isBackedOff = points.some(({ template }) => 'profile' in template && hasBackOff(template));
  const isExact = points.some(({ keys }) => keys['budget-mode'] === 'exact');
  return isBackedOff && !isExact ? ['fipdb', 'back-off', 'iwf', 'flat'] : ['fipdb', 'iwf', 'flat'];
}

function parse(
  { fileName, text, overrides, defaults = {} }: Omit<StudySource, 'files'>,
  readFile: ReadFile,
  onWarning?: (message: string) => void,
): Study {
  const file = readVersionedYaml(text, fileName, Object.keys(DSL_KEYS));
  const unstated = Object.entries(defaults).filter(([key]) => !findName(key, Object.keys(file.value)));
  const value = { ...file.value, ...Object.fromEntries(unstated) };
  const { axes, points } = readSweep({ ...file, value }, UNSWEPT_KEYS);
  const clash = axes.find(({ key }) => findName(key, Object.keys(overrides)));
  if (clash) throw new InputError(`${fileName} sweeps ${clash.key}. Leave out the flag that also sets it.`);
  const isWireless = Object.keys(points[0].value).some((key) => findName(key, ['wireless', 'links']));
  if (!isWireless && onWarning) warnOfNoVersion(file.value, onWarning);
  const schema = isWireless ? wirelessStudySchema() : dslStudySchema(readFile);
  // Both directions are the last axis of the sweep.
  const read = points.flatMap((point) => {
    const { templates, ...rest } = readWith(schema, point);
    if (templates.length === 1) return [{ ...rest, template: templates[0], labels: point.labels }];
    if (axes.some(({ key }) => findName(key, ['direction'])))
      throw point.errorAt(['direction'], 'a sweep takes one direction at a time. Give [down, up].');
    return templates.map((template, i) => ({ ...rest, template, labels: [...point.labels, DIRECTIONS[i]] }));
  });
  if (read.length > points.length) axes.push({ key: 'direction', values: [...DIRECTIONS] });
  const [{ keys, name }] = read;
  const scenarios = (overrides.scenarios ?? keys.scenarios ?? 1) * read.length;
  if (scenarios > MAX_SCENARIOS) throw new InputError(`The study has over ${MAX_SCENARIOS} scenarios. Ask for fewer.`);
  return {
    name,
    scenarios,
    algorithms: [...new Set(overrides.algorithms ?? keys.algorithms ?? defaultAlgorithms(read))],
    sweep: axes,
    points: read.map(({ keys, template, labels }) => ({
      labels,
      template: { ...template, seed: overrides.seed ?? template.seed },
      settings: solverSettings(keys, { ...overrides, minRateMode: template.minRateMode }),
    })),
    spectra: overrides.spectra === true ? scenarios : Math.min(scenarios, overrides.spectra || 0),
  };
}

/** Makes a study again from its source. It reads nothing from the disk. */
export function parseStudy(source: StudySource): Study {
  return parse(source, (path) => {
    if (Object.hasOwn(source.files, path)) return source.files[path];
    throw new InputError(`${path} was not saved with the study.`);
  });
}

const isAlgorithm = oneOf(ALGORITHMS)[0];

const OVERRIDES: Record<keyof Overrides, Requirement> = {
  scenarios: wholeNumber(1),
  seed: wholeNumber(0),
  algorithms: [
    (list) => Array.isArray(list) && list.length > 0 && list.every(isAlgorithm),
    `some of ${ALGORITHMS.join(', ')}`,
  ],
  effort: oneOf(EFFORTS),
  certify: REQUIREMENTS.certify,
  certifyNodes: REQUIREMENTS.certifyNodes,
  spectra: [(value) => typeof value === 'boolean' || wholeNumber(0)[0](value), 'true or a number of scenarios'],
};

/** Picks the overrides out of a caller's options, and checks them. */
export function overridesIn(options: Overrides): Overrides {
  const names = (Object.keys(OVERRIDES) as (keyof Overrides)[]).filter((name) => (options[name] ?? null) !== null);
  for (const name of names) checkOption(name, options[name], OVERRIDES[name]);
  return Object.fromEntries(names.map((name) => [name, options[name]]));
}

/** Reads a study file or a binder file, and the measurements that it names. */
export function readStudyFile(
  path: string,
  options: Overrides & { onWarning?: (message: string) => void } = {},
  defaults?: StudySource['defaults'],
): { study: Study; source: StudySource } {
  const overrides = overridesIn(options);
  const text = readTextFile(path);
  const files = new Map<string, string>();
  const readFile: ReadFile = (name) => {
    const measurement = files.get(name) ?? readTextFile(resolve(dirname(path), name));
    files.set(name, measurement);
    return measurement;
  };
  const study = parse({ fileName: path, text, overrides, defaults }, readFile, options.onWarning);
  return { study, source: { fileName: basename(path), text, files: Object.fromEntries(files), overrides, defaults } };
}
