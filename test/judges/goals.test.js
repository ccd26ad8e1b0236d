// Every goal against NumPy and SciPy, on each of some drawn scenarios.
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { root } from '../support/cli.js';

const run = (script, ...args) =>
  execFileSync(process.env.PYTHON ?? 'python3', [join(root, 'bench', script), ...args], { encoding: 'utf8' });

const LEAST_SCORES = { 'proportional-fair': 0.998, 'least-power': 1 / 1.02, 'max-margin': 0.985 };

test.each(['adsl', 'cell'])('every goal keeps up with the yardstick on %s', (workload) => {
  const { 'out of reach': beyond, ...rows } = JSON.parse(run('goals.py', workload, '--scenarios', '12', '--json'));
  expect(beyond.missed).toBe(12);
  expect(Object.keys(rows)).toHaveLength(9);
  for (const [name, { score, missed }] of Object.entries(rows)) {
    expect(score, name).toBeGreaterThanOrEqual(LEAST_SCORES[name] ?? 0.995);
    expect(missed, name).toBe(0);
  }
});

test('on cell-free networks max-min is exact, and the sum rate keeps up with SLSQP', () => {
  const rows = JSON.parse(run('wireless.py', '--scenarios', '4', '--json'));
  for (const link of ['uplink', 'downlink']) {
    const { score, best } = rows[`${link}, max-min`];
    expect([score, best]).toEqual([expect.closeTo(1, 5), expect.closeTo(1, 5)]);
    expect(rows[`${link}, weighted-sum`].score).toBeGreaterThan(0.998);
  }
});

/** Its exit code, and so an exception here, says that an answer broke a promise. */
function randomCheck(profile, count) {
  const command = [process.execPath, join(root, 'dist/cli.js')];
  const lines = run('yardstick/random_check.py', '--profile', profile, '1', String(count), ...command).split('\n');
  expect(lines.at(-2)).toContain(`'cases': ${count}`);
  return lines;
}

test('on random problems no goal is beaten by the answer for another, above fast effort', () => {
  expect(randomCheck('goals', 30).filter((line) => /^POOR .*--effort normal/.test(line))).toEqual([]);
});

test.each(['mixed', 'wild', 'many'])('random problems of the profile %s break no promise', (profile) => {
  expect(randomCheck(profile, 10).filter((line) => line.startsWith('FAULT'))).toEqual([]);
});
