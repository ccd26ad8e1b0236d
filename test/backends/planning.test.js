// Planning constraints, on every backend.
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { createSolver } from '../../src/index.js';
import { SUITE_BACKENDS } from '../support/backends.js';
import { isFeasible, loadingOf, perUser, rowOf } from '../support/planning.js';
import { bitsOf, brokenPromises, flatSpectra, list, pick, randomProblem, spectraOf } from '../support/problems.js';

const SMOOTH = { tones: 48, users: 3, isSmooth: true };
const FAST = { effort: 'fast' };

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
