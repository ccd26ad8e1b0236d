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
    const problem = { ...nearFar, minBits: [target, 0], minRateMode: 'hold' };
    const osb = await solve(problem, { algorithm: 'osb' });
    for (const backend of BACKENDS) {
      const { bits } = await solve(problem, { backend });
      expect(bits[0], backend).toBeGreaterThanOrEqual(target);
      expect(Math.abs(bits[1] / osb.bits[1] - 1), backend).toBeLessThan(0.01);
    }
  });
});

test.each(BACKENDS)('whole bits on %s come within half a percent of the published 2822', async (backend) => {
  const { power, objective } = await solve({ ...nearFar, maxBitsPerTone: 15 }, { backend, wholeBits: true });
  const [long, short] = perUser(loadingOf(nearFar, power).map((row) => row.map(Math.floor)));
  expect(isFeasible(nearFar, power)).toBe(true);
  expect(objective[0]).toBe(long + short);
  expect(long + short).toBeGreaterThanOrEqual(0.995 * 2822);
});

test('max-min and least power are exact on each of 2,000 sets of ten links', async () => {
  const exact = `import sys, json, numpy as np, scipy.io, goals
gain = scipy.io.loadmat(sys.argv[1])["g"][:, None].astype(float)
ones = np.ones(gain.shape[:3])
problem = {"gain": gain, "noise": 5e-12 * ones, "mask": np.inf * ones, "budget": ones[:, 0], "gap": 1}
lowest = goals.one_tone_max_min(problem)
watts = goals.one_tone_least_power(problem, 0.9 * lowest[:, None] * ones[:, 0]).sum(1)
print(json.dumps([gain.tolist(), lowest.tolist(), watts.tolist()]))`;
  const [links, lowest, watts] = JSON.parse(python(exact, [join(shared, 'data/d2d-10-links.mat')]));
  const problem = { gain: links, noise: 5e-12, budget: 1 };
  const minBits = lowest.map((bits) => Array(10).fill(0.9 * bits));
  const errorOf = ({ goalValue }, right) => Math.max(...right.map((own, b) => Math.abs(goalValue[b] / own - 1)));
  expect(errorOf(await solve(problem, { goal: 'max-min' }), lowest)).toBeLessThan(1e-6);
  expect(errorOf(await solve({ ...problem, minBits }, { goal: 'least-power' }), watts)).toBeLessThan(1e-6);
});

test.each([
  [4, 0.12228],
  [10, 0.15697],
])('energy efficiency on %i links reaches the published mean of %f', async (links, published) => {
  const source = `import sys, numpy as np; print(np.load(sys.argv[1])[:, None, :${links}, :${links}].tolist())`;
  const gain = JSON.parse(python(source, [join(shared, 'data/interference-20-links.npy')]));
  const problem = { gain, noise: 1, budget: 1, amplifierInefficiency: 15, circuitPower: 1 };
  const { goalValue } = await solve(problem, { goal: 'energy-efficiency' });
  expect(goalValue.reduce((sum, own) => sum + own) / gain.length / published).toBeCloseTo(1, 3);
});
