// The default solver against the yardstick's judge and its peers.
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { fipdb, python, scratchFolder } from '../support/cli.js';

const JUDGE = `
import sys, model, peers
from itertools import islice
problem = model.load(sys.argv[1])
peer = max(model.objectives(problem, next(islice(peers.iterates(m, problem, slice(None)), 149, None))).mean() for m in peers.METHODS)
model.judge(problem, sys.argv[4], exact_budget=True)
print([float(model.judge(problem, path).mean() / peer) for path in sys.argv[2:4]])`;

test.each([
  ['adsl', 40, 1.003],
  ['vdsl', 2, 0.999],
  ['large', 1, 0.999],
  ['cell', 40, 1.003],
])('%s passes the judge and matches the converged peers', (workload, scenarios, byDefault) => {
  const [input, ...outputs] = ['problem', 'fast', 'normal', 'exact'].map((name) =>
    join(scratchFolder(), `${name}.npz`),
  );
  python('import sys, workloads; workloads.write(sys.argv[1], sys.argv[2], 11, int(sys.argv[3]))', [
    workload,
    input,
    String(scenarios),
  ]);
  const flags = [['--effort', 'fast'], [], ['--effort', 'fast', '--budget-mode', 'exact']];
  outputs.forEach((output, i) => expect(fipdb(['solve', input, '-o', output, ...flags[i]]).status).toBe(0));
  const [fast, normal] = JSON.parse(python(JUDGE, [input, ...outputs]));
  expect(fast).toBeGreaterThan(0.998);
  expect(normal).toBeGreaterThan(byDefault);
});
