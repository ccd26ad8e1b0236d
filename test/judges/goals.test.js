// Every goal against the NumPy yardstick, on each of some drawn scenarios.
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { root } from '../support/cli.js';

const LEAST_SCORES = { 'proportional-fair': 0.998, 'least-power': 1 / 1.02, 'max-margin': 0.985 };

test.each(['adsl', 'cell'])('every goal keeps up with the yardstick on %s', (workload) => {
  const args = [join(root, 'bench/goals.py'), workload, '--scenarios', '12', '--json'];
  const { 'out of reach': beyond, ...rows } = JSON.parse(execFileSync(process.env.PYTHON ?? 'python3', args));
  expect(beyond.missed).toBe(12);
  expect(Object.keys(rows)).toHaveLength(9);
  for (const [name, { score, missed }] of Object.entries(rows)) {
    expect(score, name).toBeGreaterThanOrEqual(LEAST_SCORES[name] ?? 0.995);
    expect(missed, name).toBe(0);
  }
});
