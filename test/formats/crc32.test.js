import { crc32 } from 'node:zlib';
import { expect, test } from 'vitest';
import { availableWidths } from '../../src/backends/simd/kernels.js';
import { Machine } from '../../src/backends/simd/machine.js';
import { sumBytes } from '../../src/model/file-array.node.js';
import { seededRandom } from '../../src/model/random.js';

test.each(availableWidths())('with the %s kernels, a checksum is zlib’s at any length and alignment', async (width) => {
  await Machine.create(width);
  const random = seededRandom(5);
  const bytes = Uint8Array.from({ length: 70_000 }, () => 256 * random());
  for (const length of [0, 1, 255, 256, 257, 511, 512, 513, 4096, 65_599]) {
    for (const [from, previous] of [0, 1, 0xffffffff, 0x9e3779b9].entries()) {
      const part = bytes.subarray(from, from + length);
      const expected = length > 0 ? crc32(part, previous) : previous;
      expect(sumBytes(part, previous)).toBe(expected);
    }
  }
});
