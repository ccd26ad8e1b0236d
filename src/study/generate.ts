import { extname } from 'node:path';
import { Stack } from '../dsl/channels/stack.js';
import { openAtomicFile } from '../formats/node/atomic-file.js';
import { zlib } from '../formats/node/zlib.js';
import { createNpzWriter, type NpzWriter } from '../formats/numpy/npz-write.js';
import { type Field, MEMBER_NAMES } from '../formats/problems/members.js';
import { FORMAT_VERSION } from '../formats/version.js';
import { InputError } from '../model/errors.js';
import type { Problem, Shape, Tensor } from '../model/types.js';
import { drawScenario, type Range, type Study } from './study.js';

const SCALARS = ['gapDb', 'maxBitsPerTone', 'cancellationDb', 'toneSpacingHz', 'symbolRateHz'] as const;

/** What the scenarios of one file must share. */
function layoutOf(problem: Problem): string {
  const [tones, users] = (problem.gain as Tensor).shape;
  const band = problem.frequencyHz ? ` from ${problem.frequencyHz[0]} Hz` : '';
  const scalars = [...SCALARS, 'minRateMode' as const].map(
    (field) => `${MEMBER_NAMES[field]} ${problem[field] ?? 'none'}`,
  );
  return [`${users} users`, `${tones} tones${band}`, ...scalars].join(', ');
}

function mismatch(first: number, layout: string, index: number, other: string): InputError {
  const [parts, others] = [layout.split(', '), other.split(', ')];
  const at = parts.findIndex((part, i) => part !== others[i]);
  return new InputError(
    `Scenario ${first} has ${parts[at]} and scenario ${index} has ${others[at]}, so one file cannot hold both. ` +
      'Pull out one with --scenario.',
  );
}

/** Gains go to the file as they are drawn. Only the small arrays wait in memory. */
function writeArrays(npz: NpzWriter, study: Study, { first, count }: Range): Shape {
  let room: Float32Array = new Float32Array(0);
  const allocate = (length: number): Float32Array =>
    room.length === length ? room : (room = new Float32Array(length));
  const model = drawScenario(study, first).problem(allocate);
  const [tones, users] = (model.gain as Tensor).shape;
  const layout = layoutOf(model);
  const appendGain = npz.numbers(MEMBER_NAMES.gain, 'float32', [...(count > 1 ? [count] : []), tones, users, users]);
  const stack = new Stack();
  let { names } = model;
  for (let index = first; index < first + count; index++) {
    const problem = index === first ? model : drawScenario(study, index).problem(allocate);
    if (layoutOf(problem) !== layout) throw mismatch(first, layout, index, layoutOf(problem));
    appendGain(room);
    stack.add(problem);
    if (names?.some((name, n) => name !== problem.names?.[n])) names = undefined;
  }
  for (const [field, { shape, data }] of Object.entries(stack.arrays({ tones, users }))) {
    npz.numbers(MEMBER_NAMES[field as Field], 'float64', shape)(data);
  }
  for (const field of SCALARS) {
    if (model[field] !== undefined) npz.numbers(MEMBER_NAMES[field], 'float64', [])(Float64Array.of(model[field]));
  }
  if (model.frequencyHz)
    npz.numbers(MEMBER_NAMES.frequencyHz, 'float64', [tones])(Float64Array.from(model.frequencyHz));
  if (model.minRateMode) npz.whole(MEMBER_NAMES.minRateMode, model.minRateMode);
  if (names) npz.whole(MEMBER_NAMES.names, names);
  return { scenarios: count, tones, users };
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
