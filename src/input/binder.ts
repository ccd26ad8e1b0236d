import { dirname, resolve } from 'node:path';
import { parseBinder } from '../dsl/channels/binder-file.js';
import { type Binder, binderProblem, measurementWarnings } from '../dsl/channels/binder.js';
import { readTextFile } from '../formats/node/text-file.js';
import { chooseByFlag, readField } from '../formats/problems/fields.js';
import type { Interpretation, Loaded } from '../formats/problems/interpret.js';
import { FIELD_OPTIONS, unitsOf } from '../formats/problems/members.js';
import { flagOf, type ReadOptions } from '../formats/problems/options.js';
import { findImplausible } from '../formats/problems/plausible.js';
import type { Note } from '../formats/variable.js';
import { InputError } from '../model/errors.js';
import { shapeProblem } from '../model/shape.js';

/** These would contradict the binder's own profile and cable. */
const NOT_FOR_BINDERS = [
  'variable',
  'imaginary',
  'directGain',
  'ports',
  'axes',
  'gainUnit',
  'mask',
  'toneSpacing',
  'symbolRate',
] as const;

/** Reads a YAML binder file. The measurements that it names lie beside it. */
export function interpretBinder(
  path: string,
  text: string,
  options: ReadOptions & { maxBits?: string },
  { loaded, note }: { loaded: Loaded; note: Note },
): Interpretation & { binder: Binder } {
  const misplaced = NOT_FOR_BINDERS.find((option) => options[option] !== undefined);
  if (misplaced)
    throw new InputError(`${flagOf(misplaced)} is for files of arrays. Edit the binder file ${path} instead.`);
  const readFile = (measurement: string): string => readTextFile(resolve(dirname(path), measurement));
  const binder = parseBinder(text, { fileName: path, direction: options.direction, readFile, onWarning: note });
  for (const warning of measurementWarnings(binder.lines)) note(warning);
  const fields = binderProblem(binder);
  // --max-bits lifts the ceilings, as the file's own key does.
  if (options.maxBits !== undefined) delete fields.ceilingBits;
  const { scenarios, tones, users } = shapeProblem(fields);
  const origins: Interpretation['origins'] = {};
  for (const [field, option] of FIELD_OPTIONS) {
    const given = options[option];
    if (given === undefined) continue;
    const chosen = chooseByFlag(field, flagOf(option), String(given), [], loaded[field], note);
    const context = { gain: { scenarios, tones, users, axes: [] }, isContract: false, fields, note };
    const { value, unit } = readField(field, chosen, context);
    Object.assign(fields, { [field]: value });
    origins[field] = { name: chosen.variable.name, unit };
    if (!unit && 'W' in unitsOf(field)) note(`Assumed that ${chosen.variable.name} is in W. Add a unit if it is not.`);
  }
  if (Object.keys(origins).length > 0) findImplausible(fields, origins).forEach((warning) => note(warning));
  return { fields, origins, axes: [], binder };
}
