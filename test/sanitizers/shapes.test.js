// Whole solves on every remainder of a vector and a block, which is where an index goes past its array.
import { afterAll, beforeAll, expect, test } from 'vitest';
import { createSolver } from '../../src/index.js';
import { generator, list, randomProblem } from '../support/problems.js';

const SETTINGS = [
  [{}, { effort: 'thorough' }],
  [{}, { budgetMode: 'exact' }],
  [{ maxBitsPerTone: 5 }, {}],
  [{ maxBitsPerTone: 7 }, { wholeBits: true }],
  [{ minBits: 1 }, { wholeBits: true }],
  [{ minBits: 1 }, { goal: 'least-power' }],
  [{}, { goal: 'max-min' }],
  [{}, { goal: 'proportional-fair' }],
];

let solver;
beforeAll(async () => (solver = await createSolver({ backend: 'simd', threads: 1 })));
afterAll(() => solver.dispose());

test.each(SETTINGS.map((each, seed) => [...each, seed]))('%j with %j', async (members, settings, seed) => {
  const random = generator(seed + 1);
  const upTo = (most) => Math.ceil(most ** random() - 0.5);
  for (const isSmooth of list(12, (i) => i % 2 === 0)) {
    const shape = { scenarios: upTo(19), tones: upTo(70), users: upTo(19), isSmooth };
    const problem = { ...randomProblem(seed, shape), ...members };
    const { power } = await solver.solve(problem, { effort: 'fast', maxRounds: 60, ...settings });
    // Memory that nothing has written holds NaN.
    expect(power.every(Number.isFinite), JSON.stringify(shape)).toBe(true);
  }
});
