import type * as z from 'zod';
import { TwoDirectionsError } from '../../model/errors.js';
import type { Binder } from './binder.js';
import type { Direction } from './profiles.js';
import { type BinderTemplate, drawBinder } from './template.js';
import { binderKeys } from './yaml/binder-keys.js';
import { binderTemplates, type ReadFile } from './yaml/binder-template.js';
import { version } from './yaml/common-keys.js';
import { readWith, readYaml, type YamlFile } from './yaml/document.js';
import { mapping } from './yaml/fields.js';
import { findName } from './yaml/names.js';
import { settingKeys } from './yaml/setting-keys.js';
import { constantField, STUDY_HINT } from './yaml/varying-fields.js';
import { warnOfNoVersion } from './yaml/version-1.js';

export interface BinderFileOptions {
  /** Names the file in errors. */
  fileName?: string;
  /** Returns the text of a measurement, given its path as the file has it. */
  readFile?: ReadFile;
  /** Picks one direction of a file that has both. */
  direction?: Direction;
  /** Hears what was assumed of the file or a measurement, a line each. Default `console.warn`. */
  onWarning?: (message: string) => void;
}

const BINDER_KEYS = { ...binderKeys(constantField), ...settingKeys(['goal', 'effort']) };
const STUDY_KEYS = ['scenarios', 'algorithms', 'sweep', 'wireless', 'links'];

export function binderSchema(readFile?: ReadFile): z.ZodType<BinderTemplate[]> {
  return mapping(BINDER_KEYS).transform((keys, context) => {
    const { goal, effort } = keys;
    const stated = (goal ?? effort) && { settings: { ...(goal && { goal }), ...(effort && { effort }) } };
    const templates = binderTemplates(keys, context, readFile);
    return context.issues.length > 0 ? templates : templates.map((template) => ({ ...template, ...stated }));
  });
}

/** Parses a binder or study file. Its version is checked first, as a newer one may have keys unknown here. */
export function readVersionedYaml(text: string, fileName: string, keys: readonly string[]): YamlFile {
  const file = readYaml(text, fileName, keys);
  const key = Object.keys(file.value).find((written) => findName(written, ['version']));
  if (key) readWith(mapping({ version }), { ...file, value: { version: file.value[key] } });
  return file;
}

/** Reads the text of a YAML binder file, and gives a binder for each of its directions, downstream first. */
export function parseBinders(text: string, options: BinderFileOptions = {}): Binder[] {
  const { fileName = 'The binder file', readFile, direction } = options;
  const file = readVersionedYaml(text, fileName, Object.keys(BINDER_KEYS));
  const studyKey = Object.keys(file.value).find((key) => findName(key, STUDY_KEYS));
  if (studyKey) throw file.errorAt([studyKey], `this key makes it a study file. ${STUDY_HINT}`);
  const templates = readWith(binderSchema(readFile), file);
  warnOfNoVersion(file.value, options.onWarning ?? console.warn);
  const chosen = templates.filter(({ profile }) => profile.direction === (direction ?? profile.direction));
  if (chosen.length === 0) throw file.errorAt(['direction'], `${direction} was asked for. Give ${direction} or both.`);
  return chosen.map((template) => drawBinder(template, 0));
}

/** Reads the text of a YAML binder file, in one direction. */
export function parseBinder(text: string, options: BinderFileOptions = {}): Binder {
  const [binder, other] = parseBinders(text, options);
  if (!other) return binder;
  throw new TwoDirectionsError(
    `${options.fileName ?? 'The binder file'} has both directions. Pick one with --direction, or the option direction.`,
  );
}
