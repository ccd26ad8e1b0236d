// The archives are nearly all zeros, which are skipped rather than written, so they take little disk.
import { closeSync, openSync, statSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { readResult } from '../../src/formats/node/read-result.js';
import { zlib } from '../../src/formats/node/zlib.js';
import { createNpzWriter } from '../../src/formats/numpy/npz-write.js';
import { fipdb, python, scratchFolder } from '../support/cli.js';

test('an archive of over 4 GiB from NumPy solves, to its last scenario', async () => {
  const [problem, result] = ['problem.npz', 'result.npz'].map((name) => join(scratchFolder(), name));
  const source = `
import io, sys, numpy as np
class Sparse(io.FileIO):
    def write(self, data):
        if len(data) < 2**20 or np.frombuffer(data, np.uint8).any():
            return super().write(data)
        self.seek(len(data), io.SEEK_CUR)
        return len(data)
gain = np.zeros((8200, 16, 64, 64))
gain[-1] = 3 * np.eye(64)
with Sparse(sys.argv[1], "w") as file:
    np.savez(file, gain=gain, noise=1.0, budget=16.0)`;
  python(source, [problem]);
  expect(statSync(problem).size).toBeGreaterThan(2 ** 32);
  expect(fipdb(['solve', problem, '-o', result, '--backend', 'simd', '--effort', 'fast']).status).toBe(0);
  const { objective } = await readResult(result);
  expect([objective.length, objective[8198], objective[8199]]).toEqual([8200, 0, expect.closeTo(16 * 64 * 2, 3)]);
});

test('NumPy reads an archive of over 4 GiB that was written here', () => {
  const path = join(scratchFolder(), 'large.npz');
  const fd = openSync(path, 'w');
  const zeros = new Float64Array(2 ** 20);
  const npz = createNpzWriter(
    (bytes, position) => bytes.buffer === zeros.buffer || writeSync(fd, bytes, 0, bytes.length, position),
    zlib,
  );
  const append = npz.numbers('power', 'float64', [513, 2 ** 20]);
  for (let row = 0; row < 513; row++) append(zeros);
  npz.whole('backend', 'simd');
  npz.finish();
  closeSync(fd);
  const source = `
import sys, numpy as np
file = np.load(sys.argv[1])
print(file["backend"], file.zip.getinfo("power.npy").file_size > 2**32, file.zip.testzip())`;
  expect(python(source, [path])).toBe('simd True None\n');
});
