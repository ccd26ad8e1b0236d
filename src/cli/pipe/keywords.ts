// Sorts a request's keywords into a problem and options. Members are named as in .npz files, and options in that style.
import { type Field, FIELDS, MEMBER_NAMES, memberNamed, unitsOf } from '../../formats/problems/members.js';
import { heap } from '../../model/arena.js';
import { formatShape, toShaped, valuesOf } from '../../model/arrays.js';
import { InputError } from '../../model/errors.js';
import { findSenseless } from '../../model/senseless.js';
import { DEFAULT_SETTINGS } from '../../model/settings.js';
import type { ArrayInput, Problem } from '../../model/types.js';
import { findUnknownKeys } from '../../model/unknown-keys.js';
import type { SolveOptions, SolverOptions } from '../../solve/options.js';

export type Options = SolveOptions & SolverOptions;

export interface Keywords {
  problem: Problem;
  options: Options;
  warnings: string[];
}

const snakeCase = (key: string): string => key.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`);

const OPTION_KEYS = [...Object.keys(DEFAULT_SETTINGS), 'start', 'deadlineMs', 'backend', 'threads', 'gpu', 'gpuMemory'];
const OPTIONS = new Map(OPTION_KEYS.map((key) => [snakeCase(key), key]));
const MEMBERS = new Map(Object.entries(MEMBER_NAMES).map(([field, name]) => [name, field as Field]));
const NAMES = [...MEMBERS.keys(), ...OPTIONS.keys()];

/** One of the library's messages, with its keys spelt as keywords are. */
export function inKeywords(message: string): string {
  return message.replace(/\b[a-z]+[A-Z]\w*/g, (key) => (NAMES.includes(snakeCase(key)) ? snakeCase(key) : key));
}

/** An array of one number can stand for a number. Where a larger one cannot, the message that quotes it says what it is. */
function plainValue(name: string, value: unknown): unknown {
  if (typeof value !== 'object' || value === null || !('shape' in value)) return value;
  const array = toShaped(name, value as ArrayInput);
  if (array.shape.length < 2 && (array.shape[0] ?? 1) === 1) return valuesOf(array, heap)[0];
  return Object.defineProperty(array, 'toString', { value: () => `an array of shape ${formatShape(array.shape)}` });
}

const numbersOf = (name: string, value: unknown): ArrayLike<number> =>
  valuesOf(toShaped(name, value as ArrayInput), heap);

/** Labels are lists, where other members are arrays with a shape. */
function memberValue(field: Field, value: unknown): unknown {
  if (field === 'frequencyHz') return numbersOf(field, value);
  if (field !== 'names') return value;
  if (Array.isArray(value) || typeof value === 'string') return [value].flat().map(String);
  return Array.from(numbersOf(field, value), String);
}

function converted(name: string, value: unknown, convert: (value: number) => number): unknown {
  const { shape } = toShaped(name, value as ArrayInput);
  return plainValue(name, { shape, data: Float64Array.from(numbersOf(name, value), convert) });
}

export function readKeywords(keywords: Record<string, unknown>): Keywords {
  const fields: Partial<Record<Field, unknown>> = {};
  const [options, unknown]: Record<string, unknown>[] = [{}, {}];
  const namesOf = new Map<Field, { name: string; unit?: string }>();
  for (const [name, given] of Object.entries(keywords)) {
    if (given === null || name === 'format_version') continue;
    const value = plainValue(name, given);
    const option = OPTIONS.get(name);
    const { field, unit } =
      MEMBERS.has(name) || option ? { field: MEMBERS.get(name) } : { ...memberNamed(name, FIELDS) };
    if (option) options[option] = value;
    else if (!field) unknown[name] = value;
    else if (namesOf.has(field)) throw new InputError(`Give ${namesOf.get(field)!.name} or ${name}, not both.`);
    else {
      namesOf.set(field, { name, unit });
      fields[field] = value;
    }
  }
  // The tone spacing comes first, because densities need it.
  for (const field of new Set<Field>(['toneSpacingHz', ...namesOf.keys()])) {
    const { name, unit } = { ...namesOf.get(field) };
    if (!name) continue;
    const convert = unit && unitsOf(field, fields.toneSpacingHz as number | undefined)[unit];
    fields[field] = memberValue(field, convert ? converted(name, fields[field], convert) : fields[field]);
  }
  const problem = fields as Problem;
  const warnings = [...findUnknownKeys(unknown, { place: 'the call', keys: NAMES }), ...findSenseless(problem)];
  return { problem, options, warnings };
}
