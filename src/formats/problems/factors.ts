// Factored gains from a file's variables: gain[b,k,n,m] = coupling[b,n,m] · path_gain[b,k, path_index[b,n,m]].
import type { ShapedArray } from '../../model/arrays.js';
import { InputError } from '../../model/errors.js';
import { shapeGains } from '../../model/shape.js';
import { describe, isNumeric, type Note, type NumericVariable, type Variable } from '../variable.js';
import { arrange } from './arrange.js';
import { AXES, axisNamed, likelyAxes, listedWords } from './axes.js';
import { findMember, findVariable, leafOf, parentOf } from './choose.js';
import { checkGainShape, chooseUnit, converterOf, type Gains } from './gain.js';
import { FACTORS, MEMBERS, memberNamed, type Place } from './members.js';
import type { ReadOptions } from './options.js';

export interface Factors {
  pathGain: NumericVariable;
  pathIndex: NumericVariable;
  coupling?: NumericVariable;
}

const USUAL_ORDER: Place[] = ['scenario', 'tone', 'path', 'receiver', 'transmitter'];

/** The factors, if the file holds its gains so. `chosen` is the array of gains that a flag names. */
export function findFactors(variables: Variable[], chosen?: string): Factors | undefined {
  const first = (chosen === undefined ? variables : [findVariable(variables, chosen)]).find(
    (each) => each && memberNamed(leafOf(each), chosen === undefined ? FACTORS : ['pathGain']),
  );
  if (!first) return undefined;
  const [pathGain, pathIndex, coupling, gain] = [...FACTORS, 'gain' as const].map(
    (field) => findMember(variables, field, parentOf(first))?.variable,
  );
  // Without an index, these names may be anybody's for dense gains, or for something beside them.
  const isSquare = (each: Variable): boolean => isNumeric(each) && likelyAxes(each.shape).length > 0;
  if (
    !pathIndex &&
    (chosen !== undefined || !pathGain || variables.some((each) => each !== coupling && isSquare(each)))
  )
    return undefined;
  if (gain && chosen === undefined) {
    throw new InputError(
      `The file has both ${gain.name} and ${first.name}. Keep either gain, or its factors path_gain, path_index and ` +
        `coupling. To use one of them as it is, add --variable ${gain.name} or --variable path_gain.`,
    );
  }
  if (!pathGain || !pathIndex) {
    throw new InputError(
      `The file has ${first.name} but no ${pathGain ? 'path_index' : 'path_gain'}. Factored gains need path_gain ` +
        '[scenarios,tones,paths] and path_index [scenarios,users,users]. For dense gains, add --variable with their name.',
    );
  }
  const numeric = (variable: Variable, mayBeComplex = true): NumericVariable => {
    if (isNumeric(variable) && (mayBeComplex || variable.kind === 'real')) return variable;
    throw new InputError(`${variable.name} is ${variable.type}. Give it as a full array of real numbers.`);
  };
  // An empty array is how MATLAB leaves a value out.
  const hasCoupling = coupling && !(numeric(coupling).isColumnMajor && numeric(coupling).shape.includes(0));
  return {
    pathGain: numeric(pathGain),
    pathIndex: numeric(pathIndex, false),
    ...(hasCoupling && { coupling: numeric(coupling) }),
  };
}

/** One order of all five axes, in which each factor has its own. The pair stands in the path's place unless it is listed. */
function parseOrder(text: string): Place[] {
  const order = listedWords(text).map((word): Place | undefined => (/^paths?$/.test(word) ? 'path' : axisNamed(word)));
  const isSound = new Set(order).size === order.length && order.includes('receiver') === order.includes('transmitter');
  if (!isSound || !order.includes('path') || !order.every((axis) => axis !== undefined)) {
    throw new InputError(
      `--axes is "${text}", and the gains are factored. Name each axis of path_gain once, as in --axes tone,path,scenario. ` +
        'Add transmitter,receiver if path_index and coupling have the transmitter first.',
    );
  }
  if (!order.includes('receiver')) order.splice(order.indexOf('path'), 0, 'receiver', 'transmitter');
  return order;
}

/**
 * MATLAB drops the last axes of an array if their length is 1, so [B,K,1] and [B,1,1] look like matrices without an axis
 * of scenarios. They are told from those by having only one path or one user.
 */
function restoreDroppedAxes({ pathGain, pathIndex, coupling }: Factors, note: Note): Factors {
  const isMatrix = ({ isColumnMajor, shape }: NumericVariable): boolean => Boolean(isColumnMajor) && shape.length === 2;
  const restored = (variable: NumericVariable): NumericVariable => ({ ...variable, shape: [...variable.shape, 1] });
  const isOneUser = [pathIndex, coupling].every((each) => !each || (isMatrix(each) && each.shape[1] === 1));
  if (isOneUser) [pathIndex, coupling] = [restored(pathIndex), coupling && restored(coupling)];
  if (isMatrix(pathGain) && pathIndex.read().data.every((path) => path === 0)) {
    const [rows, columns] = pathGain.shape;
    const countsScenarios = [pathIndex, coupling].some((each) => each?.shape.length === 3 && each.shape[0] === rows);
    if (columns > 1 || (rows > 1 && countsScenarios)) {
      note(
        `Assumed that ${describe(pathGain)} holds one path, by scenario and tone. If it does not, add --axes tone,path.`,
      );
      pathGain = restored(pathGain);
    }
  }
  return { pathGain, pathIndex, coupling };
}

/** A factor in the solver's order. Axes that it lacks are shared: first the scenarios, then the tones or receivers. */
function arrangeFactor(
  variable: NumericVariable,
  wanted: readonly Place[],
  order: Place[],
  unit?: string,
): ShapedArray {
  const { shape: lengths } = variable;
  const own = order.filter((axis) => wanted.includes(axis));
  const present = wanted.filter((axis) => own.includes(axis));
  if (lengths.length > present.length)
    throw new InputError(`${describe(variable)} has too many axes. Give it as [${own.join('s,')}s].`);
  const kept = present.slice(present.length - lengths.length);
  const places = kept.map((axis) => own.filter((each) => kept.includes(each)).indexOf(axis));
  const shape = wanted.map((axis) => lengths[places[kept.indexOf(axis)]] ?? 1);
  const first = kept.length > 0 ? wanted.indexOf(kept[0]) : wanted.length;
  return arrange(variable, { lengths, order: places, shape: shape.slice(first) }, converterOf(unit));
}

/** Large factors in the solver's order stay in their file. `--gain-unit` is that of path_gain. */
export function readFactors(given: Factors, options: ReadOptions, isContract: boolean, note: Note): Gains {
  const order = options.axes === undefined ? USUAL_ORDER : parseOrder(options.axes);
  const factors = options.axes === undefined ? restoreDroppedAxes(given, note) : given;
  const units = {
    pathGain: chooseUnit(factors.pathGain, options, isContract ? undefined : note),
    pathIndex: undefined,
    coupling: factors.coupling && chooseUnit(factors.coupling, {}, undefined),
  };
  if (units.coupling === 'linear' && options.gainUnit !== undefined && units.pathGain !== 'linear')
    note('--gain-unit is for path_gain, and coupling is read as linear. If it is in dB, name it coupling_db.');
  const fields: Gains['fields'] = {};
  const origins: Gains['origins'] = {};
  for (const field of Object.keys(units) as (keyof Factors)[]) {
    const variable = factors[field];
    if (!variable) continue;
    fields[field] = arrangeFactor(variable, MEMBERS[field].axes!, order, units[field]);
    origins[field] = { name: variable.name, unit: units[field] };
  }
  const { scenarios, tones, users } = shapeGains(fields);
  checkGainShape({ scenarios, tones, users });
  const axes = order.flatMap((place) => AXES.filter((axis) => axis === place));
  return { scenarios, tones, users, axes, fields, origins };
}
