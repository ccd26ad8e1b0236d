import { extname } from 'node:path';
import { findMismatch, putPaths, SCALARS, Stack } from '../dsl/channels/stack.js';
import { openAtomicFile } from '../formats/node/atomic-file.js';
import { zlib } from '../formats/node/zlib.js';
import { createNpzWriter, type NpzWriter } from '../formats/numpy/npz-write.js';
import { type Field, MEMBER_NAMES } from '../formats/problems/members.js';
import { FORMAT_VERSION } from '../formats/version.js';
import type { FloatTensor } from '../model/arrays.js';
import { InputError } from '../model/errors.js';
import { multiplyOut } from '../model/gain-view.js';
import { shapeGains } from '../model/shape.js';
import type { Problem, Shape } from '../model/types.js';
import { createScratch } from './scratch.js';
import { drawScenario, type Range, type Study } from './study.js';

/** The problem of each scenario of a range in turn, all of which are checked to be alike. */
function* problemsOf(study: Study, { first, count }: Range): Generator<Problem> {
  let model: Problem | undefined;
  for (let index = first; index < first + count; index++) {
    const problem = drawScenario(study, index).problem();
    const [usual, own] = findMismatch((model ??= problem), problem) ?? [];
    if (own) {
      throw new InputError(
        `Scenario ${first} has ${usual} and scenario ${index} has ${own}, so one file cannot hold both. ` +
          'Pull out one with --scenario.',
      );
    }
    yield problem;
  }
}

/** Begins the member that has gains for each tone. Returns what adds a problem's to it, and gives back the rest. */
function gainWriter(npz: NpzWriter, study: Study, range: Range, isFactored: boolean): (problem: Problem) => Problem {
  const { tones, users } = shapeGains(drawScenario(study, range.first).problem());
  const batchAxis = range.count > 1 ? [range.count] : [];
  if (!isFactored) {
    const append = npz.numbers(MEMBER_NAMES.gain, 'float32', [...batchAxis, tones, users, users]);
    const scratch = createScratch();
    return (problem) => {
      scratch.clear();
      append(problem.gain ? (problem.gain as FloatTensor).data : multiplyOut(problem, scratch));
      return { ...problem, pathIndex: undefined, coupling: undefined };
    };
  }
  let mostPaths = 0;
  for (const problem of problemsOf(study, range)) {
    const { paths } = shapeGains(problem);
    if (!paths) throw new InputError('Links that fade have no factors to share. Leave out --factored.');
    mostPaths = Math.max(mostPaths, paths);
  }
  const append = npz.numbers(MEMBER_NAMES.pathGain, 'float32', [...batchAxis, tones, mostPaths]);
  const room = new Float32Array(tones * mostPaths);
  return (problem) => {
    putPaths(problem.pathGain as FloatTensor, room);
    append(room);
    return problem;
  };
}

/** Gains go to the file as they are drawn. Only the small arrays wait in memory. */
function writeArrays(npz: NpzWriter, study: Study, range: Range, isFactored: boolean): Shape {
  const model = drawScenario(study, range.first).problem();
  const { tones, users } = shapeGains(model);
  const writeGains = gainWriter(npz, study, range, isFactored);
  const stack = new Stack();
  let { names } = model;
  for (const problem of problemsOf(study, range)) {
    stack.add(writeGains(problem));
    if (names?.some((name, n) => name !== problem.names?.[n])) names = undefined;
  }
  for (const [field, { shape, data }] of Object.entries(stack.arrays({ tones, users }))) {
    if (field === 'pathIndex') npz.numbers(MEMBER_NAMES[field], 'uint32', shape)(new Uint32Array(data));
    else npz.numbers(MEMBER_NAMES[field as Field], data instanceof Float32Array ? 'float32' : 'float64', shape)(data);
  }
  for (const field of SCALARS) {
    if (model[field] !== undefined) npz.numbers(MEMBER_NAMES[field], 'float64', [])(Float64Array.of(model[field]));
  }
  if (model.frequencyHz)
    npz.numbers(MEMBER_NAMES.frequencyHz, 'float64', [tones])(Float64Array.from(model.frequencyHz));
  if (model.minRateMode) npz.whole(MEMBER_NAMES.minRateMode, model.minRateMode);
  if (names) npz.whole(MEMBER_NAMES.names, names);
  return { scenarios: range.count, tones, users };
}

/** Saves a range of a study's scenarios as one problem file. */
export function writeScenarios(path: string, study: Study, range: Range, isFactored = false): Shape {
  if (extname(path).toLowerCase() !== '.npz')
    throw new InputError(`Cannot write arrays as ${path}. End its name in .npz.`);
  const file = openAtomicFile(path);
  try {
    const npz = createNpzWriter(file.write, zlib);
    const shape = writeArrays(npz, study, range, isFactored);
    npz.whole('format_version', FORMAT_VERSION);
    npz.finish();
    file.commit();
    return shape;
  } finally {
    file.abandon();
  }
}
