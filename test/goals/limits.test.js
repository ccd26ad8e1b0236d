// Weighted limits and energy efficiency, against closed forms.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, describe, expect, test } from 'vitest';
import { createSolver } from '../../src/index.js';
import { fipdb, scratchFolder } from '../support/cli.js';
import { perUser } from '../support/planning.js';
import { rowsOf } from '../support/studies.js';
import { generator, list, randomProblem, spectraOf, sum } from '../support/problems.js';

const solver = await createSolver({ backend: 'simd', threads: 1, onWarning() {} });
afterAll(() => solver.dispose());

/** Two links that do not hear each other, under the limit p₀ + 4·p₁ ≤ 11. */
const APART = { gain: [[1, 0], [0, 1]], noise: 1, limitGain: [1, 4], limit: 11 }; // prettier-ignore
const EFFICIENT = { goal: 'energy-efficiency' };

describe('limits', () => {
  test('the sum rate fills water at the price of the row', async () => {
    // 1 + p₀ = 4·(1 + p₁) on the limit.
    const { goalValue } = await solver.solve(APART);
    expect(goalValue[0] / Math.log2(8 * 2)).toBeCloseTo(1, 3.3);
  });

  test('max-min is exact', async () => {
    const { power } = await solver.solve(APART, { goal: 'max-min' });
    expect([...power]).toEqual([expect.closeTo(2.2, 7), expect.closeTo(2.2, 7)]);
  });

  test('rows of zeros and ones give the answer of shared budgets', async () => {
    const problem = randomProblem(3, { tones: 16, users: 4, coupling: 0.01 });
    const most = [0.5, 0.3].map((share) => share * problem.budget[0][0]);
    const shared = await solver.solve({ ...problem, budgetGroup: [1, 1, 2, 2], groupBudget: most });
    const rows = await solver.solve({ ...problem, limitGain: [[1, 1, 0, 0], [0, 0, 1, 1]], limit: most }); // prettier-ignore
    expect(rows.power).toEqual(shared.power);
  });

  test.each([
    {},
    { deadlineMs: 0 },
    { maxRounds: 7 },
    { wholeBits: true },
    { goal: 'max-min' },
    { goal: 'proportional-fair' },
    { goal: 'max-margin' },
    EFFICIENT,
    { algorithm: 'flat' },
    { algorithm: 'iwf' },
    { algorithm: 'isb' },
  ])('hold beside a shared budget and a fixed user, with %j', async (options) => {
    const [problem, random] = [randomProblem(5, { tones: 12, users: 5, coupling: 0.01 }), generator(5)];
    const [[watts]] = problem.budget;
    problem.mask[0].forEach((row) => (row[4] = watts / 1000));
    const limitGain = list(3, () => list(5, () => random()));
    const limits = { limitGain, limit: watts / 4, budgetGroup: [1, 1, 0, 0, 0], groupBudget: watts / 8 };
    const posed = { ...problem, ...limits, fixed: [0, 0, 0, 0, 1], minBits: [1, 0, 1, 0, 0], circuitPower: 9 * watts };
    const spent = perUser(spectraOf(problem, (await solver.solve(posed, options)).power, 0));
    const loads = limitGain.map((row) => (4 * sum(row.map((gain, n) => gain * spent[n]))) / watts);
    expect(Math.max(...loads, (8 * (spent[0] + spent[1])) / watts)).toBeLessThanOrEqual(1 + 1e-12);
    expect(Math.min(...loads)).toBeGreaterThan(0.01);
  });

  test.each([
    [{ limit: undefined }, {}, /limit_gain but no limit/],
    [{ limit: [1, 2] }, {}, /limit_gain has shape \[2\], and limit \[2\]/],
    [{ limitGain: [1, -30] }, {}, /limitGain\[0,0,1\].*looks like dB/],
    [{ limit: -90 }, {}, /limit\[0,0\].*looks like dBm/],
    [{ limitGain: [1, 0] }, {}, /budget\[0,1\].*a limit that holds the user/],
    [{ fixed: [0, 1], mask: 3 }, {}, /fixed users send 12 W/],
    [{}, { budgetMode: 'exact' }, /upper limits/],
    [{}, { certify: 0.01 }, /Leave out certify/],
    [{}, EFFICIENT, /--circuit-power/],
    [{ circuitPower: 0 }, EFFICIENT, /circuitPower\[0\] .* is 0/],
  ])('%j with %j is refused with the cure', async (change, options, message) => {
    await expect(solver.solve({ ...APART, ...change }, options)).rejects.toThrow(message);
  });

  test('a variable called limit is left aside in a file without their gains', () => {
    const path = join(scratchFolder(), 'links.json');
    writeFileSync(path, JSON.stringify({ gain: APART.gain, noise: 1, budget: 3, limit: 1 }));
    expect(JSON.parse(fipdb(['solve', path, '--json']).stdout).objective[0]).toBeCloseTo(4, 5);
  });

  test('come from flags, and check finds a result that breaks one', () => {
    const [path, result] = ['links.json', 'result.npz'].map((name) => join(scratchFolder(), name));
    writeFileSync(path, JSON.stringify({ gain: APART.gain, noise: 1, limit_gain: [[1, 4]] }));
    expect(fipdb(['solve', path, '--limit', '11W', '--goal', 'max-min', '-o', result]).stdout).toContain('1.678');
    expect(fipdb(['check', path, result, '--limit', '11W']).status).toBe(0);
    expect(fipdb(['check', path, result, '--limit', '10W']).stderr).toMatch(/Limit 0 of scenario 0 is 10 W/);
  });
});

describe('energy efficiency', () => {
  // ln(1 + p) / (2·p + 2) is highest at 1 + p = e.
  const LONE = { gain: [[1]], noise: 1, amplifierInefficiency: 2, circuitPower: 2 };

  test.each([10, 1e4, 1e12])('of one link is that of the closed form, under a budget of %d W', async (budget) => {
    const { goalValue } = await solver.solve({ ...LONE, budget }, EFFICIENT);
    expect(goalValue[0] * 2 * Math.E * Math.LN2).toBeCloseTo(1, 4);
  });

  test('gives way to a budget and to a minimum rate', async () => {
    const { power } = await solver.solve(
      { ...LONE, gain: [[[[1]]], [[[1]]]], budget: [[1], [9]], minBits: [[0], [3]] },
      EFFICIENT,
    );
    expect([...power]).toEqual([expect.closeTo(1, 6), expect.closeTo(7, 2)]);
  });

  test('spreads over equal tones, and each scenario has its own circuits', async () => {
    // On K tones, circuits of 2·K W leave the optimum at 1 + p = e. Those of 2·K·(1 + e²) W put it at e².
    const gain = list(2, () => list(40, () => [[1]]));
    const circuitPower = [80, 80 * (1 + Math.E ** 2)];
    const { goalValue } = await solver.solve({ ...LONE, gain, budget: 1e3, circuitPower }, EFFICIENT);
    expect(Array.from(goalValue, (own, b) => own * 2 * Math.E ** (b + 1) * Math.LN2)).toEqual(
      list(2, () => expect.closeTo(1, 4)),
    );
  });
});

test('a study states them all, and its saved scenarios solve to the same efficiency', () => {
  const [path, folder, saved] = ['study.yaml', 'study', 'all.npz'].map((name) => join(scratchFolder(), name));
  const keys =
    'version: 2\ngoal: energy-efficiency\ncircuit-power: 100 W\namplifier-inefficiency: 2.5\nlimit: [-40 dBm, 1 W]';
  const link = '{ count: 3, length: 30 m, limit-gain: [-50 dB, 0 dB], self-gain: { uniform: [-130, -120] } }';
  writeFileSync(path, `${keys}\nscenarios: 2\nwireless: { area: 900 m, tones: 4 }\nlinks: [${link}]\n`);
  expect(fipdb(['study', path, '--backend', 'simd', '-o', folder]).stdout).toContain('Energy efficiency, bits/W');
  const first = rowsOf(folder).filter((row) => row.algorithm === 'fipdb' && row.scenario === 0);
  const [bits, watts] = [sum(first.map((row) => row.bits)), sum(first.map((row) => row.power_mw)) / 1000];
  expect(watts).toBeCloseTo(0.01, 3);
  expect(first[0].goal_value / (bits / (100 + 2.5 * watts))).toBeCloseTo(1, 4);
  expect(readFileSync(join(folder, 'report.html'), 'utf8')).toMatch(/[\d.]+ bits\/W/);
  fipdb(['generate', path, '-o', saved]);
  const { stdout } = fipdb(['solve', saved, '--goal', 'energy-efficiency', '--backend', 'simd', '--json']);
  expect(JSON.parse(stdout).goal_value[0] / first[0].goal_value).toBeCloseTo(1, 4);
});
