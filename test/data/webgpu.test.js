import { join } from 'node:path';
import { expect, test } from 'vitest';
import { solve } from '../../src/solve/solver.js';
import { python, shared } from '../support/cli.js';

test('near-far ADSL with equal weights reaches 99.9% of its optimum', async () => {
  // The file's columns are in [transmitter, receiver] order.
  const source =
    'import sys, numpy as np; print(np.loadtxt(sys.argv[1])[:, 1:].reshape(-1, 2, 2).swapaxes(1, 2).tolist())';
  const gain = JSON.parse(python(source, [join(shared, 'data/near-far-adsl.txt')]));
  const { objective } = await solve({ gain, noise: 4.3125e-14, budget: 0.11, gapDb: 12.95 }, { backend: 'webgpu' });
  expect(objective[0] / 2829.418).toBeGreaterThan(0.999);
});
