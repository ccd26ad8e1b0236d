import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { deflateSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { root } from '../support/cli.js';
import { GAIN, mat4, mat5, npy, npyHeader, npz, pack, POWERS, read } from '../support/files.js';
import { mutateAll, SAMPLES } from '../support/mutation.js';

test.each(Object.keys(SAMPLES))('mutations of %s end in a result or a clear error', async (name) => {
  expect(await mutateAll(name, { seed: 1, count: 150 })).toEqual([]);
});

test.each(['npy', 'npz', 'deflated npz', 'mat4', 'mat5', 'compressed mat5', 'json'])(
  'a cut %s file is refused',
  async (name) => {
    const bytes = Buffer.from(SAMPLES[name]);
    for (const cut of [9, 30, bytes.length >> 1]) {
      await expect(read(bytes.subarray(0, -cut), POWERS)).rejects.toThrow(/cut short|JSON is broken/);
    }
  },
);

describe('a header that claims more than its file holds', () => {
  const patched = (bytes, from, to) => {
    to.copy(bytes, bytes.lastIndexOf(from));
    return bytes;
  };
  const hugeMat = () => patched(mat5({ gain: GAIN }), pack('<i4', [3, 2, 2]), pack('<i4', [4e6, 8, 8]));
  const compressed = (file) => {
    const packed = deflateSync(file.subarray(128));
    return Buffer.concat([file.subarray(0, 128), pack('<u4', [15, packed.length]), packed]);
  };
  const hugeTag = mat5({ gain: GAIN }).fill(pack('<u4', [4e9]), 132, 136);

  test.each([
    ['npy', npyHeader('<f8', [4e6, 8, 8])],
    ['npz', npz({ gain: npyHeader('<f8', [1e15, 1e15]) })],
    ['deflated npz', patched(npz({ gain: GAIN }, 6), pack('<u4', [npy(GAIN).length]), pack('<u4', [4e9]))],
    ['mat4', patched(mat4('g', GAIN[0]), pack('<i4', [2, 2]), pack('<i4', [2e4, 2e4]))],
    ['mat5', hugeMat()],
    ['compressed mat5', compressed(hugeMat())],
    ['the tag of a compressed mat5', compressed(hugeTag)],
    ['json', '{"gain": {"shape": [4000000, 8, 8], "data": [1]}}'],
    ['ragged json', JSON.stringify([[Array(16000).fill(1), ...Array(15999).fill([])], [], []])],
    ['a table', `tone,rx,tx,gain\n${Array.from({ length: 2000 }, (_, i) => `${i},${i},${i},1\n`).join('')}`],
  ])('is refused without allocating it: %s', async (_, contents) => {
    const before = process.memoryUsage().arrayBuffers;
    await expect(read(contents, POWERS)).rejects.toThrow(/claims|takes \d|but 1 numbers|must be a list|no direct gain/);
    expect(process.memoryUsage().arrayBuffers - before).toBeLessThan(2 ** 24);
  });
});

test.each([
  ['axes', Buffer.concat([npyHeader('<f8', Array(33).fill(1)), Buffer.alloc(8)]), /33 axes .* limit is 32/],
  ['tones', Buffer.concat([npyHeader('|u1', [2 ** 22 + 1, 1, 1]), Buffer.alloc(2 ** 22 + 1)]), /4194305 tones/],
  ['nested lists', `${'['.repeat(1e5)}1${']'.repeat(1e5)}`, /32 levels/],
  ['nested structs', mat5(Array.from({ length: 40 }).reduce((inner) => ({ s: inner }), { gain: 1 })), /32 levels/],
  [
    'variables',
    JSON.stringify(Object.fromEntries(Array.from({ length: 10_001 }, (_, i) => [`v${i}`, 1]))),
    /limit is 10000/,
  ],
  ['columns', '1,'.repeat(2 ** 17 + 1), /more than 131072 columns/],
  ['keys', `{${'"":null,'.repeat(2 ** 18)}"gain":1}`, /more than 262144 objects and keys/],
  ['the length of a key', JSON.stringify({ ['a'.repeat(1025)]: 1 }), /1025 characters in a name/],
  ['the length of a heading', `tone,${'a'.repeat(1025)}\n1,1`, /1025 characters in a name/],
  ['a late line', `${'1\n'.repeat(300)}${','.repeat(2 ** 22 + 1)}\n1`, /4194305 characters on one line/],
  ['titles', `# ${'a'.repeat(2 ** 21)}\n`.repeat(3), /characters of titles/],
  ['columns in long form', `rx,tx${',g'.repeat(1023)}\n0,0${',1'.repeat(1023)}`, /1025 columns in long form/],
  [
    'texts',
    npz({ gain: [[1]], names: Buffer.concat([npyHeader('|S1', [2 ** 23 + 1]), Buffer.alloc(2 ** 23 + 1)]) }),
    /8388609 texts in one array/,
  ],
  [
    'empty structs',
    mat5({ s: Object.fromEntries(Array.from({ length: 10_001 }, (_, i) => [`f${i}`, {}])) }),
    /limit is 10000/,
  ],
  ['cells', `${Array(1000).fill(1)}${'\n'.repeat(40_000)}`, /more than 33554432 cells/],
])('a file past the limit on %s is refused', async (_, contents, message) => {
  await expect(read(contents, POWERS)).rejects.toThrow(message);
});

test.each([
  ['', /is empty/],
  ['just words\n', /no rows of numbers/],
  [Buffer.from([0x80, 4, 0x95, 0]), /pickle, which fipdb never evaluates/],
  [Buffer.from([0x1f, 0x8b, 8]), /gzip/],
  ['# Created by Octave 9\n', /save -v7/],
  [readFileSync(join(root, 'test/formats/stored/result.npz')), /This is a result/],
])('a file of another kind is told what it is (%#)', async (contents, message) => {
  await expect(read(contents, POWERS)).rejects.toThrow(message);
});
