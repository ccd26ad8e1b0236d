import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { parseBinder } from '../../src/dsl/channels/binder-file.js';
import { binderProblem } from '../../src/dsl/channels/binder.js';
import { run } from '../support/baselines.js';
import { root } from '../support/cli.js';

const BEST_KNOWN = { 2: 2796.26, 3: 4785.96, 4: 6855.26, 7: 10139.37 };
const binder = parseBinder(readFileSync(join(root, 'examples/seven-lines.yaml'), 'utf8'));

test.each([
  ['osb', 2, 0.9999],
  ['isb', 3, 0.9999],
  ['ipdb', 2, 0.9999],
  ['wmmse', 2, 0.995],
  ...['fipdb-paper', 'dsb', 'scale'].flatMap((algorithm) => [
    [algorithm, 4, 0.9999],
    [algorithm, 7, 0.995],
  ]),
])('%s on the first %i lines reaches %f of the best known value', async (algorithm, users, share) => {
  const { objective } = await run(binderProblem({ ...binder, lines: binder.lines.slice(0, users) }), { algorithm });
  expect(objective / BEST_KNOWN[users]).toBeGreaterThan(share);
  expect(objective).toBeLessThan(BEST_KNOWN[users] + 0.03);
});
