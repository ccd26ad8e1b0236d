import { basename, dirname, extname, resolve } from 'node:path';
import type { z } from 'zod';
import { readVersionedYaml } from '../channels/binder-file.js';
import { binderKeys } from '../channels/yaml/binder-keys.js';
import { binderTemplate, type ReadFile } from '../channels/yaml/binder-template.js';
import { readWith } from '../channels/yaml/document.js';
import { mapping } from '../channels/yaml/fields.js';
import { findName } from '../channels/yaml/names.js';
import { drawnField } from '../channels/yaml/varying-fields.js';
import { networkTemplate, WIRELESS_KEYS } from '../channels/yaml/wireless-keys.js';
import { readTextFile } from '../formats/node/file-source.js';
import { InputError } from '../problem/errors.js';
import { type Algorithm, checkOption, type Effort, wholeNumber } from '../problem/settings.js';
import type { Point, Study } from './study.js';
import { solverSettings, STUDY_KEYS, type StudyKeys } from './study-keys.js';
import { readSweep } from './sweep.js';

const DEFAULT_ALGORITHMS: Algorithm[] = ['fipdb', 'iwf', 'flat'];
const UNSWEPT_KEYS = ['version', 'name', 'scenarios', 'algorithms', 'sweep'];
/** Parquet holds a scenario's index in 32 bits. */
const MAX_SCENARIOS = 2 ** 31 - 1;

/** What the command line puts in place of the file's values. */
export interface Overrides {
  scenarios?: number;
  seed?: number;
  algorithms?: Algorithm[];
  effort?: Effort;
  /** A number of scenarios, or true for all. */
  spectra?: number | boolean;
}

/** All that a study is made from, so that it can be made again on another machine. */
export interface StudySource {
  fileName: string;
  text: string;
  /** The text of each measurement, by its path in the file. */
  files: Record<string, string>;
  overrides: Overrides;
}

type PointSchema = z.ZodType<{ keys: StudyKeys; template: Point['template']; name?: string }>;

export function dslStudySchema(readFile?: ReadFile): PointSchema {
  return mapping({ ...binderKeys(drawnField), ...STUDY_KEYS }).transform((keys, context) => ({
    keys,
    name: keys.name,
    template: binderTemplate(keys, context, readFile),
  }));
}

export function wirelessStudySchema(): PointSchema {
  return mapping({ ...WIRELESS_KEYS, ...STUDY_KEYS }).transform((keys) => ({
    keys,
    name: keys.name,
    template: networkTemplate(keys),
  }));
}

function parse({ fileName, text, overrides }: Omit<StudySource, 'files'>, readFile: ReadFile): Study {
  checkOption('--seed', overrides.seed, wholeNumber(0));
  const { axes, points } = readSweep(readVersionedYaml(text, fileName), UNSWEPT_KEYS);
  const clash = axes.find(({ key }) =>
    findName(
      key,
      Object.keys(overrides).filter((name) => overrides[name as keyof Overrides] !== undefined),
    ),
  );
  if (clash) throw new InputError(`${fileName} sweeps ${clash.key}. Leave out the flag that also sets it.`);
  const isWireless = Object.keys(points[0].value).some((key) => findName(key, ['wireless', 'links']));
  const schema = isWireless ? wirelessStudySchema() : dslStudySchema(readFile);
  const read = points.map((point) => readWith(schema, point));
  const [{ keys, name = basename(fileName, extname(fileName)) }] = read;
  const scenarios = (overrides.scenarios ?? keys.scenarios ?? 1) * points.length;
  if (scenarios > MAX_SCENARIOS) throw new InputError(`The study has over ${MAX_SCENARIOS} scenarios. Ask for fewer.`);
  return {
    name,
    scenarios,
    algorithms: [...new Set(overrides.algorithms ?? keys.algorithms ?? DEFAULT_ALGORITHMS)],
    sweep: axes,
    points: read.map(({ keys, template }, i) => ({
      labels: points[i].labels,
      template: { ...template, seed: overrides.seed ?? template.seed },
      settings: solverSettings({ ...keys, effort: overrides.effort ?? keys.effort }),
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

/** Reads a study file or a binder file, and the measurements that it names. */
export function readStudyFile(path: string, overrides: Overrides = {}): { study: Study; source: StudySource } {
  const text = readTextFile(path);
  const files = new Map<string, string>();
  const study = parse({ fileName: path, text, overrides }, (name) => {
    const measurement = files.get(name) ?? readTextFile(resolve(dirname(path), name));
    files.set(name, measurement);
    return measurement;
  });
  return { study, source: { fileName: basename(path), text, files: Object.fromEntries(files), overrides } };
}
