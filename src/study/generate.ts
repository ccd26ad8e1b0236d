import { extname } from 'node:path';
import { stackArrays, stackingKey } from '../channels/stack.js';
import { openAtomicFile } from '../formats/node/atomic-file.js';
import { zlib } from '../formats/node/zlib.js';
import { createNpzWriter, type NpzWriter } from '../formats/numpy/npz-write.js';
import { MEMBER_NAMES } from '../formats/problems/members.js';
import { FORMAT_VERSION } from '../formats/version.js';
import { heap } from '../problem/arena.js';
import { expand, type ShapedArray, valuesOf } from '../problem/arrays.js';
import { InputError } from '../problem/errors.js';
import { type ShapedProblem, shapeProblem } from '../problem/shape.js';
import type { Problem, Shape } from '../problem/types.js';
import { drawScenario, type Range, type Study } from './study.js';

const SMALL_ARRAYS = ['noise', 'mask', 'budget', 'weight', 'minBits', 'fixed', 'vectoringGroup'] as const;
const SCALARS = ['gapDb', 'maxBitsPerTone', 'cancellationDb', 'toneSpacingHz', 'symbolRateHz'] as const;

/** What the scenarios of one file must share. */
function layoutOf(problem: Problem, shaped: ShapedProblem): string {
  const band = problem.frequencyHz ? ` from ${problem.frequencyHz[0]} Hz` : '';
  return `${stackingKey(shaped)}, tones ${problem.toneSpacingHz} Hz apart${band}, ${problem.symbolRateHz} symbols/s`;
}

function areEqual(a: ShapedArray, b: ShapedArray): boolean {
  const values = valuesOf(b, heap);
  return String(a.shape) === String(b.shape) && valuesOf(a, heap).every((value, i) => value === values[i]);
}

/** An array that all scenarios share is written once, as [K,N] or [N]. */
function writeSmall(npz: NpzWriter, name: string, arrays: ShapedArray[], { tones, users }: Shape): void {
  if (arrays.every((array) => array === arrays[0])) {
    const shape = arrays[0].shape.length === 3 ? [tones, users] : [users];
    npz.numbers(name, 'float64', shape)(expand(arrays[0], [1, ...shape], heap));
  } else {
    const { shape, data } = stackArrays(arrays);
    npz.numbers(name, 'float64', shape)(data);
  }
}

/** Gains go to the file as they are drawn. Only the small arrays wait in memory. */
function writeArrays(npz: NpzWriter, study: Study, { first, count }: Range): Shape {
  const model = drawScenario(study, first).problem();
  const shape = { ...shapeProblem(model), scenarios: count };
  const layout = layoutOf(model, shape);
  const gainShape = [...(count > 1 ? [count] : []), shape.tones, shape.users, shape.users];
  const appendGain = npz.numbers(MEMBER_NAMES.gain, 'float32', gainShape);
  const small = SMALL_ARRAYS.map((field) => ({ field, isGiven: false, arrays: [] as ShapedArray[] }));
  let { names } = model;
  for (let index = first; index < first + count; index++) {
    const problem = index === first ? model : drawScenario(study, index).problem();
    const shaped = shapeProblem(problem);
    if (layoutOf(problem, shaped) !== layout) {
      throw new InputError(
        `One file cannot hold both scenario ${first} (${layout}) and scenario ${index} (${layoutOf(problem, shaped)}). ` +
          'Pull out one with --scenario.',
      );
    }
    appendGain(valuesOf(shaped.arrays.gain, heap));
    for (const each of small) {
      const [array, last] = [shaped.arrays[each.field], each.arrays.at(-1)];
      each.arrays.push(last && areEqual(last, array) ? last : array);
      each.isGiven ||= problem[each.field] !== undefined;
    }
    if (names?.some((name, n) => name !== problem.names?.[n])) names = undefined;
  }
  for (const { field, isGiven, arrays } of small) if (isGiven) writeSmall(npz, MEMBER_NAMES[field], arrays, shape);
  for (const field of SCALARS) {
    if (model[field] !== undefined) npz.numbers(MEMBER_NAMES[field], 'float64', [])(Float64Array.of(model[field]));
  }
  if (model.frequencyHz)
    npz.numbers(MEMBER_NAMES.frequencyHz, 'float64', [shape.tones])(Float64Array.from(model.frequencyHz));
  if (names) npz.whole(MEMBER_NAMES.names, names);
  return shape;
}

/** Saves a range of a study's scenarios as one problem file. */
export function writeScenarios(path: string, study: Study, range: Range): Shape {
  if (extname(path).toLowerCase() !== '.npz')
    throw new InputError(`Cannot write arrays as ${path}. End its name in .npz.`);
  const file = openAtomicFile(path);
  try {
    const npz = createNpzWriter(file.write, zlib);
    const shape = writeArrays(npz, study, range);
    npz.whole('format_version', FORMAT_VERSION);
    npz.finish();
    file.commit();
    return shape;
  } finally {
    file.abandon();
  }
}
