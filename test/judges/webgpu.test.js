import { join } from 'node:path';
import { expect, test } from 'vitest';
import { fipdb, python, scratchFolder } from '../support/cli.js';

const JUDGE = 'import sys, model; print(model.judge(model.load(sys.argv[1]), sys.argv[2]).tolist())';

test.each([
  ['adsl', 12, 'normal'],
  ['vdsl', 1, 'normal'],
  ['large', 1, 'fast'],
  ['cabinet', 1, 'fast'],
  ['cell', 12, 'normal'],
])('%s passes the judge, and is close to the reference', (workload, scenarios, effort) => {
  const [problem, result] = ['problem.npz', 'result.npz'].map((name) => join(scratchFolder(), name));
  python(`import sys, workloads; workloads.write("${workload}", sys.argv[1], 7, ${scenarios})`, [problem]);
  const [found, expected] = ['webgpu', 'reference'].map((backend) => {
    const { status, stderr } = fipdb(['solve', problem, '--backend', backend, '--effort', effort, '-o', result]);
    expect(status, stderr).toBe(0);
    return JSON.parse(python(JUDGE, [problem, result]));
  });
  expect(found).toHaveLength(scenarios);
  found.forEach((objective, b) => expect(Math.abs(objective / expected[b] - 1)).toBeLessThan(0.002));
});
