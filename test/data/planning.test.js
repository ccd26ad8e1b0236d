// Planning constraints on near-far ADSL, against osb and the published whole-bit optimum.
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { solve } from '../../src/index.js';
import { python, shared } from '../support/cli.js';
import { isFeasible, loadingOf, perUser } from '../support/planning.js';

// The file's columns are in [transmitter, receiver] order.
const source =
  'import sys, numpy as np; print(np.loadtxt(sys.argv[1])[:, 1:].reshape(-1, 2, 2).swapaxes(1, 2).tolist())';
const gain = JSON.parse(python(source, [join(shared, 'data/near-far-adsl.txt')]));
const everywhere = (value) => [gain.map(() => [value, value])];
const nearFar = {
  gain: [gain],
  noise: everywhere(4.3125e-14),
  mask: everywhere(Infinity),
  budget: [[0.11, 0.11]],
  gapDb: 12.95,
};
const BACKENDS = ['reference', 'simd', 'webgpu'];

describe.each([250, 500, 750])('with the long line held at %i bits', (target) => {
  test('the short line is within 1% of osb, on every backend', async () => {
    const problem = { ...nearFar, minBits: [target, 0] };
    const osb = await solve(problem, { algorithm: 'osb' });
    for (const backend of BACKENDS) {
      const { bits } = await solve(problem, { backend });
      expect(bits[0], backend).toBeGreaterThanOrEqual(target);
      expect(Math.abs(bits[1] / osb.bits[1] - 1), backend).toBeLessThan(0.01);
    }
  });
});

test.each(BACKENDS)('whole bits on %s reach 99.5%% of the published 2822', async (backend) => {
  const { power, objective } = await solve({ ...nearFar, maxBitsPerTone: 15 }, { backend, wholeBits: true });
  const [long, short] = perUser(loadingOf(nearFar, power).map((row) => row.map(Math.floor)));
  expect(isFeasible(nearFar, power)).toBe(true);
  expect(objective[0]).toBe(long + short);
  expect(long + short).toBeGreaterThanOrEqual(0.995 * 2822);
});
