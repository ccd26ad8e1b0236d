import { afterAll, describe, expect, test } from 'vitest';
import { createSolver } from '../../src/index.js';
import { isFeasible, loadingOf, perUser, rowOf } from '../support/planning.js';
import { list, randomProblem, spectraOf, sum } from '../support/problems.js';

const solver = await createSolver({ backend: 'simd', threads: 1, onWarning() {} });
afterAll(() => solver.dispose());

const SHAPE = { tones: 48, users: 4, isSmooth: true, coupling: 0.003 };
const WHOLE = { wholeBits: true };

describe('the cap on bits', () => {
  test.each(['fipdb', 'iwf', 'dsb', 'wmmse'])('%s spends nothing above it', async (algorithm) => {
    const problem = randomProblem(1, SHAPE);
    const { power } = await solver.solve({ ...problem, maxBitsPerTone: 5 }, { algorithm, maxRounds: 20 });
    expect(isFeasible(problem, power)).toBe(true);
    expect(Math.max(...loadingOf(problem, power).flat())).toBeCloseTo(5, 8);
  });

  test('users that hear little but each other come all the way down', async () => {
    // An SINR of 1 for both takes s = 1e-6 + 0.999·s.
    const problem = { gain: [[1, 0.999], [0.999, 1]], noise: 1e-6, budget: 1, maxBitsPerTone: 1 }; // prettier-ignore
    const { power, bits } = await solver.solve(problem, { deadlineMs: 0 });
    expect([...power, ...bits]).toEqual([1e-3, 1e-3, 1, 1].map((value) => expect.closeTo(value, 9)));
  });

  test('flat spectra stay flat', async () => {
    const problem = { gain: [[[1]], [[100]]], noise: 1, budget: 2, maxBitsPerTone: 2 };
    const { power, bits } = await solver.solve(problem, { algorithm: 'flat' });
    expect([...power, ...bits]).toEqual([1, 1, expect.closeTo(3, 12)]);
  });
});

describe('whole bits', () => {
  test.each(['fipdb', 'flat', 'iwf', 'dsb'])('%s loads them with no power to spare', async (algorithm) => {
    const problem = randomProblem(2, { ...SHAPE, scenarios: 3 });
    const capped = { ...problem, maxBitsPerTone: 8.5 };
    const result = await solver.solve(capped, { ...WHOLE, algorithm, maxRounds: 30 });
    for (const b of [0, 1, 2]) {
      const loading = loadingOf(problem, result.power, b);
      expect(isFeasible(problem, result.power, b)).toBe(true);
      expect(Math.max(...loading.flat().map((bits) => bits % 1))).toBeLessThan(1e-8);
      expect(Math.max(...loading.flat())).toBeLessThan(8.01);
      expect(rowOf(result, result.bits, b)).toEqual(perUser(loading.map((row) => row.map(Math.floor))));
    }
  });

  test.each([1, 2, 3, 4])('one user gets what the optimal greedy loading gives, on channel %i', async (seed) => {
    const problem = randomProblem(seed, { tones: 40, users: 1 });
    const costs = problem.gain[0].flatMap(([[gain]], k) => {
      const first = (10 ** 0.3 * problem.noise[0][k][0]) / gain;
      return list(40, (bits) => first * 2 ** bits).filter((cost) => 2 * cost - first <= problem.mask[0][k][0]);
    });
    let left = problem.budget[0][0];
    const optimum = costs.sort((a, b) => a - b).filter((cost) => (left -= cost) >= 0).length;
    expect((await solver.solve(problem, WHOLE)).bits[0]).toBe(optimum);
  });

  test('bits that fit a budget exactly are loaded', async () => {
    const { bits, power } = await solver.solve({ gain: [[1]], noise: 1, budget: 7 }, WHOLE);
    expect([...bits, ...power]).toEqual([3, expect.closeTo(7, 12)]);
  });

  test('they keep targets, even of users that their masks hold down', async () => {
    const problem = randomProblem(3, { ...SHAPE, scenarios: 4, coupling: 0.05 });
    problem.budget = problem.budget.map((row) => row.map((watts, n) => (n % 2 ? watts : 10 * watts)));
    const { bits } = await solver.solve(problem, { goal: 'max-min' });
    const minBits = list(4, (b) => list(4, (n) => (n % 2 ? 0 : 0.9 * bits[4 * b + n])));
    const result = await solver.solve({ ...problem, minBits }, WHOLE);
    expect(result.status).not.toContain('targets-missed');
    expect(minBits.flat().every((wanted, i) => Number.isInteger(result.bits[i]) && result.bits[i] >= wanted)).toBe(
      true,
    );
  });

  test('max-min loses little to them', async () => {
    const problem = randomProblem(4, SHAPE);
    const lowest = async (options) => Math.min(...(await solver.solve(problem, { goal: 'max-min', ...options })).bits);
    expect((await lowest(WHOLE)) / (await lowest({}))).toBeGreaterThan(0.95);
  });

  test('a whole-bit start is not lost', async () => {
    const problem = randomProblem(5, SHAPE);
    const start = await solver.solve(problem, WHOLE);
    const again = await solver.solve(problem, { ...WHOLE, start, maxRounds: 1 });
    expect(again.objective[0]).toBeGreaterThanOrEqual(start.objective[0]);
  });

  test.each([
    [4, 2, 0.02],
    [4, 4, 0.02],
    [4, 2, 0.3],
    [4, 4, 0.3],
    [48, 4, 0.3],
  ])(
    'least power is no worse than loaded flat spectra: %i tones, %i users, coupling %f',
    async (tones, users, coupling) => {
      for (const isSmooth of [true, false]) {
        const problem = randomProblem(tones + users, { scenarios: 16, tones, users, isSmooth, coupling });
        const { bits } = await solver.solve(problem, { ...WHOLE, algorithm: 'flat' });
        const posed = { ...problem, minBits: list(16, (b) => list(users, (n) => bits[b * users + n] || Number(!n))) };
        const solved = (algorithm) => solver.solve(posed, { ...WHOLE, goal: 'least-power', algorithm });
        const [ours, flat] = [await solved('fipdb'), await solved('flat')];
        const wattsOf = ({ status, goalValue }, b) => (status[b] === 'targets-missed' ? Infinity : goalValue[b]);
        expect(list(16, (b) => b).filter((b) => wattsOf(ours, b) > wattsOf(flat, b) * (1 + 1e-9))).toEqual([]);
      }
    },
  );

  test('an exact budget moves between tones to round them up', async () => {
    // Water-filling gives each tone 1.9 bits. Three of them can have 2, at 3 W each, and the last 1.
    const problem = { gain: list(4, () => [[1]]), noise: 1, budget: 11 };
    const { bits, power } = await solver.solve(problem, { ...WHOLE, budgetMode: 'exact' });
    expect([bits[0], sum(power)]).toEqual([7, expect.closeTo(11, 12)]);
  });

  test('exact budgets are still spent, and each tone is rounded down', async () => {
    const problem = randomProblem(6, SHAPE);
    const { power, bits } = await solver.solve(problem, { ...WHOLE, budgetMode: 'exact' });
    expect(sum(spectraOf(problem, power).flat())).toBeCloseTo(sum(problem.budget[0]), 12);
    expect(Array.from(bits)).toEqual(perUser(loadingOf(problem, power).map((row) => row.map(Math.floor))));
  });
});
