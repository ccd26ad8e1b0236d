// Planning constraints, on every backend.
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { createSolver } from '../../src/index.js';
import { SUITE_BACKENDS } from '../support/backends.js';
import { isFeasible, loadingOf, perUser, rowOf } from '../support/planning.js';
import { bitsOf, brokenPromises, flatSpectra, list, pick, randomProblem, spectraOf, sum } from '../support/problems.js';

const SMOOTH = { tones: 48, users: 3, isSmooth: true };
const FAST = { effort: 'fast' };
const GOALS = ['weighted-sum', 'max-min', 'proportional-fair', 'least-power', 'max-margin'];

/** Two of three users share a budget, and two have a minimum that an even split meets with some to spare. */
function sharing(scenarios) {
  const problem = randomProblem(8, { ...SMOOTH, scenarios, coupling: 0.002 });
  const groupBudget = problem.budget.map(([first, second]) => [Math.min(first, second)]);
  const even = {
    ...problem,
    budget: problem.budget.map((row, b) => row.map((own, n) => (n < 2 ? groupBudget[b][0] / 2 : own))),
  };
  const minBits = list(scenarios, (b) => bitsOf(even, flatSpectra(even, b), b).map((bits, n) => (n ? 0.8 * bits : 0)));
  return { ...problem, minBits, groupBudget, budgetGroup: list(scenarios, () => [1, 1, 0]) };
}

function sharesItsBudget(problem, { power }) {
  const [first, second] = perUser(spectraOf(problem, power));
  return isFeasible(problem, power) && first + second <= problem.groupBudget[0][0] * (1 + 1e-12);
}

describe.each(SUITE_BACKENDS)('%s', (backend) => {
  let solver;
  beforeAll(async () => (solver = await createSolver({ backend, threads: 1, onWarning() {} })));
  afterAll(() => solver.dispose());

  test.each([
    ['smooth', SMOOTH],
    ['fading', { tones: 24 }],
  ])('on %s channels a target taken from a weighted optimum leaves the rest as much', async (_, shape) => {
    const problem = randomProblem(1, { ...shape, coupling: 0.001 });
    const weight = problem.weight[0].map((own, n) => (n === 0 ? 1.5 : own));
    const known = await solver.solve({ ...problem, weight });
    const result = await solver.solve({ ...problem, minBits: [0.995 * known.bits[0], 0, 0] });
    const rest = ({ bits }) => weight[1] * bits[1] + weight[2] * bits[2];
    expect(brokenPromises(problem, result)).toEqual([]);
    expect(result.status).toEqual(['converged']);
    expect(result.bits[0]).toBeGreaterThanOrEqual(0.995 * known.bits[0]);
    expect(rest(result)).toBeGreaterThan(0.97 * rest(known));
  });

  test('max-min evens out the rates above the lowest of the weighted sum', async () => {
    const problem = randomProblem(2, { ...SMOOTH, coupling: 0.1 });
    const [sum, fair] = [await solver.solve(problem, FAST), await solver.solve(problem, { ...FAST, goal: 'max-min' })];
    expect(brokenPromises(problem, fair)).toEqual([]);
    expect(Math.min(...fair.bits)).toBeGreaterThan(1.05 * Math.min(...sum.bits));
    expect(Math.min(...fair.bits)).toBeGreaterThan(0.95 * fair.bits.toSorted()[1]);
  });

  test('a scenario has the same answer alone as among others, with targets or not', async () => {
    const problem = {
      ...randomProblem(3, { ...SMOOTH, scenarios: 3 }),
      minBits: list(3, (b) => [[0, 150, 1e4][b], 0, 0]),
    };
    for (const options of [FAST, { ...FAST, maxRounds: 30, wholeBits: true }]) {
      const together = await solver.solve(problem, options);
      for (const b of [0, 1, 2]) {
        const alone = await solver.solve(pick(problem, [b]), options);
        expect(spectraOf(problem, together.power, b)).toEqual(spectraOf(problem, alone.power));
        expect([together.status[b], together.rounds[b]]).toEqual([alone.status[0], alone.rounds[0]]);
      }
    }
  });

  test('energy efficiency under a limit, with self-interference, is that of the closed form', async () => {
    // The limit holds the link at 1 W on each of 8 tones, which is less than it would choose.
    const gain = list(8, () => [[1]]);
    const problem = { gain, selfGain: 0.05, noise: 0.95, limitGain: [2], limit: 16, circuitPower: 32 };
    const { goalValue, power } = await solver.solve(problem, { ...FAST, goal: 'energy-efficiency' });
    expect(sum(power)).toBeLessThanOrEqual(8 * (1 + 1e-12));
    expect(goalValue[0] / (8 / 40)).toBeCloseTo(1, 2.5);
  });

  describe.each(GOALS)('%s with a shared budget', (goal) => {
    const problem = sharing(1);
    const options = { ...FAST, goal, minRateMode: 'floor' };
    const gainOver = (other, { goalValue }) =>
      (goalValue[0] / other.goalValue[0] - 1) * (goal === 'least-power' ? -1 : 1);

    test('meets its minimums, betters the even split, and is the same in a batch', async () => {
      const batch = sharing(2);
      const [together, alone] = [await solver.solve(batch, options), await solver.solve(pick(batch, [1]), options)];
      expect(together.status).toEqual(['converged', 'converged']);
      expect(brokenPromises(batch, together)).toEqual([]);
      expect(sharesItsBudget(batch, together)).toBe(true);
      expect(gainOver(await solver.solve(batch, { goal, deadlineMs: 0 }), together)).toBeGreaterThan(0.01);
      expect(spectraOf(batch, together.power, 1)).toEqual(spectraOf(batch, alone.power));
    });

    if (backend !== 'simd') return;

    test('keeps both in whole bits', async () => {
      const result = await solver.solve({ ...problem, maxBitsPerTone: 10 }, { ...options, wholeBits: true });
      expect([sharesItsBudget(problem, result), sum(result.shortfall), result.bits.every(Number.isInteger)]).toEqual([
        true,
        0,
        true,
      ]);
    });

    test('keeps both when it is aborted, and loses no start', async () => {
      const controller = new AbortController();
      const onImprovement = ({ rounds }) => rounds > 0 && controller.abort();
      const stopped = await solver.solve(problem, { ...options, signal: controller.signal, onImprovement });
      expect([stopped.status[0], sharesItsBudget(problem, stopped), sum(stopped.shortfall)]).toEqual([
        'aborted',
        true,
        0,
      ]);
      const start = await solver.solve(problem, options);
      expect(gainOver(start, await solver.solve(problem, { ...options, start, maxRounds: 3 }))).toBeGreaterThan(-1e-9);
    });
  });

  test.each(['max-min', 'proportional-fair', 'max-margin'])('%s spends exact budgets', async (goal) => {
    const problem = { ...randomProblem(9, SMOOTH), minBits: 5 };
    const options = { ...FAST, goal, budgetMode: 'exact' };
    const [result, flat] = [
      await solver.solve(problem, options),
      await solver.solve(problem, { ...options, deadlineMs: 0 }),
    ];
    expect(brokenPromises(problem, result, options)).toEqual([]);
    expect(result.goalValue[0]).toBeGreaterThan(flat.goalValue[0]);
  });

  test('no power is spent above the cap on bits, and knowing of the cap pays', async () => {
    const problem = randomProblem(4, SMOOTH);
    const result = await solver.solve({ ...problem, maxBitsPerTone: 4 });
    const unaware = loadingOf(problem, (await solver.solve(problem)).power).map((row) =>
      row.map((bits) => Math.min(bits, 4)),
    );
    expect(isFeasible(problem, result.power)).toBe(true);
    expect(Math.max(...loadingOf(problem, result.power).flat())).toBeCloseTo(4, 8);
    expect(result.objective[0]).toBeGreaterThan(
      perUser(unaware).reduce((sum, bits, n) => sum + bits * problem.weight[0][n], 0),
    );
  });

  test.each([{}, { goal: 'max-min' }, { wholeBits: true }])('a fixed user sends its mask, with %j', async (options) => {
    const problem = randomProblem(5, SMOOTH);
    const result = await solver.solve({ ...problem, fixed: [1, 0, 0], maxBitsPerTone: 5 }, { ...FAST, ...options });
    expect(spectraOf(problem, result.power).map((row) => row[0])).toEqual(problem.mask[0].map((row) => row[0]));
  });

  test('a vectoring group is solved as if its crosstalk were that much lower', async () => {
    const problem = randomProblem(6, SMOOTH);
    const gain = [
      problem.gain[0].map((tone) => tone.map((row, n) => row.map((own, m) => (n + m === 1 ? own / 100 : own)))),
    ];
    const result = await solver.solve({ ...problem, vectoringGroup: [7, 7, 0], cancellationDb: 20 }, FAST);
    const lowered = await solver.solve({ ...problem, gain }, FAST);
    expect(brokenPromises({ ...problem, gain }, result)).toEqual([]);
    expect(result.objective[0] / lowered.objective[0]).toBeCloseTo(1, 3);
  });

  test.each([0, 3, 20])('stopped after %i rounds, targets that the start met are still met', async (maxRounds) => {
    const problem = randomProblem(7, SMOOTH);
    const flat = bitsOf(problem, flatSpectra(problem));
    const result = await solver.solve({ ...problem, minBits: [0.99 * flat[0], 0.99 * flat[1], 0] }, { maxRounds });
    expect(brokenPromises(problem, result)).toEqual([]);
    expect(result.rounds[0]).toBeLessThanOrEqual(maxRounds);
    expect(rowOf(result, result.shortfall, 0)).toEqual([0, 0, 0]);
    expect(result.bits[2]).toBeGreaterThanOrEqual(flat[2] * (1 - 1e-12));
  });
});
