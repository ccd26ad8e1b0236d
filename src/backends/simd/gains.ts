// Brings a batch into the machine's memory. Touching fresh memory costs more than reading a cached file twice, so the
// gains of one large scenario stay in their file, and pass through a small window.
import { heap } from '../../problem/arena.js';
import { type ShapedArray, sizeOf, valuesOf } from '../../problem/arrays.js';
import { readBatch } from '../../problem/batch.js';
import type { ShapedProblem } from '../../problem/shape.js';
import type { Batch, FileArray, FloatArray } from '../../problem/types.js';
import type { Machine } from './machine.js';

const WINDOW_GAINS_PER_THREAD = 2 ** 18;
const LEAST_WINDOWED_GAINS = 2 ** 21;

const inFile = new WeakMap<Batch, FileArray>();

/** The gains of consecutive tones, counted through the whole batch. */
export interface Window {
  gain: FloatArray;
  firstRow: number;
  rows: number;
}

/** A team shares the reading. */
function read(machine: Machine, file: FileArray, first: number, into: FloatArray): FloatArray {
  machine.run('read', into.byteLength / 4, 1, 1, [
    file.fd,
    file.byteOffset + first * into.BYTES_PER_ELEMENT,
    into.byteOffset,
  ]);
  return into;
}

function fetchWhole(machine: Machine, gain: ShapedArray): FloatArray {
  const { stack } = machine;
  if (!('data' in gain)) return read(machine, gain, 0, stack[gain.precision](sizeOf(gain.shape)));
  return gain.data instanceof Float32Array
    ? stack.adopt(Float32Array, gain.data)
    : stack.adopt(Float64Array, gain.data);
}

export function loadBatch(machine: Machine, problem: ShapedProblem): Batch {
  const { gain } = problem.arrays;
  const withGain = (data: FloatArray): Batch =>
    readBatch({ ...problem, arrays: { ...problem.arrays, gain: { shape: gain.shape, data } } }, machine.stack);
  const isLarge = problem.scenarios === 1 && sizeOf(gain.shape) >= LEAST_WINDOWED_GAINS;
  if ('data' in gain || !isLarge || problem.cancellationDb) return withGain(fetchWhole(machine, gain));

  // Code outside the kernels can still have all the gains, by asking.
  let whole: FloatArray | undefined;
  const batch = Object.defineProperty(withGain(new Float32Array(0)), 'gain', {
    get: () => (whole ??= valuesOf(gain, heap)),
  });
  inFile.set(batch, gain);
  return batch;
}

/** Goes through the gains of a batch from `loadBatch`. Each window takes the place of the one before. */
export function* windowsOf(machine: Machine, batch: Batch): Generator<Window> {
  const { scenarios, tones, users } = batch;
  const file = inFile.get(batch);
  if (!file) return yield { gain: batch.gain, firstRow: 0, rows: scenarios * tones };
  const { stack, threads } = machine;
  const top = stack.top;
  const most = Math.min(tones, Math.ceil((threads * WINDOW_GAINS_PER_THREAD) / users ** 2));
  const room = stack[file.precision](most * users ** 2);
  try {
    for (let firstRow = 0; firstRow < tones; firstRow += most) {
      const rows = Math.min(most, tones - firstRow);
      yield { gain: read(machine, file, firstRow * users ** 2, room.subarray(0, rows * users ** 2)), firstRow, rows };
    }
  } finally {
    stack.top = top;
  }
}
