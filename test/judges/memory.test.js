import { join } from 'node:path';
import { expect, test } from 'vitest';
import { peakMiB, python, root, scratchFolder } from '../support/cli.js';

test('20,000 adsl scenarios solve in under 256 MiB on two cores', () => {
  const folder = scratchFolder();
  const [problem, result] = ['problem.npz', 'result.npz'].map((name) => join(folder, name));
  const source = `
import sys, numpy as np, workloads
workloads.write("adsl", sys.argv[1], 1, 200)
few = dict(np.load(sys.argv[1]))
np.savez(sys.argv[1], **{name: np.concatenate([array] * 100) if array.ndim else array for name, array in few.items()})`;
  python(source, [problem]);
  expect(peakMiB(['solve', problem, '-o', result, '--backend', 'simd'], 2)).toBeLessThan(256);
});

test.each([
  ['adsl-remote-terminal', 6000],
  ['vdsl2-near-far', 16],
])('a study of %s stays under 1 GiB on 32 threads', (name, scenarios) => {
  const study = ['study', join(root, 'examples', `${name}.yaml`), '-o', scratchFolder(), '--scenarios', `${scenarios}`];
  const flags = ['--algorithms', 'fipdb,flat', '--effort', 'fast', '--backend', 'simd', '--threads', '32'];
  expect(peakMiB([...study, ...flags], 32)).toBeLessThan(1024);
});
