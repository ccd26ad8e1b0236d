import { extname } from 'node:path';
import { heap } from '../../model/arena.js';
import { expand, type FloatTensor, type ShapedArray, sizeOf, toShaped, valuesOf } from '../../model/arrays.js';
import { InputError } from '../../model/errors.js';
import { shapeGains } from '../../model/shape.js';
import type { GainView, Problem } from '../../model/types.js';
import { MOST_VARIABLE_BYTES, writeMat5 } from '../matlab/mat5-write.js';
import { createNpzWriter } from '../numpy/npz-write.js';
import { FIELDS, MEMBERS, type Place } from '../problems/members.js';
import { nested } from '../results/json.js';
import { reverseAxes } from '../transpose.js';
import type { SavedArray, SavedMembers } from '../variable.js';
import { FORMAT_VERSION } from '../version.js';
import { type AtomicFile, openAtomicFile } from './atomic-file.js';
import { zlib } from './zlib.js';

/** A binder with more gains than this is saved as its factors. */
const MOST_WRITTEN_OUT = 2 ** 26;

/**
 * Outside .npz, axes are matched by their lengths and a column counts users. So an array has all its axes there, and one
 * value for each scenario is repeated for its users.
 */
function unambiguous(array: ShapedArray, axes: readonly Place[], users: number): ShapedArray {
  const shape = [...Array<number>(Math.max(0, axes.length - array.shape.length)).fill(1), ...array.shape];
  if (String(axes) !== 'scenario,user' || shape[0] === 1 || shape[1] !== 1) return { ...array, shape };
  return { shape: [shape[0], users], data: expand({ ...array, shape }, [shape[0], users], heap) };
}

function membersOf(given: Problem, isNpz: boolean): SavedMembers {
  const view = given.gain as GainView | undefined;
  const problem =
    view?.factors && sizeOf(view.shape) > MOST_WRITTEN_OUT ? { ...given, gain: undefined, ...view.factors } : given;
  const { users } = shapeGains(problem);
  return FIELDS.flatMap((field): SavedMembers => {
    const [{ name, axes }, value] = [MEMBERS[field], problem[field]];
    if (value === undefined) return [];
    if (!axes) return [[name, value as string | readonly string[]]];
    const shaped = toShaped(field, value as FloatTensor);
    const array = isNpz ? shaped : unambiguous(shaped, axes, users);
    const data = valuesOf(array, heap);
    const isIndex = field === 'pathIndex' && data.every((path) => (path | 0) === path);
    return [[name, { shape: array.shape, data: isIndex ? Int32Array.from(data) : data } as SavedArray]];
  });
}

function isArray(value: SavedMembers[number][1]): value is SavedArray {
  return typeof value === 'object' && 'shape' in value;
}

function writeNpz(file: AtomicFile, members: SavedMembers): void {
  const npz = createNpzWriter(file.write, zlib);
  for (const [name, value] of members) {
    if (!isArray(value)) npz.whole(name, value);
    else {
      const type =
        value.data instanceof Int32Array ? 'int32' : value.data instanceof Float32Array ? 'float32' : 'float64';
      npz.numbers(name, type, value.shape)(value.data);
    }
  }
  npz.whole('format_version', FORMAT_VERSION);
  npz.finish();
}

function writeMat(file: AtomicFile, members: SavedMembers): void {
  const variables = members.map(([name, value]) => {
    if (!isArray(value)) return [name, value];
    if (8 * value.data.length > MOST_VARIABLE_BYTES)
      throw new InputError(`${name} takes more than the 2 GiB that a .mat file holds. Write the problem as .npz.`);
    const shape = value.shape.length > 0 ? [...value.shape] : [1];
    return [name, { shape, columnMajor: reverseAxes({ shape, data: Float64Array.from(value.data) }).data }];
  });
  writeMat5(file.write, { ...Object.fromEntries(variables), format_version: FORMAT_VERSION });
}

function writeJson(file: AtomicFile, members: SavedMembers): void {
  file.write(`{\n"format_version": ${FORMAT_VERSION}`);
  // JSON has no Infinity, and null stands for it only in a mask.
  const spell = (_: string, value: unknown): unknown =>
    typeof value === 'number' && !Number.isFinite(value) ? String(value) : value;
  for (const [name, value] of members)
    file.write(`,\n"${name}": ${JSON.stringify(isArray(value) ? nested(value.data, value.shape) : value, spell)}`);
  file.write('\n}\n');
}

async function writeHdf5(file: AtomicFile, members: SavedMembers): Promise<void> {
  const version = { shape: [], data: Int32Array.of(FORMAT_VERSION) };
  file.write((await import('../hdf5/hdf5-write.js')).hdf5Bytes([...members, ['format_version', version]]));
}

const WRITERS: Record<string, ((file: AtomicFile, members: SavedMembers) => void | Promise<void>) | undefined> = {
  '.npz': writeNpz,
  '.mat': writeMat,
  '.json': writeJson,
  '.h5': writeHdf5,
  '.hdf5': writeHdf5,
};

/** Saves a problem's arrays in the format of the path's extension, with its gains dense or factored as they are. */
export async function writeProblemFile(path: string, problem: Problem): Promise<void> {
  const write = WRITERS[extname(path).toLowerCase()];
  if (!write) throw new InputError(`Cannot write arrays as ${path}. End its name in .npz, .mat, .h5 or .json.`);
  const file = openAtomicFile(path);
  try {
    const writing = write(file, membersOf(problem, write === writeNpz));
    if (writing) await writing;
    file.commit();
  } finally {
    file.abandon();
  }
}
