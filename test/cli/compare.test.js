import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { writeProblemFile } from '../../src/formats/node/problem-file.js';
import { fipdb, root, scratchFolder } from '../support/cli.js';

const SEVEN_LINES = join(root, 'examples/seven-lines.yaml');

function compareJson(args) {
  const { status, stdout, stderr } = fipdb(['compare', ...args, '--json']);
  expect(status, stderr).toBe(0);
  return JSON.parse(stdout);
}

/** The cells of the line that starts with `first`. */
function cellsOf(stdout, first) {
  return stdout
    .split('\n')
    .map((line) => line.split(/ {2,}/))
    .find((cells) => cells[0] === first);
}

/** One user on two tones with noise 1 and 3, in scenarios that differ by their budget. */
async function writeBudgets(budgets) {
  const path = join(scratchFolder(), 'problem.npz');
  const gain = budgets.map(() => [[[1]], [[1]]]);
  await writeProblemFile(path, { gain, noise: [[1], [3]], budget: budgets.map((watts) => [watts]) });
  return path;
}

test('shows rate, power and time for each algorithm, and the rate of each line', () => {
  const { status, stdout } = fipdb(['compare', SEVEN_LINES]);
  expect(status).toBe(0);
  expect(cellsOf(stdout, 'user, Mbit/s').slice(1).join()).toBe('fipdb,fipdb-paper,flat,back-off,iwf,dsb,scale,wmmse');
  expect(cellsOf(stdout, 'CO 1')).toHaveLength(9);
  const [, , objective, , total, , , time] = cellsOf(stdout, 'fipdb');
  expect(objective / 10139.37).toBeGreaterThan(0.995);
  expect(Number(total)).toBeCloseTo(objective * 0.004, 2);
  expect(time).toMatch(/^[\d.]+ m?s$/);
  expect(stdout).toMatch(
    /fipdb changes the weighted rate by \+[\d.]+% from .*, the best baseline.\nOver 1% .* by \d of 7 users/,
  );
  // Seven lines of 20.4 dBm each.
  expect(cellsOf(stdout, 'flat')[6]).toBe('28.9');
});

test('gives means over the valid scenarios of a batch, in the order asked for', async () => {
  const path = await writeBudgets([2, 6, -1]);
  const { scenarios, algorithms } = compareJson([path, '--algorithms', 'iwf, FLAT,iwf', '--skip-invalid']);
  expect(scenarios).toBe(3);
  expect(algorithms.map(({ algorithm }) => algorithm)).toEqual(['iwf', 'flat']);
  // The water stands at 3 and at 5.
  const [filled, flat] = algorithms;
  expect(filled.mean_objective).toBeCloseTo(Math.log2(3 * 5 * (5 / 3)) / 2, 3);
  expect(flat.mean_bits[0]).toBeCloseTo(Math.log2(2 * (4 / 3) * 4 * 2) / 2, 9);
  expect(flat).toMatchObject({ mean_total_power: [4], status_counts: { converged: 2, invalid: 1 } });
});

test('prints no NaN when no scenario is valid', async () => {
  const { stdout, stderr } = fipdb(['compare', await writeBudgets([-1, -2]), '--skip-invalid', '--algorithms', 'dsb']);
  expect(stdout).toContain('means over 0 of 2 scenarios');
  expect(stdout).not.toMatch(/NaN|Infinity/);
  expect(stderr).toMatch(/Skipped: .*budget/);
});

test('gives every algorithm the same settings and deadline', () => {
  const flags = ['--algorithms', 'ipdb', '--algorithms', 'dsb', '--budget-mode', 'exact', '--deadline', '0ms'];
  const expected = { settings: { budgetMode: 'exact' }, status_counts: { deadline: 1 } };
  expect(compareJson([SEVEN_LINES, ...flags]).algorithms).toMatchObject([expected, expected]);
});

test('shows which algorithms miss a minimum rate, and by how much', () => {
  const { stdout } = fipdb(['compare', SEVEN_LINES, '--algorithms', 'fipdb,flat', '--min-rate', '0=2Mbit/s']);
  const column = cellsOf(stdout, 'algorithm').indexOf('short by');
  const [, , flatMbps] = cellsOf(stdout, 'CO 1');
  expect(cellsOf(stdout, 'flat')[1]).toBe('targets-missed');
  expect(Number(cellsOf(stdout, 'flat')[column])).toBeCloseTo(2 - flatMbps, 2);
  expect(Number(cellsOf(stdout, 'fipdb')[column])).toBe(0);
});

test('ranks by the lowest rate when the goal is max-min', () => {
  const { stdout } = fipdb(['compare', SEVEN_LINES, '--goal', 'max-min']);
  expect(cellsOf(stdout, 'user, Mbit/s').slice(1)).toEqual(['fipdb', 'flat', 'back-off', 'iwf']);
  const [ours, flat] = ['fipdb', 'flat'].map((algorithm) => cellsOf(stdout, algorithm));
  expect(parseFloat(flat[3])).toBeCloseTo((100 * flat[2]) / ours[2], 1);
});

test('keeps control characters in a name off the terminal', () => {
  const path = join(scratchFolder(), 'binder.yaml');
  writeFileSync(path, 'profile: adsl\nlines:\n  - { name: "a\\e[2Jb", length: 1 km }\n');
  const { stdout, stderr } = fipdb(['compare', path, '--algorithms', 'flat']);
  expect(stdout, stderr).toContain('a [2Jb');
});

test.each([
  ['ipdb,osb', /osb takes up to 4 users/],
  ['dsb,wmse', /"wmse" is not one of .*wmmse/],
  [',', /"," is not one of/],
])('refuses the algorithms %s before it runs any', (names, message) => {
  const { status, stdout, stderr } = fipdb(['compare', SEVEN_LINES, '--algorithms', names]);
  expect({ status, stdout }).toEqual({ status: 2, stdout: '' });
  expect(stderr).toMatch(message);
});
