import { formatShape, sizeOf } from '../../model/arrays.js';
import { InputError } from '../../model/errors.js';
import type { Problem, Shape } from '../../model/types.js';
import { checkLimit, LIMITS } from '../limits.js';
import { describe, isNumeric, type Note, type NumericVariable, type Variable } from '../variable.js';
import { arrange } from './arrange.js';
import { AXES, axesNote, type Axis, fitAxes, hasTooManyAxes, likelyAxes, packedAxes } from './axes.js';
import { parseAxes, tooManyAxes, withoutPart } from './axes.js';
import { leafOf } from './choose.js';
import { joinAlong } from './complex-parts.js';
import { type Field, memberNamed, unitsOf } from './members.js';
import type { ReadOptions } from './options.js';
import { type Convert, findUnit, GAIN_UNITS } from './units.js';

export interface GainLayout extends Shape {
  /** In the file's order. */
  axes: Axis[];
}

/** Where each field came from: a variable or a flag, and the unit that it had there. */
export type Origins = Partial<Record<Field, { name: string; unit?: string }>>;

export interface Gains extends GainLayout {
  /** `gain` or its factors, in linear power and the solver's order, without the leading axes that the file lacks. */
  fields: Partial<Problem>;
  origins: Origins;
}

export function checkGainShape(shape: Shape): void {
  for (const [name, count] of Object.entries(shape)) checkLimit(name, count, LIMITS[name as keyof Shape]);
}

export function converterOf(unit = 'linear'): Convert | undefined {
  return unit === 'linear' ? undefined : unitsOf('gain')[unit];
}

function assumeAxes(variable: NumericVariable, isContract: boolean, note: Note): Axis[] {
  const { shape, isArranged } = variable;
  const label = describe(variable);
  const orders = likelyAxes(shape);
  const standard = AXES.slice(-shape.length);
  const isStandard = String(orders[0]) === String(standard);
  if (isArranged || (isContract && isStandard)) return standard;
  if (variable.isBatchFirst && isStandard && shape.length === 3)
    orders.splice(0, 2, ['scenario', 'receiver', 'transmitter']);
  if (hasTooManyAxes(shape)) throw tooManyAxes(variable);
  const isVector = shape.length <= 2 && shape.filter((length) => length > 1).length <= 1;
  if (isVector && orders.length === 0) orders.push(['tone']);
  if (!isContract && (orders.length === 1 || (isStandard && memberNamed(leafOf(variable))))) {
    note(axesNote(label, orders[0]));
    return orders[0];
  }
  const flags = [...orders, ...packedAxes(shape)].map((order) => `--axes ${order}`).join(' or ');
  if (orders.length > 1 && !isContract)
    throw new InputError(`The axes of ${label} are ambiguous. Add ${flags}, or their order.`);
  throw new InputError(
    `${variable.name || 'The array'} has shape ${formatShape(shape)}. Give gains as [scenarios,tones,users,users], ` +
      `[tones,users,users] or [users,users], or name their axes with ${flags || '--axes'}.`,
  );
}

export function chooseUnit(variable: NumericVariable, { gainUnit }: ReadOptions, note: Note | undefined): string {
  if (gainUnit !== undefined && !findUnit(gainUnit, unitsOf('gain'))) {
    throw new InputError(`--gain-unit is "${gainUnit}". Give one of ${GAIN_UNITS.join(', ')}.`);
  }
  if (variable.gainUnit) {
    if (gainUnit !== undefined) note?.('Ignored --gain-unit, because the file states its own.');
    return variable.gainUnit;
  }
  const name = leafOf(variable);
  // A name such as H_dB or loss_db states its unit too.
  const suffix = /([\W_][dD][bB]|dB)\W*$/.test(name) ? (/loss|atten/i.test(name) ? 'loss-db' : 'db') : undefined;
  const stated = gainUnit
    ? findUnit(gainUnit, unitsOf('gain'))
    : memberNamed(name, ['gain', 'pathGain', 'coupling'])?.unit;
  const unit = stated ?? suffix ?? 'linear';
  if (variable.kind === 'complex') {
    if (!unit.endsWith('db')) return 'amplitude';
    throw new InputError(`${describe(variable)} is complex, so it holds amplitudes. Give --gain-unit amplitude.`);
  }
  const others = GAIN_UNITS.filter((other) => other !== unit).join(', ');
  const words = unit === 'linear' ? 'linear ratios of power' : `in ${unit}`;
  if (!stated) note?.(`Assumed that the gains are ${words}. If they are not, add --gain-unit with one of ${others}.`);
  return unit;
}

/** The gains of a problem from a variable. Those of the contract, `gain` in an .npz file, need no assumption. */
export function readGain(given: Variable, options: ReadOptions, isContract: boolean, note: Note): Gains {
  if (!isNumeric(given)) {
    throw new InputError(`${given.name || 'The array'} is ${given.type}. Give the gains as an array of numbers.`);
  }
  if (sizeOf(given.shape) === 0) throw new InputError(`${describe(given)} is empty. Give gains with no empty axis.`);
  const listed = options.axes === undefined || given.isArranged ? undefined : withoutPart(options.axes);
  const variable = listed && listed.partAt >= 0 ? joinAlong(given, listed.partAt) : given;
  const named = listed ? parseAxes(listed.rest) : assumeAxes(variable, isContract, note);
  const { lengths, axes } = fitAxes(variable, named, note);
  const full = AXES.map((axis) => lengths[axes.indexOf(axis)] ?? 1);
  const [scenarios, tones, users] = full;
  checkGainShape({ scenarios, tones, users });
  const unit = chooseUnit(variable, options, isContract ? undefined : note);
  const pairAxis = axes.find((axis, i) => lengths[i] === 2 && (axis === 'scenario' || axis === 'tone'));
  if (unit === 'amplitude' && variable.kind === 'real' && pairAxis && !variable.isArranged) {
    const parted = axes.map((axis) => (axis === pairAxis ? 'part' : axis));
    note(
      `Assumed that the amplitudes are real. If the two ${pairAxis}s are real and imaginary parts, give --axes ${parted}.`,
    );
  }
  const order = AXES.map((axis) => axes.indexOf(axis)).filter((at) => at >= 0);
  const shape = full.slice(axes.includes('scenario') ? 0 : axes.includes('tone') ? 1 : 2);
  const gain = arrange(variable, { lengths, order, shape }, converterOf(unit));
  return { scenarios, tones, users, axes, fields: { gain }, origins: { gain: { name: given.name, unit } } };
}
