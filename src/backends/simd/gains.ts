// Brings a batch into the machine's memory. The dense gains of one large scenario stay in their file and pass through a window
// that fits the cache, which halves the memory that it needs.
import type { Arena } from '../../model/arena.js';
import { type FloatTensor, type ShapedArray, sizeOf, valuesOf } from '../../model/arrays.js';
import { readBatch } from '../../model/batch.js';
import type { ShapedProblem } from '../../model/shape.js';
import type { Batch, FileArray, FloatArray } from '../../model/types.js';
import { MOST_SPAN } from '../schedule.js';
import type { Machine } from './machine.js';
import type { Placed } from './records.js';

const WINDOW_GAINS_PER_THREAD = 2 ** 17;
const LEAST_WINDOWED_GAINS = 2 ** 21;

/** The thread that owns a GPU can upload from this without a further copy. */
const sharedHeap: Arena = {
  float32: (length) => new Float32Array(new SharedArrayBuffer(4 * length)),
  float64: (length) => new Float64Array(new SharedArrayBuffer(8 * length)),
};

const inFile = new WeakMap<Batch, FileArray>();

/** The gains of consecutive tones, counted through the whole batch. They are whole blocks. */
export interface Window {
  /** kernels/batch.h's record. */
  batch: Placed;
  firstRow: number;
  rows: number;
}

/** An array in the machine's memory, as it is stored. */
export function fetchArray(machine: Machine, array: ShapedArray): FloatTensor {
  const { stack } = machine;
  const { shape } = array;
  if ('data' in array) {
    const { data } = array;
    return {
      shape,
      data: data instanceof Float32Array ? stack.adopt(Float32Array, data) : stack.adopt(Float64Array, data),
    };
  }
  const data = stack[array.precision](sizeOf(shape));
  machine.read(array, data);
  return { shape, data };
}

/** The twin of `expand`, for two or three axes. */
function expandArray(machine: Machine, array: ShapedArray, full: readonly number[]): Float64Array {
  const [shape, [scenarios, tones, users]] = [array.shape, full].map((own) =>
    own.length < 3 ? [own[0], 1, own[1]] : own,
  );
  const from = fetchArray(machine, array).data;
  const [scenarioStride, toneStride, userStride] = shape.map((length, axis) =>
    length > 1 ? sizeOf(shape.slice(axis + 1)) : 0,
  );
  const to = machine.stack.float64(sizeOf(full));
  const isSingle = Number(from instanceof Float32Array);
  machine.run(
    'Expand',
    { from, isSingle, scenarioStride, toneStride, userStride, to, tones, users },
    scenarios,
    to.length,
  );
  return to;
}

export function loadBatch(machine: Machine, problem: ShapedProblem): Batch {
  const { pathGain: gain } = problem.arrays;
  const arrays = { ...problem.arrays };
  for (const name of ['noise', 'mask', 'selfGain'] as const)
    if (arrays[name]) arrays[name] = fetchArray(machine, arrays[name]);
  const withGain = (own: FloatTensor): Batch =>
    readBatch({ ...problem, arrays: { ...arrays, pathGain: own } }, machine.stack, (array, full) =>
      expandArray(machine, array, full),
    );
  const isLarge = problem.scenarios === 1 && !problem.paths && sizeOf(gain.shape) >= LEAST_WINDOWED_GAINS;
  if ('data' in gain || !isLarge || problem.cancellationDb) return withGain(fetchArray(machine, gain));

  // Code outside the kernels can still have all the gains, by asking.
  let whole: FloatArray | undefined;
  const batch = Object.defineProperty(withGain({ shape: gain.shape, data: new Float32Array(0) }), 'pathGain', {
    get: () => (whole ??= valuesOf(gain, sharedHeap)),
  });
  inFile.set(batch, gain);
  return batch;
}

/** Writes the kernels' record of a batch, with no gains unless some are given. */
export function describeBatch(
  machine: Machine,
  batch: Batch,
  gain?: FloatArray,
  firstRow = 0,
  pathIndex?: Uint32Array,
): Placed {
  const { stack } = machine;
  const { scenarios, tones, users, paths, gap, coupling, selfGain } = batch;
  return machine.record('Batch', {
    scenarios,
    tones,
    users,
    gap,
    gain,
    firstRow,
    paths,
    pathIndex,
    coupling: pathIndex && stack.adopt(Float64Array, coupling!),
    selfGain: gain && selfGain && stack.adopt(Float64Array, selfGain),
    isSuspect: machine.isSuspect,
    noise: stack.adopt(Float64Array, batch.noise),
    mask: stack.adopt(Float64Array, batch.mask),
    budget: stack.adopt(Float64Array, batch.budget),
    isSingle: Number(gain instanceof Float32Array),
    endRow: firstRow + (gain?.length ?? 0) / (paths ?? users ** 2),
  });
}

function describeFactors(machine: Machine, batch: Batch, pathGain: FloatArray): Placed {
  const given = machine.stack.adopt(Float64Array, batch.pathIndex!);
  const described = describeBatch(machine, batch, pathGain, 0, machine.stack.array(Uint32Array, given.length));
  machine.run('FindLinks', { batch: described, given }, batch.scenarios * batch.users, given.length);
  return described;
}

/**
 * Shows `visit` the gains of a batch, a window at a time, until it returns true. Returns whether a kernel found a bad
 * value. Only the pass that `sums` adds to the file's checksum, which then needs no reading of its own.
 */
export function passOverGains(
  machine: Machine,
  batch: Batch,
  visit: (window: Window) => boolean | void,
  sums = false,
): boolean {
  const { stack, threads, isSuspect } = machine;
  const { scenarios, tones, users } = batch;
  const file = inFile.get(batch);
  return stack.scoped(() => {
    isSuspect[0] = 0;
    const show = (gain: FloatArray, firstRow: number, rows: number): boolean | void =>
      stack.scoped(() => {
        const own = batch.paths ? describeFactors(machine, batch, gain) : describeBatch(machine, batch, gain, firstRow);
        return visit({ batch: own, firstRow, rows });
      });
    if (!file) {
      show(fetchArray(machine, { shape: [], data: batch.pathGain }).data, 0, scenarios * tones);
      return isSuspect[0] > 0;
    }
    const most = Math.min(tones, threads * MOST_SPAN * Math.ceil(WINDOW_GAINS_PER_THREAD / MOST_SPAN / users ** 2));
    const room = stack[file.precision](most * users ** 2);
    for (let firstRow = 0; firstRow < tones; firstRow += most) {
      const rows = Math.min(most, tones - firstRow);
      const gain = room.subarray(0, rows * users ** 2);
      const byteOffset = file.byteOffset + firstRow * users ** 2 * room.BYTES_PER_ELEMENT;
      machine.read({ ...file, byteOffset, checksum: sums ? file.checksum : undefined }, gain);
      if (show(gain, firstRow, rows)) break;
    }
    return isSuspect[0] > 0;
  });
}
