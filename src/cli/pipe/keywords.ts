// Sorts a request's keywords into a problem and options. Members are named as in .npz files, and options in that style.
import { type Field, FIELDS, MEMBER_NAMES, memberNamed, type Named, unitsOf } from '../../formats/problems/members.js';
import { heap } from '../../model/arena.js';
import { sizeOf, toShaped, valuesOf } from '../../model/arrays.js';
import { InputError } from '../../model/errors.js';
import { findSenseless } from '../../model/senseless.js';
import { DEFAULT_SETTINGS } from '../../model/settings.js';
import type { ArrayInput, Problem, Tensor } from '../../model/types.js';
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
const MEMBERS = new Map(FIELDS.map((field): [string, Named] => [MEMBER_NAMES[field], { field }]));
const NAMES = [...MEMBERS.keys(), ...OPTIONS.keys()];

/** One of the library's messages, with its keys spelt as keywords are, and an array that it quotes called one. */
export function inKeywords(message: string): string {
  return message
    .replace(/(?<![\w(])[a-z]+[A-Z]\w*/g, (key) => (NAMES.includes(snakeCase(key)) ? snakeCase(key) : key))
    .replace(String({}), 'an array');
}

/** An array of one number stands for that number, which JSON may have no way to write. */
function plainValue(name: string, value: unknown): unknown {
  const shape = (value as Partial<Tensor>).shape;
  return shape && shape.length < 2 && sizeOf(shape) === 1 ? numbersOf(name, value)[0] : value;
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
  const inUnits: [name: string, Named][] = [];
  for (const [name, given] of Object.entries(keywords)) {
    if (given === null || name === 'format_version') continue;
    const [option, value] = [OPTIONS.get(name), plainValue(name, given)];
    const member = option ? undefined : (MEMBERS.get(name) ?? memberNamed(name, FIELDS));
    if (!member) (option ? options : unknown)[option ?? name] = value;
    else if (member.field in fields)
      throw new InputError(`${name} gives the ${MEMBER_NAMES[member.field]} again. Give it once.`);
    else fields[member.field] = memberValue(member.field, value);
    if (member?.unit) inUnits.push([name, member]);
  }
  // The tone spacing comes first, because densities need it.
  inUnits.sort(([, a], [, b]) => Number(b.field === 'toneSpacingHz') - Number(a.field === 'toneSpacingHz'));
  for (const [name, { field, unit }] of inUnits) {
    const convert = unitsOf(field, fields.toneSpacingHz as number | undefined)[unit!];
    fields[field] = memberValue(field, converted(name, fields[field], convert));
  }
  const problem = fields as Problem;
  const warnings = [...findUnknownKeys(unknown, { place: 'the call', keys: NAMES }), ...findSenseless(problem)];
  return { problem, options, warnings };
}
