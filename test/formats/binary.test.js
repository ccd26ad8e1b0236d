import h5wasm from 'h5wasm';
import { describe, expect, test } from 'vitest';
import { fieldsFromNpz } from '../../src/formats/npz-bytes.js';
import { openProblem } from '../../src/input/open-problem.js';
import {
  columnMajor,
  FLAT_GAIN,
  GAIN,
  mat4,
  mat5,
  npy,
  npyHeader,
  npz,
  pack,
  POWERS,
  read,
  saved,
} from '../support/files.js';

const AMPLITUDES = {
  re: [
    [3, 0],
    [1, 5],
  ],
  im: [
    [4, 2],
    [0, -12],
  ],
};
const SQUARED = [25, 4, 1, 169];

describe('NumPy', () => {
  test.each([
    ['C order', npy(GAIN)],
    ['Fortran order', npy(GAIN, '<f8', true)],
    ['big-endian', npy(GAIN, '>f8')],
    ['a stored archive', npz({ H: GAIN })],
    ['a deflated archive', npz({ gain: npy(GAIN, '>f8', true) }, 6)],
  ])('reads %s', async (_, bytes) => {
    expect(await read(bytes, POWERS)).toMatchObject({ shape: [1, 3, 2], gain: FLAT_GAIN });
  });

  test('reads integers, half floats and complex amplitudes', async () => {
    const square = (descr, body) => read(Buffer.concat([npyHeader(descr, [2, 2]), body]), POWERS);
    expect((await square('>i2', pack('>i2', [300, -1, 2, 3]))).gain).toEqual([300, -1, 2, 3]);
    expect((await square('<f2', pack('<u2', [0x3c00, 1, 0x3555, 0x7bff]))).gain).toEqual([
      1,
      2 ** -24,
      1365 / 4096,
      65504,
    ]);
    expect((await square('<c8', pack('<f4', [3, 4, 0, 2, 1, 0, 5, -12]))).gain).toEqual(SQUARED);
  });

  test('never evaluates a pickle, and says so', async () => {
    const pickled = Buffer.concat([npyHeader('|O', []), Buffer.from("cos\nsystem\n(S'false'\ntR.")]);
    await expect(read(npz({ gain: pickled }))).rejects.toThrow(/gain is pickled Python objects/);
    expect((await read(npz({ gain: GAIN, extra: pickled }), POWERS)).notes).toMatch(/Ignored extra \(pickled/);
  });

  test('leaves a large stored array in its file', async () => {
    const gain = Buffer.concat([npyHeader('<f4', [100, 256, 2, 2]), Buffer.alloc(4 * 100 * 256 * 4)]);
    const { problem, close } = await openProblem(saved(npz({ gain, noise: 1, budget: 1 })));
    close();
    expect(problem.gain).toMatchObject({ shape: [100, 256, 2, 2], precision: 'float32', fd: expect.any(Number) });
  });

  test('finds a changed byte by its checksum', async () => {
    const bytes = npz({ gain: GAIN, noise: 1, budget: 1 });
    bytes[bytes.indexOf(pack('<f8', [0.375])) + 3] ^= 1;
    await expect(read(bytes)).rejects.toThrow(/gain.npy fails its checksum/);
  });

  test.each([0, 6])('reads an archive from bytes, as a browser does, at level %i', async (level) => {
    const { fields: problem, notes } = await fieldsFromNpz(npz({ gain: GAIN, noise: 1e-6, budget: [1, 2] }, level));
    expect([Array.from(problem.gain.data), Array.from(problem.budget.data), notes]).toEqual([FLAT_GAIN, [1, 2], []]);
  });
});

describe('MAT', () => {
  const forms = ['<', '>'].flatMap((order) => [false, true].map((isCompressed) => ({ order, isCompressed })));

  test.each(forms)('reads version 5 as %o', async (form) => {
    const variables = { gain: GAIN, noise: 1e-6, budget: [[1], [2]], names: new Set(['Zoë', 'b']), mask: '10 mW' };
    expect(await read(mat5(variables, form))).toMatchObject({
      gain: FLAT_GAIN,
      budget: [1, 2],
      names: ['Zoë', 'b'],
      mask: Array(6).fill(0.01),
    });
    expect((await read(mat5({ H: AMPLITUDES }, form), POWERS)).gain).toEqual(SQUARED);
  });

  test.each(['<', '>'])('reads version 4 in byte order %s', async (order) => {
    expect((await read(mat4('G', GAIN[0], order), POWERS)).gain).toEqual(GAIN[0].flat());
  });

  test('takes the members that stand beside the gains in a struct', async () => {
    const file = mat5({ a: { gain: GAIN, noise: 1 }, b: { gain: GAIN, noise: 2 }, budget: 3 });
    await expect(read(file)).rejects.toThrow(/could be a.gain \[3,2,2\], b.gain \[3,2,2\]. Add --variable/);
    expect(await read(file, { variable: 'b.gain' })).toMatchObject({ noise: Array(6).fill(2), budget: [3, 3] });
  });

  test('refuses a cell array by name', async () => {
    await expect(read(mat5({ gain: new Set([GAIN[0], GAIN[1]]) }))).rejects.toThrow(/gain is a cell array/);
  });

  test('finds a changed checksum', async () => {
    const bytes = mat5({ gain: GAIN }, { isCompressed: true });
    bytes[bytes.length - 1] ^= 1;
    await expect(read(bytes, POWERS)).rejects.toThrow(/fails its checksum/);
  });
});

describe('HDF5', async () => {
  const { FS } = await h5wasm.ready;
  const hdf5 = (fill) => {
    const file = new h5wasm.File('/made.h5', 'w');
    fill(file);
    file.close();
    return Buffer.from(FS.readFile('/made.h5'));
  };
  const gain = { name: 'gain', data: Float64Array.from(FLAT_GAIN), shape: [3, 2, 2] };

  test('reads chunked, compressed datasets in a group', async () => {
    const bytes = hdf5((file) => {
      const group = file.create_group('run');
      group.create_dataset({ ...gain, chunks: [2, 2, 1], compression: 'gzip' });
      group.create_dataset({ name: 'names', data: ['near', 'far'] });
      file.create_dataset({ name: 'budget', data: Int16Array.of(1, 2) });
      file.create_dataset({ name: 'noise', data: 1e-6 });
    });
    expect(await read(bytes)).toMatchObject({ gain: FLAT_GAIN, budget: [1, 2], names: ['near', 'far'] });
  });

  test("reverses the axes of MATLAB's version 7.3", async () => {
    const bytes = hdf5((file) => {
      const data = Float64Array.from(columnMajor(GAIN));
      file.create_dataset({ name: 'gain', data, shape: [2, 2, 3] }).create_attribute('MATLAB_class', 'double');
      const refs = file.create_group('#refs#');
      const cells = ['ab', 'c'].map((text) => {
        const data = Uint16Array.from(text, (letter) => letter.charCodeAt(0));
        const cell = refs.create_dataset({ name: text, data, shape: [text.length, 1] });
        cell.create_attribute('MATLAB_class', 'char');
        return cell.create_reference();
      });
      file.create_dataset({ name: 'names', data: cells, shape: [2, 1] }).create_attribute('MATLAB_class', 'cell');
    });
    const file = Buffer.concat([Buffer.from('MATLAB 7.3 MAT-file'.padEnd(512)), bytes]);
    expect(await read(file, POWERS)).toMatchObject({ shape: [1, 3, 2], gain: FLAT_GAIN, names: ['ab', 'c'] });
  });

  test("reads h5py's complex numbers", async () => {
    const data = new Map([
      ['r', Float64Array.from(AMPLITUDES.re.flat())],
      ['i', Float64Array.from(AMPLITUDES.im.flat())],
    ]);
    const bytes = hdf5((file) =>
      file.create_dataset({
        name: 'H',
        data,
        shape: [2, 2],
        dtype: [
          ['r', '<d'],
          ['i', '<d'],
        ],
      }),
    );
    expect((await read(bytes, POWERS)).gain).toEqual(SQUARED);
  });

  test('follows no link to another file', async () => {
    const other = saved(hdf5((file) => file.create_dataset(gain)));
    const bytes = hdf5((file) => file.create_external_link(other, '/gain', 'gain'));
    await expect(read(bytes, POWERS)).rejects.toThrow(/gain is a link/);
  });

  test('refuses a cycle of groups, a cut file, and a dataset that claims more than the file holds', async () => {
    await expect(read(hdf5((file) => file.create_group('a').create_hard_link('/a', 'b')))).rejects.toThrow(/32 levels/);
    await expect(read(hdf5((file) => file.create_dataset(gain)).subarray(0, 900))).rejects.toThrow(/truncated/);
    const grown = hdf5((file) =>
      file.create_dataset({ ...gain, maxshape: [null, 2, 2], chunks: [1, 2, 2] }).resize([1e8, 2, 2]),
    );
    await expect(read(grown)).rejects.toThrow(/takes 3200000000 bytes, in a file of/);
  });
});
