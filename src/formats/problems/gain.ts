import { formatShape, type ShapedArray, sizeOf } from '../../problem/arrays.js';
import { InputError } from '../../problem/errors.js';
import type { Shape } from '../../problem/types.js';
import { checkLimit, LIMITS } from '../limits.js';
import { describe, isNumeric, type Note, type NumericVariable, type Variable } from '../variable.js';
import { arrange } from './arrange.js';
import { AXES, axesNote, type Axis, likelyAxes, parseAxes, shapeFor } from './axes.js';
import { leafOf } from './choose.js';
import { memberNamed } from './members.js';
import type { ReadOptions } from './options.js';
import { findUnit, GAIN_UNITS, unitsOf } from './units.js';

export interface GainLayout extends Shape {
  /** In the file's order. */
  axes: Axis[];
}

interface Gain extends GainLayout {
  /** Linear power, in the order of AXES, without the leading axes that the file lacks. */
  array: ShapedArray;
  unit: string;
}

function assumeAxes(variable: NumericVariable, isContract: boolean, note: Note): Axis[] {
  const { shape, isArranged } = variable;
  const label = describe(variable);
  const orders = likelyAxes(shape);
  const standard = AXES.slice(-shape.length);
  const isStandard = String(orders[0]) === String(standard);
  if (isArranged || (isContract && isStandard)) return standard;
  const isVector = shape.length <= 2 && shape.filter((length) => length > 1).length <= 1;
  if (isVector && orders.length === 0) orders.push(['tone']);
  if (!isContract && (orders.length === 1 || (isStandard && memberNamed(leafOf(variable))))) {
    note(axesNote(label, orders[0]));
    return orders[0];
  }
  const flags = orders.map((order) => `--axes ${order}`).join(' or ');
  if (orders.length > 1 && !isContract)
    throw new InputError(`The axes of ${label} are ambiguous. Add ${flags}, or their order.`);
  throw new InputError(
    `${variable.name || 'The array'} has shape ${formatShape(shape)}. Give gains as [scenarios,tones,users,users], ` +
      `[tones,users,users] or [users,users], or name their axes with ${flags || '--axes'}.`,
  );
}

function chooseUnit(variable: NumericVariable, { gainUnit }: ReadOptions, note: Note | undefined): string {
  if (gainUnit !== undefined && !findUnit(gainUnit, unitsOf('gain'))) {
    throw new InputError(`--gain-unit is "${gainUnit}". Give one of ${GAIN_UNITS.join(', ')}.`);
  }
  const name = leafOf(variable);
  // A name such as H_dB or loss_db states its unit too.
  const suffix = /([\W_][dD][bB]|dB)\W*$/.test(name) ? (/loss|atten/i.test(name) ? 'loss-db' : 'db') : undefined;
  const stated = gainUnit ? findUnit(gainUnit, unitsOf('gain')) : memberNamed(name)?.unit;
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
export function readGain(variable: Variable, options: ReadOptions, isContract: boolean, note: Note): Gain {
  if (!isNumeric(variable)) {
    throw new InputError(`${variable.name || 'The array'} is ${variable.type}. Give the gains as an array of numbers.`);
  }
  if (sizeOf(variable.shape) === 0)
    throw new InputError(`${describe(variable)} is empty. Give gains with no empty axis.`);
  const stated = options.axes === undefined || variable.isArranged ? undefined : parseAxes(options.axes);
  const axes = stated ?? assumeAxes(variable, isContract, note);
  const lengths = shapeFor(variable.name || 'the array', variable.shape, axes);
  const full = AXES.map((axis) => lengths[axes.indexOf(axis)] ?? 1);
  const [scenarios, tones, users] = full;
  for (const [name, count] of Object.entries({ scenarios, tones, users })) {
    checkLimit(name, count, LIMITS[name as keyof Shape]);
  }
  const unit = chooseUnit(variable, options, isContract ? undefined : note);
  const order = AXES.map((axis) => axes.indexOf(axis)).filter((at) => at >= 0);
  const shape = full.slice(axes.includes('scenario') ? 0 : axes.includes('tone') ? 1 : 2);
  const convert = unit === 'linear' ? undefined : unitsOf('gain')[unit];
  return { scenarios, tones, users, axes, unit, array: arrange(variable, { lengths, order, shape }, convert) };
}
