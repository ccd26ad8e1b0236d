import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { crc32 } from 'node:zlib';
import fc from 'fast-check';
import { unzipSync, zipSync } from 'fflate';
import { describe, expect, onTestFinished, test } from 'vitest';
import { readResult } from '../../src/formats/node/read-result.js';
import { readSheets } from '../../src/formats/workbook.js';
import { rateRegion, solve } from '../../src/index.js';
import { openProblem, openProblemFile } from '../../src/input/open-problem.js';
import { heap } from '../../src/model/arena.js';
import { sliceRows, valuesOf } from '../../src/model/arrays.js';
import { combineCrc32 } from '../../src/model/crc32.js';
import { addSums, takeSums, verifyChecksums } from '../../src/model/file-array.node.js';
import { fipdb, root } from '../support/cli.js';
import { GAIN, mat5, npyHeader, npz, POWERS, read, saved } from '../support/files.js';

const SHAPE = [300, 256, 2, 2];
const floats = (shape, value) => {
  const data = Float32Array.from({ length: shape.reduce((a, b) => a * b) }, (_, i) => value(i));
  return Buffer.concat([npyHeader('<f4', shape), Buffer.from(data.buffer)]);
};
const LARGE = floats(SHAPE, (i) => (i % 4 === 0 || i % 4 === 3 ? 0.5 : 1e-3) / (1 + (i % 1021)));
const archive = () => npz({ gain: LARGE, noise: 1e-6, budget: 1 });

/** Changes the last bit of the first number of a scenario. */
function flipped(bytes, scenario) {
  bytes[bytes.indexOf('}\n') + 2 + scenario * 4096] ^= 1;
  return bytes;
}

async function opened(bytes) {
  const { problem, close } = await openProblem(saved(bytes, 'p.npz'), { onWarning() {} });
  onTestFinished(close);
  return problem;
}

test('two CRCs combine to the one that zlib gives for all the bytes', () => {
  const property = fc.property(fc.uint8Array(), fc.nat(70_000), (first, length) => {
    const second = Buffer.alloc(length, 'fipdb');
    expect(combineCrc32(crc32(first), crc32(second), length)).toBe(crc32(Buffer.concat([first, second])));
  });
  fc.assert(property, { seed: 1, numRuns: 50 });
});

describe('an array that stays in its file', () => {
  const readRows = (gain, ranges) => ranges.forEach(([first, count]) => valuesOf(sliceRows(gain, first, count), heap));
  // prettier-ignore
  const READS = {
    'no part': [],
    'its parts out of order': [[200, 100], [0, 120], [120, 80]],
    'parts with gaps between them': [[10, 100], [160, 100]],
    'parts that overlap or repeat': [[0, 1], [0, 100], [50, 120], [100, 100], [0, 100]],
  };

  test.each(Object.keys(READS))('is tested after reading %s', async (name) => {
    for (const damage of [undefined, 0, 150, 299]) {
      const { gain } = await opened(damage === undefined ? archive() : flipped(archive(), damage));
      readRows(gain, READS[name]);
      const verdict = expect(() => verifyChecksums([1, undefined, gain]));
      if (damage === undefined) verdict.not.toThrow();
      else verdict.toThrow(/p\.npz: gain\.npy fails its checksum/);
    }
  });

  test("is not read again where another thread's sums cover it, but is at its next use", async () => {
    const { gain } = await opened(archive());
    readRows(gain, READS['its parts out of order']);
    addSums(structuredClone(takeSums()));
    const unreadable = { ...gain, fd: 2 ** 20 };
    expect(() => verifyChecksums([unreadable])).not.toThrow();
    expect(() => verifyChecksums([unreadable])).toThrow(/EBADF/);
  });

  test('is tested at once when it is read whole', async () => {
    const { gain } = await opened(flipped(archive(), 7));
    expect(() => valuesOf(gain, heap)).toThrow(/fails its checksum/);
  });
});

describe('a damaged archive gives no answer', () => {
  test.each([
    ['simd', 1],
    ['simd', 2],
    ['reference', 2],
  ])('from solve on %s with %i threads, which solves the sound one', async (backend, threads) => {
    const options = {
      backend,
      threads,
      maxRounds: 1,
      effort: 'fast',
      ...(backend === 'reference' && { algorithm: 'flat' }),
    };
    expect((await solve(await opened(archive()), options)).scenarios).toBe(300);
    await expect(solve(await opened(flipped(archive(), 290)), options)).rejects.toThrow(/gain\.npy fails its checksum/);
  });

  test('even where the damage makes a bad value', async () => {
    const bytes = archive().fill(255, 2 ** 19, 2 ** 19 + 8);
    await expect(solve(await opened(bytes), { algorithm: 'flat', threads: 1 })).rejects.toThrow(/fails its checksum/);
  });

  test('from a region of one of its scenarios', async () => {
    const options = { x: 0, y: 1, points: 2, algorithm: 'flat', threads: 1 };
    await expect(rateRegion(await opened(flipped(archive(), 290)), options)).rejects.toThrow(/fails its checksum/);
  });

  test('from the command, which leaves no result file', () => {
    const path = saved(flipped(archive(), 290), 'p.npz');
    const { status, stderr } = fipdb(['solve', path, '--algorithm', 'flat', '-o', `${path}.out.npz`]);
    expect([status, stderr, readdirSync(dirname(path))]).toEqual([
      2,
      expect.stringMatching(/fails its checksum/),
      ['p.npz'],
    ]);
  });
});

test('a large array that is converted has its checksum tested', async () => {
  await expect(read(flipped(archive(), 7), { gainUnit: 'amplitude' })).rejects.toThrow(/fails its checksum/);
});

test('a large result has its checksum tested', async () => {
  const bytes = flipped(npz({ power: floats([300, 256, 4], () => 1) }), 7);
  await expect(readResult(saved(bytes))).rejects.toThrow(/power\.npy fails its checksum/);
});

test('a large member that is not used is tested only by check', async () => {
  const path = saved(flipped(npz({ extra: LARGE, gain: GAIN }), 7));
  (await openProblemFile(path, {})).close();
  await expect(openProblemFile(path, {}, true)).rejects.toThrow(/extra\.npy fails its checksum/);
});

test('a small MAT variable is tested even if it is not used, since its name may be what was damaged', async () => {
  const bytes = mat5(
    { gain: GAIN, other: [Array.from({ length: 500 }, (_, i) => Math.sin(i))] },
    { isCompressed: true },
  );
  bytes[bytes.length - 1] ^= 1;
  await expect(read(bytes, POWERS)).rejects.toThrow(/fails its checksum/);
});

test('a workbook with one digit changed is refused', async () => {
  const members = unzipSync(readFileSync(join(root, 'test/qualify/openpyxl.xlsx')));
  const bytes = Buffer.from(zipSync(members, { level: 0 }));
  expect(await readSheets(bytes)).not.toEqual([]);
  bytes[bytes.indexOf('<v>') + 3] ^= 1;
  await expect(readSheets(bytes)).rejects.toThrow(/xml fails its checksum/);
});
