// Every field of a problem but its gains, from a flag or from a variable.
import { heap } from '../../model/arena.js';
import { formatShape, type ShapedArray, sizeOf, toShaped, valuesOf } from '../../model/arrays.js';
import { InputError } from '../../model/errors.js';
import { MIN_RATE_MODES } from '../../model/settings.js';
import type { Problem } from '../../model/types.js';
import { checkLimit } from '../limits.js';
import type { Note, Numbers, NumericVariable, Variable } from '../variable.js';
import { arrange } from './arrange.js';
import { type Chosen, contentsOf, findVariable, leafOf } from './choose.js';
import { fit } from './fit.js';
import type { GainLayout } from './gain.js';
import { type Field, MEMBERS, memberNamed, type Place, unitsOf } from './members.js';
import { splitUnit } from './options.js';
import { parseQuantities, splitList, startsWithNumber } from './typed-values.js';
import { findUnit, unitInName, type UnitTable } from './units.js';

/** Each takes microseconds to parse. */
const MOST_TYPED_VALUES = 2 ** 20;

export interface Context {
  gain: GainLayout;
  isContract: boolean;
  /** Those that have been read so far. */
  fields: Partial<Problem>;
  note: Note;
}

export interface FieldValue {
  value: ShapedArray | Float64Array | number | string | string[];
  /** The unit that it came in, if that was stated. */
  unit?: string;
}

/** What a flag gives: values, which stand in for a variable of text, a variable of the file, or one `loaded` from another. */
export function chooseByFlag(
  field: Field,
  flag: string,
  text: string,
  variables: Variable[],
  loaded: Variable | undefined,
  note: Note,
): Chosen {
  const [name, written] = splitUnit(text);
  if (!loaded && startsWithNumber(text))
    return { variable: { name: flag, kind: 'text', type: 'text', read: () => splitList(text) } };
  const variable = loaded ?? findVariable(variables, name);
  if (!variable) throw new InputError(`${flag} ${text} is neither a number nor an array. ${contentsOf(variables)}`);
  const units = unitsOf(field);
  const choices = Object.keys(units);
  if (written !== undefined) {
    const unit = findUnit(written, units);
    if (unit) return { variable, unit };
    throw new InputError(`${flag} has the unit ${written}. Give ${choices.join(', ') || 'none'}.`);
  }
  const own = memberNamed(leafOf(variable));
  if (own?.field === field) return { variable, unit: own.unit };
  // Only a member's name states a unit. In any other, what looks like one may be part of a word, or left from a conversion.
  const named = unitInName(leafOf(variable), units);
  if (named.written && choices.length > 0 && named.unit !== choices[0] && variable.kind !== 'text') {
    const cure = named.unit
      ? `If the name is right, give ${flag} ${text}:${named.unit}.`
      : `If the name is right, write its unit after a colon, as one of ${choices.join(', ')}.`;
    note(`${flag} ${text} is read in ${choices[0]}, although the array's name says ${named.written}. ${cure}`);
  }
  return { variable };
}

/** A variable as real numbers, and what is left to convert them from. */
function numbersOf(
  { variable, unit }: Chosen,
  units: UnitTable,
): { numbers: NumericVariable; from?: string; unit?: string } {
  const { name } = variable;
  if (variable.kind === 'real') return { numbers: variable, from: unit, unit };
  if (variable.kind !== 'text') {
    throw new InputError(`${name} is ${variable.kind === 'complex' ? 'complex' : variable.type}. Give real numbers.`);
  }
  const texts = variable.read();
  checkLimit('values written as text in one array', texts.length, MOST_TYPED_VALUES);
  const typed = parseQuantities(name, texts, units);
  const shape = typed.values.length === 1 ? [] : [typed.values.length];
  const read = (): Numbers => ({ shape, data: Float64Array.from(typed.values) });
  const numbers: NumericVariable = { name, kind: 'real', type: 'text', shape, read, isArranged: true };
  return { numbers, from: typed.unit ? undefined : unit, unit: typed.unit ?? unit };
}

function readNames(variable: Variable, users: number): string[] {
  const count = variable.kind === 'real' ? sizeOf(variable.shape) : undefined;
  const numbers = variable.kind === 'real' && count === users ? Array.from(variable.read().data, String) : [];
  const names = variable.kind === 'text' ? variable.read() : numbers;
  if (names.length === users) return names;
  throw new InputError(`${variable.name} must be text with a name for each of the ${users} users.`);
}

function readMinRateMode(variable: Variable): string {
  const mode = variable.kind === 'text' ? variable.read().join().trim() : '';
  if (MIN_RATE_MODES.some((each) => each === mode)) return mode;
  throw new InputError(`${variable.name} must be the text ${MIN_RATE_MODES.join(' or ')}.`);
}

/** The groups are those that the users name, or more if the budgets have an axis that can count nothing else. */
function countGroups(shape: readonly number[], { gain, fields }: Context): number {
  const named = valuesOf(toShaped('budgetGroup', fields.budgetGroup ?? 0), heap) as Float64Array;
  const long = shape.filter((length) => length !== 1);
  const own = long.find((length) => length !== gain.scenarios) ?? long[1];
  return own ?? named.reduce((most, group) => (group > most ? group : most), 1);
}

/** The limits lie along the axis of their gains that is next to the users'. */
function countLimits(shape: readonly number[], { gain, fields }: Context): number {
  if (fields.limitGain !== undefined) return toShaped('limitGain', fields.limitGain).shape.at(-2) ?? 1;
  const [last = 1, before = 1] = [...shape].reverse();
  return last === gain.users ? before : before === gain.users || shape.length < 2 ? last : before;
}

function lengthOf(place: Place, shape: readonly number[], context: Context): number {
  const { scenarios, tones, users } = context.gain;
  if (place === 'group') return countGroups(shape, context);
  if (place === 'limit') return countLimits(shape, context);
  return place === 'scenario' ? scenarios : place === 'tone' ? tones : users;
}

export function readField(field: Field, chosen: Chosen, context: Context): FieldValue {
  const { gain, isContract, note } = context;
  if (field === 'names') return { value: readNames(chosen.variable, gain.users) };
  if (field === 'minRateMode') return { value: readMinRateMode(chosen.variable) };
  const units = unitsOf(field, context.fields.toneSpacingHz);
  const { numbers, from, unit } = numbersOf(chosen, units);
  const convert = from === undefined || from === Object.keys(units)[0] ? undefined : units[from];
  const { name, shape } = numbers;
  const { axes = [], quantity } = MEMBERS[field];
  if (axes.includes('scenario')) {
    const sizes = Object.fromEntries(axes.map((place) => [place, lengthOf(place, shape, context)]));
    return { value: arrange(numbers, fit(numbers, axes, sizes, gain, isContract, note), convert), unit };
  }
  const count = field === 'frequencyHz' ? gain.tones : 1;
  if (sizeOf(shape) !== count) {
    const wanted =
      field === 'frequencyHz' ? `a frequency for each of the ${count} tones` : 'one number, with a decimal point';
    throw new InputError(`${name} has shape ${formatShape(shape)}. Give ${wanted}.`);
  }
  const flat = { lengths: [count], order: [0], shape: [count] };
  const values = Float64Array.from(valuesOf(arrange(numbers, flat, convert), heap));
  if (field === 'frequencyHz') return { value: values, unit };
  if (quantity === 'frequency' && !(values[0] > 0 && values[0] < Infinity)) {
    throw new InputError(`${name} is ${values[0]}. Give the ${MEMBERS[field].name} as a positive number of Hz.`);
  }
  return { value: values[0], unit };
}
