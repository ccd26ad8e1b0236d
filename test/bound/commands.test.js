import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { readResult, solve, writeResult } from '../../src/node.js';
import { fipdb, scratchFolder } from '../support/cli.js';
import { mat5, npy, saved } from '../support/files.js';
import { rowsOf, writeStudy } from '../support/studies.js';

/** Two links that hear each other as well as themselves. The optimum has one alone, with log2(101) bits. */
// prettier-ignore
const DUEL = { gain: [[1, 1], [1, 1]], noise: 0.01, budget: 1 };
const OPTIMUM = Math.log2(101);
const duel = (more) => saved(JSON.stringify({ ...DUEL, gain: [DUEL.gain], ...more }), 'duel.json');
const HERE = ['--threads', '1', '--certify', '0.2%'];

test.each(['npz', 'mat', 'csv', 'json'])('a .%s result keeps the certificate', async (extension) => {
  const problem = {
    ...DUEL,
    gain: [[DUEL.gain], [DUEL.gain]],
    minBits: [
      [0, 0],
      [2, 2],
    ],
  };
  const result = await solve(problem, { backend: 'simd', threads: 1, certify: 0.002 });
  const path = join(scratchFolder(), `result.${extension}`);
  await writeResult(path, result);
  const { upperBound, targetsImpossible } = await readResult(path);
  expect(upperBound).toEqual(result.upperBound);
  expect([...targetsImpossible]).toEqual([0, 1]);
});

test('solve says what it proved, and so does the report of its result', () => {
  const [problem, result, page] = [duel(), join(scratchFolder(), 'result.npz'), join(scratchFolder(), 'page.html')];
  expect(fipdb(['solve', problem, ...HERE, '-o', result]).stdout).toMatch(/is proved within 0.\d+% of the optimum/);
  fipdb(['report', problem, result, '-o', page]);
  expect(readFileSync(page, 'utf8')).toMatch(/is proved within 0.\d+% of the optimum/);
});

test('solve says what it could not prove, and what is impossible', () => {
  expect(fipdb(['solve', duel(), ...HERE, '--certify-nodes', '1']).stdout).toContain('gap of 0.2% was not reached');
  expect(fipdb(['solve', duel({ min_bits: [2, 2] }), ...HERE]).stdout).toContain('are proved impossible');
});

test("compare leaves each algorithm's answer as it is", () => {
  const { upper_bound, algorithms } = JSON.parse(
    fipdb(['compare', duel(), '--algorithms', 'flat', ...HERE, '--json']).stdout,
  );
  expect(upper_bound[0] / OPTIMUM).toBeCloseTo(1.001, 2);
  expect(algorithms[0].share_of_bound).toBeCloseTo((2 * Math.log2(1 + 1 / 1.01)) / upper_bound[0], 9);
});

test('check grades a bare array, forgives rounding, and fails powers that break a budget', () => {
  const problem = duel();
  const check = (contents, name, ...flags) => fipdb(['check', problem, saved(contents, name), ...HERE, ...flags]);
  const { grade } = JSON.parse(check(npy([1.0000002, 0], '<f4'), 'p.npy', '--json').stdout);
  expect(grade.goalValue[0]).toBeCloseTo(OPTIMUM, 9);
  expect(grade.verdict).toMatchObject({ graded: 1, reached: 1 });
  expect(check(mat5({ output: [[1, 1]] }), 'p.mat').stdout).toContain('is proved to reach 29.');
  expect(check(npy([1.1, 0]), 'p.npy')).toMatchObject({ status: 2, stderr: expect.stringContaining('spends 1.1 W') });
});

test('a study gives every algorithm the same bound, and reports it', () => {
  const folder = scratchFolder();
  const text =
    'profile: adsl\nscenarios: 2\nalgorithms: [fipdb, flat]\ncertify: 5%\nlines:\n  - { length: 4 km }\n  - { offset: 3 km, length: 1 km }\n';
  const out = join(folder, 'out');
  expect(fipdb(['study', writeStudy(folder, text), '-o', out, ...HERE]).stdout).toMatch(
    /Every answer is proved within 0.\d+%/,
  );
  const rows = rowsOf(out);
  const [ours, flat] = ['fipdb', 'flat'].map((name) => rows.find(({ algorithm }) => algorithm === name));
  expect(flat.upper_bound).toBe(ours.upper_bound);
  expect(ours.upper_bound / ours.goal_value).toBeLessThanOrEqual(1.002);
  expect(flat.upper_bound / flat.goal_value).toBeGreaterThan(1.01);
  expect(readFileSync(join(out, 'report.html'), 'utf8')).toContain('of the optimum, proved in 2 scenarios');
});
