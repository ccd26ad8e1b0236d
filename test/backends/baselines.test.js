// The rivals that run on a backend's operations.
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { createSolver, solve } from '../../src/index.js';
import { SUITE_BACKENDS } from '../support/backends.js';
import { list, pick, randomProblem } from '../support/problems.js';

const ALGORITHMS = ['iwf', 'dsb', 'scale', 'wmmse'];

describe.each(SUITE_BACKENDS)('%s', (backend) => {
  let solver;
  beforeAll(async () => (solver = await createSolver({ backend, threads: 1 })));
  afterAll(() => solver.dispose());

  test.each(ALGORITHMS)('runs %s, which water-fills a lone user', async (algorithm) => {
    const problem = { gain: list(4, () => [[1]]), noise: [[1], [2], [3], [9]], budget: 6 };
    const result = await solver.solve(problem, { algorithm });
    expect(result).toMatchObject({ backend, status: ['converged'] });
    expect(result.objective[0]).toBeCloseTo(Math.log2(4 * 2 * (4 / 3)), 3);
  });

  test('iwf takes users in turn, and so settles where they would swap tones for ever if they moved at once', async () => {
    const gain = list(2, () => [[1, 4], [4, 1]]); // prettier-ignore
    const problem = { gain, noise: [[1], [2]], budget: 1, weight: [0, 1] };
    const { power, status, rounds } = await solver.solve(problem, { algorithm: 'iwf' });
    expect([...power]).toEqual([1, 0, 0, 1].map((watts) => expect.closeTo(watts, 5)));
    expect([status[0], rounds[0]]).toEqual(['converged', 2]);
  });

  test.each(ALGORITHMS)(
    '%s follows the reference, and gives a scenario the same bits in any batch',
    async (algorithm) => {
      const problem = randomProblem(1, { scenarios: 3, tones: 6, users: 5 });
      const options = { algorithm, maxRounds: 20 };
      const [whole, last] = [await solver.solve(problem, options), await solver.solve(pick(problem, [2]), options)];
      expect(whole.power.subarray(2 * 6 * 5)).toEqual(last.power);
      expect(whole.rounds[2]).toBe(last.rounds[0]);
      const defined = await solve(problem, { ...options, backend: 'reference' });
      whole.objective.forEach((own, b) => expect(own / defined.objective[b]).toBeCloseTo(1, 3));
    },
  );

  test.each(ALGORITHMS)('%s splits a shared budget evenly', async (algorithm) => {
    const problem = { gain: [[1, 0], [0, 9]], noise: 1, budgetGroup: [1, 1], groupBudget: [4] }; // prettier-ignore
    const { power } = await solver.solve(problem, { algorithm });
    expect([...power]).toEqual([2, 2].map((watts) => expect.closeTo(watts, 4)));
  });
});

test('a replay of iwf gives the bits of a direct solve', async () => {
  const problem = randomProblem(2, { scenarios: 40, tones: 128, users: 8 });
  const options = { algorithm: 'iwf', backend: 'simd', threads: 1 };
  const [replayed, direct] = [await solve(problem, options), await solve(problem, { ...options, onImprovement() {} })];
  for (const name of ['power', 'objective', 'rounds', 'status']) expect(replayed[name]).toEqual(direct[name]);
});
