// Large arrays take paths that small ones never do: they stay in their file, or pass in blocks, slabs or steps.
import { readFileSync } from 'node:fs';
import h5wasm from 'h5wasm';
import { beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { datasetBytes, openHdf5 } from '../../src/formats/hdf5/library.js';
import { readResult } from '../../src/formats/node/read-result.js';
import { fieldsFromNpz } from '../../src/formats/npz-bytes.js';
import { bytesSource } from '../../src/formats/source.js';
import { openProblem } from '../../src/input/open-problem.js';
import { heap } from '../../src/model/arena.js';
import { sliceRows, valuesOf } from '../../src/model/arrays.js';
import { arraysOf as membersOf, shapeProblem } from '../../src/model/shape.js';
import { peakMiB } from '../support/cli.js';
import { mat4, mat5, npy, npyHeader, npz, pack, POWERS, saved } from '../support/files.js';

/** Every array here, even one of [B,K,N], has more numbers than are kept in memory. No two axes are as long. */
const [B, K, N] = [129, 256, 2];
const lists = (shape, entry, index = []) =>
  Array.from({ length: shape[index.length] }, (_, i) =>
    index.length === shape.length - 1 ? entry(...index, i) : lists(shape, entry, [...index, i]),
  );
/** Each entry is its own place in C order, counted from 1, which every type holds exactly. */
const gainAt = (b, k, n, m) => ((b * K + k) * N + n) * N + m + 1;
const noiseAt = (b, k, n) => (b * K + k) * N + n + 1;
const GAIN = lists([B, K, N, N], gainAt);
const NOISE = lists([B, K, N], noiseAt);
const AXES = 'scenario,tone,receiver,transmitter';

/** The first place that holds the wrong number, or -1. Comparing whole arrays is far slower. */
const firstWrong = (values, convert = (value) => value, first = 0) =>
  values.findIndex((value, i) => value !== convert(first + i + 1));

async function arraysOf(bytes, flags) {
  const { problem, close } = await openProblem(saved(bytes), { ...POWERS, onWarning() {}, ...flags });
  onTestFinished(close);
  return membersOf(shapeProblem(problem));
}

/** Reads an array as the solver does, some scenarios at a time. */
function expectCounting(array, shape, convert) {
  expect(array.shape).toEqual(shape);
  const row = shape.slice(1).reduce((size, length) => size * length);
  for (const [first, count] of [
    [70, B - 70],
    [0, 70],
  ]) {
    const values = valuesOf(sliceRows(array, first, count), heap);
    expect([values.length, firstWrong(values, convert, first * row)]).toEqual([count * row, -1]);
  }
}

const expectGain = async (bytes, flags, convert) =>
  expectCounting((await arraysOf(bytes, { axes: AXES, ...flags })).gain, [B, K, N, N], convert);

describe('NumPy', () => {
  test.each([
    ['<f4', 'C'],
    ['<f8', 'C'],
    ['<f4', 'Fortran'],
    ['>f4', 'C'],
    ['>f8', 'Fortran'],
    ['<i4', 'C'],
  ])('reads %s in %s order, alone and in an archive', async (type, order) => {
    const array = npy(GAIN, type, order === 'Fortran');
    await expectGain(array);
    await expectGain(npz({ budget: 1, gain: array }), { axes: undefined });
  });

  test('reads a deflated archive, as a browser does too', async () => {
    const bytes = npz({ gain: GAIN, noise: 1, budget: 1 }, 1);
    await expectGain(bytes);
    expectCounting((await fieldsFromNpz(bytes)).fields.gain, [B, K, N, N]);
  });

  test('squares complex and real amplitudes', async () => {
    const parts = pack(
      '<f4',
      GAIN.flat(3).flatMap((value) => [value, 1]),
    );
    await expectGain(Buffer.concat([npyHeader('<c8', [B, K, N, N]), parts]), {}, (value) => value ** 2 + 1);
    const real = npy(GAIN, '<f4');
    await expectGain(real, { gainUnit: 'amplitude' }, (value) => value ** 2);
    await expectGain(npz({ re: real, im: real }), { variable: 're', imaginary: 'im' }, (value) => 2 * value ** 2);
  });

  test('puts axes in order, and splits rows into matrices', async () => {
    const transposed = lists([B, K, N, N], (b, k, m, n) => gainAt(b, k, n, m));
    await expectGain(npy(transposed, '<f4'), { axes: 'scenario,tone,transmitter,receiver' });
    await expectGain(
      npy(
        GAIN.map((tones) => tones.map((matrix) => matrix.flat())),
        '<f4',
      ),
    );
  });

  test('reads the other members in any order and unit, and from other files', async () => {
    const gain = npy(GAIN, '<f4');
    const reversed = npy(lists([N, K, B], (n, k, b) => noiseAt(b, k, n)));
    const arrays = await arraysOf(npz({ H: gain, noise: reversed, mask_mW: NOISE }), { noise: undefined });
    expectCounting(arrays.noise, [B, K, N]);
    expectCounting(arrays.mask, [B, K, N], (value) => value / 1e3);
    expectCounting((await arraysOf(gain, { noise: saved(npy(NOISE), 'noise.npy') })).noise, [B, K, N]);
  });

  test.each([
    ['<f8', false],
    ['>f8', false],
    ['<f8', true],
  ])('reads a result of %s, in Fortran order: %s', async (...form) => {
    expectCounting((await readResult(saved(npz({ power: npy(NOISE, ...form) })))).power, [B, K, N]);
  });

  test.each([
    ['stored', () => npz({ gain: npy(GAIN, '>f8') })],
    ['deflated', () => npz({ gain: GAIN }, 1)],
  ])('finds damage at the end of a %s member that is read whole', async (_, archive) => {
    const bytes = archive();
    bytes[bytes.lastIndexOf('PK\x01\x02') + 16] ^= 1;
    await expect(arraysOf(bytes)).rejects.toThrow(/gain.npy fails its checksum/);
  });
});

describe('MAT', () => {
  test.each([{ order: '>' }, { isCompressed: true }])('reads version 5 as %o', async (form) => {
    await expectGain(mat5({ s: { H: { re: GAIN, im: GAIN } } }, form), {}, (value) => 2 * value ** 2);
  });

  test('finds damage in a large compressed variable', async () => {
    const bytes = mat5({ gain: GAIN }, { isCompressed: true });
    await expectGain(bytes);
    bytes[bytes.length - 1] ^= 1;
    await expect(arraysOf(bytes)).rejects.toThrow(/fails its checksum/);
  });

  test('reads version 4', async () => {
    const { gain } = await arraysOf(
      mat4(
        'G',
        GAIN.map((tones) => tones.flat(2)),
      ),
      { axes: 'scenario,tone' },
    );
    expectCounting(gain, [B, K * N * N, 1, 1]);
  });
});

describe('HDF5', () => {
  let bytes;
  beforeAll(async () => {
    const { FS } = await h5wasm.ready;
    const file = new h5wasm.File('/large.h5', 'w');
    const data = Float32Array.from(GAIN.flat(3));
    file.create_dataset({ name: 'gain', data, shape: [B, K, N, N], chunks: [7, 50, 2, 1], compression: 'gzip' });
    file.close();
    bytes = Buffer.from(FS.readFile('/large.h5'));
  });

  test('reads a dataset of many chunks, and finds damage in one', async () => {
    await expectGain(bytes);
    const damaged = Buffer.from(bytes);
    damaged[damaged.length - 2] ^= 1;
    await expect(arraysOf(damaged)).rejects.toThrow(/damaged/);
  });

  test.each([100_000, 4000])('reads a dataset in slabs of %i bytes', (slabBytes) => {
    const { root, close } = openHdf5(bytesSource(bytes));
    onTestFinished(close);
    expect(firstWrong(new Float32Array(datasetBytes(root.get('gain'), slabBytes).buffer))).toBe(-1);
  });
});

describe('a table that is longer than the head which decides its form', () => {
  const rows = GAIN.slice(0, 2)
    .flat()
    .map((matrix, k) => [k, ...matrix.flat()].join());

  test('is read to its end', async () => {
    const { gain } = await arraysOf(`tone,g11,g12,g21,g22\n${rows.toReversed().join('\n')}`);
    expect([gain.shape, firstWrong(gain.data)]).toEqual([[1, 2 * K, N, N], -1]);
  });

  test.each([
    [rows.with(400, '400,1,2,3,4,5'), /Line 401 has 6 cells/],
    [rows.with(400, '400,1,x,3,4'), /Line 401: column 3 is "x"/],
    [rows.map((row) => `,${row}`).with(400, '7,400,1,2,3,4'), /Line 401: column 1 has no name/],
  ])('has its later rows checked (%#)', async (lines, message) => {
    await expect(arraysOf(lines.join('\n'))).rejects.toThrow(message);
  });
});

test('a MAT file of many compressed structs is not held whole, and its last is still read', () => {
  const bulk = Array(2 ** 21).fill(0);
  const compressed = (variables) => mat5(variables, { isCompressed: true });
  const first = compressed({ old: { bulk } });
  const last = compressed({ run: { bulk, gain: [[3]], noise: 1, budget: 1 } });
  // Each struct unpacks to 16 MiB, and each file begins with a header of 128 bytes.
  const path = saved(Buffer.concat([first, ...[...Array(62).fill(first), last].map((file) => file.subarray(128))]));
  expect(peakMiB(['solve', path, '-o', `${path}.json`], 1)).toBeLessThan(512);
  expect(JSON.parse(readFileSync(`${path}.json`, 'utf8')).bits).toEqual([[2]]);
});
