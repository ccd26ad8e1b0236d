import { formatShape, type ShapedArray } from '../../model/arrays.js';
import { InputError } from '../../model/errors.js';
import { resolveSettings, type Settings } from '../../model/settings.js';
import { arrayOf, plainName, type Variable } from '../variable.js';
import { checkFormatVersion } from '../version.js';
import { type Edits, parseEdits } from './edits.js';
import { RESULT_NAMES } from './members.js';

/** A result as a file has it. Only `power` is certain, since another program may have written the file. */
export interface StoredResult {
  /** Watts, in the shape that the file gives: [B,K,N] from fipdb. */
  power: ShapedArray;
  bits?: Float64Array;
  objective?: Float64Array;
  goalValue?: Float64Array;
  upperBound?: Float64Array;
  targetsImpossible?: Float64Array;
  rounds?: Float64Array;
  shortfall?: Float64Array;
  status?: string[];
  names?: string[];
  settings?: Settings;
  backend?: string;
  edits?: Edits;
}

export function parseSettings(text: string): Settings {
  try {
    return resolveSettings(JSON.parse(text));
  } catch (error) {
    throw error instanceof InputError ? error : new InputError('settings is not a JSON object. Solve again.');
  }
}

/** Whether a file holds a result as fipdb writes it, and nothing that its owner has added. */
export function isWholeResult(variables: Variable[]): boolean {
  const names = variables.map(({ name }) => name);
  return names.includes('format_version') && names.includes('status') && names.every((name) => RESULT_NAMES.has(name));
}

/** Finds a result among a file's variables. An array that has no name, or is alone, is taken for the powers. */
export function storedResult(variables: Variable[]): StoredResult {
  checkFormatVersion(variables);
  const find = (name: string): Variable | undefined => variables.find((each) => plainName(each.name) === name);
  const numbers = (name: string): Float64Array | undefined => {
    const variable = find(name);
    return variable?.kind === 'real' ? new Float64Array(variable.read().data) : undefined;
  };
  const text = (name: string): string[] | undefined => {
    const variable = find(name);
    return variable?.kind === 'text' ? variable.read() : undefined;
  };
  const power = find('power') ?? find('') ?? (variables.length === 1 ? variables[0] : undefined);
  if (power?.kind !== 'real') {
    throw new InputError(
      'The file has no array of real numbers named power. Give a result of fipdb solve or one array, or name the array to fipdb check with --power.',
    );
  }
  if (power.shape.length > 3) {
    throw new InputError(`power has shape ${formatShape(power.shape)}. Give [scenarios,tones,users].`);
  }
  const [settings, edits] = ['settings', 'edits'].map((name) => text(name)?.[0]);
  return {
    power: arrayOf(power),
    bits: numbers('bits'),
    objective: numbers('objective'),
    goalValue: numbers('goalvalue'),
    upperBound: numbers('upperbound'),
    targetsImpossible: numbers('targetsimpossible'),
    rounds: numbers('rounds'),
    shortfall: numbers('shortfall'),
    status: text('status'),
    names: text('names'),
    settings: settings === undefined ? undefined : parseSettings(settings),
    backend: text('backend')?.[0],
    ...(edits && { edits: parseEdits(edits) }),
  };
}
