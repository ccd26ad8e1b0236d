import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { run } from '../support/baselines.js';
import { python, shared } from '../support/cli.js';

describe('near-far ADSL', () => {
  const rows = readFileSync(join(shared, 'data/near-far-adsl.txt'), 'utf8').trim().split('\n').slice(1);
  // The file's columns are in [transmitter, receiver] order.
  const gain = rows
    .map((row) => row.trim().split(/\s+/).map(Number))
    .map(([, g00, g01, g10, g11]) => [
      [g00, g10],
      [g01, g11],
    ]);
  const nearFar = { gain, noise: 4.3125e-14, budget: 0.11, gapDb: 12.95 };

  test.each([
    [[1, 1], 2829.418],
    [[0.8, 0.2], 982.605],
  ])('osb reaches the optimum for the weights %j', async (weight, optimum) => {
    expect((await run({ ...nearFar, weight }, { algorithm: 'osb' })).objective / optimum).toBeCloseTo(1, 4);
  });

  test.each(['fipdb-paper', 'ipdb', 'dsb', 'scale', 'isb'])('%s reaches it for equal weights', async (algorithm) => {
    expect((await run(nearFar, { algorithm })).objective / 2829.418).toBeGreaterThan(0.999);
  });

  test.each([250, 500, 750])('osb holds the long line at %i bits, at the edge of the rate region', async (target) => {
    const { bits } = await run({ ...nearFar, weight: [0, 1], minBits: [target, 0] }, { algorithm: 'osb' });
    expect(bits[0]).toBeGreaterThanOrEqual(target);
    // For any weight w and multipliers, the dual function less w·target bounds the short line's rate from above.
    const bound = python(
      `
import sys, numpy as np
from scipy.optimize import minimize
_, g00, g01, g10, g11 = np.loadtxt(sys.argv[1]).T[:, :, None, None]
levels = np.r_[0, np.geomspace(1e-9, 0.02, 150)]
a, b = levels[:, None], levels
bits = lambda signal, crosstalk: np.log2(1 + signal / 10**1.295 / (crosstalk + 4.3125e-14)).astype(np.float32)
far, near = bits(g00 * a, g10 * b), bits(g11 * b, g01 * a)
def dual(x):
    w, p, q = np.exp(x).astype(np.float32)
    return (w * far + near - np.float32(p * a + q * b)).max((1, 2)).sum() + 0.11 * (p + q) - w * float(sys.argv[2])
first = np.log([1, 1000, 2000])
print(minimize(dual, first, method="Nelder-Mead", options={"maxfev": 150, "initial_simplex": np.r_[[first], first + np.eye(3)]}).fun)`,
      [join(shared, 'data/near-far-adsl.txt'), String(target)],
    );
    expect(bits[1] / Number(bound)).toBeCloseTo(1, 2);
  });
});

describe('single-carrier links', () => {
  async function meanObjective(users, algorithm) {
    const source = `import sys, numpy as np; print(np.load(sys.argv[1])[:, :${users}, :${users}].tolist())`;
    let sum = 0;
    for (const gain of JSON.parse(python(source, [join(shared, 'data/interference-20-links.npy')]))) {
      sum += (await run({ gain, noise: 0.01, budget: 1 }, { algorithm })).objective;
    }
    return sum / 100;
  }

  test('osb reaches the published branch-and-bound optimum for 4 links', async () => {
    expect(Math.abs((await meanObjective(4, 'osb')) - 7.6192)).toBeLessThan(0.01);
  });

  test.each([
    [4, 7.35],
    [10, 7.87],
    [20, 8.63],
  ])('wmmse gives its published average for %i links', async (users, published) => {
    expect(await meanObjective(users, 'wmmse')).toBeCloseTo(published, 1);
  });
});
