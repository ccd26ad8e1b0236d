// What holds between goals, on scenarios in which users drown each other.
import { afterAll, expect, test } from 'vitest';
import { createSolver } from '../../src/index.js';
import { rowOf } from '../support/planning.js';
import { list, randomProblem, sum } from '../support/problems.js';

const solver = await createSolver({ backend: 'simd', threads: 1, onWarning() {} });
afterAll(() => solver.dispose());

const GOALS = ['weighted-sum', 'max-min', 'proportional-fair', 'least-power', 'max-margin'];

test.each([{}, { wholeBits: true }, { budgetMode: 'exact' }])(
  'with %j, no fair goal loses to another goal by its own measure',
  async (options) => {
    const problem = { ...randomProblem(1, { scenarios: 6, tones: 10, users: 5, coupling: 1 }), weight: 1 };
    const answers = [];
    for (const goal of GOALS.slice(0, 3)) answers.push(await solver.solve(problem, { ...options, goal }));
    for (let b = 0; b < 6; b++) {
      const rates = answers.map((answer) => rowOf(answer, answer.bits, b));
      const lowest = rates.map((bits) => Math.min(...bits));
      const products = rates.map((bits) => bits.reduce((product, own) => product * own));
      expect(lowest[1]).toBeGreaterThanOrEqual(0.999 * Math.max(...lowest));
      expect(products[2]).toBeGreaterThanOrEqual(0.999 * Math.max(...products));
    }
  },
);

test.each([
  ['small', { scenarios: 4, tones: 16, users: 3, coupling: 0.3 }],
  ['large', { scenarios: 4, tones: 100, users: 10, coupling: 0.03 }],
])('at the edge of the rate region, all goals meet the minimums of the same %s scenarios', async (_, shape) => {
  const problem = randomProblem(2, shape);
  const fair = await solver.solve(problem, { goal: 'proportional-fair' });
  const minBits = list(4, (b) => rowOf(fair, fair.bits, b).map((bits) => [0.97, 0.99, 0.999, 1.3][b] * bits));
  const answers = [];
  for (const goal of GOALS) answers.push(await solver.solve({ ...problem, minBits }, { goal }));
  const missed = answers.map(({ status }) => status.map((own) => own === 'targets-missed'));
  expect(missed).toEqual(list(5, () => [false, missed[0][1], missed[0][2], true]));
  expect(answers[3].goalValue[0]).toBeLessThan(sum(answers[4].power.subarray(0, shape.tones * shape.users)));
});
