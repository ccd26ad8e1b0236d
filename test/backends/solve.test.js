// What a caller of `solve` can rely on, on every backend.
import { readFileSync } from 'node:fs';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { binderProblem, createSolver, parseBinder } from '../../src/index.js';
import { SUITE_BACKENDS } from '../support/backends.js';
import {
  brokenPromises,
  flatSpectra,
  list,
  objectiveOf,
  pick,
  randomProblem,
  spectraOf,
  sum,
} from '../support/problems.js';

/** Classic water-filling under a mask, by bisection on the water level. */
function waterFilling({ gain, noise, mask, budget, gapDb }) {
  const floors = gain[0].map(([[direct]], k) => (10 ** (gapDb / 10) * noise[0][k][0]) / direct);
  const spectraAt = (level) => floors.map((floor, k) => [Math.min(mask[0][k][0], Math.max(0, level - floor))]);
  let [low, high] = [0, budget[0][0] + Math.max(...floors)];
  for (let i = 0; i < 200; i++) {
    if (sum(spectraAt((low + high) / 2).flat()) > budget[0][0]) high = (low + high) / 2;
    else low = (low + high) / 2;
  }
  return spectraAt(low);
}

const scaled = (nested, factor) =>
  Array.isArray(nested) ? nested.map((part) => scaled(part, factor)) : nested * factor;

const AWKWARD = {
  'one tone': [{ tones: 1 }],
  'one user': [{ users: 1 }],
  'one user on one tone': [{ tones: 1, users: 1 }],
  'an odd number of tones': [{ tones: 7 }],
  'dead tones': [{}, ({ gain }) => [0, 5, 6].forEach((k) => (gain[0][k] = scaled(gain[0][k], 0)))],
  'nothing but dead tones': [{}, ({ gain }) => (gain[0] = scaled(gain[0], 0))],
  'an unplugged line': [{}, ({ gain }) => gain[0].forEach((tone) => tone[1].fill(0))],
  'a zero weight': [{}, ({ weight }) => (weight[0][0] = 0)],
  'nothing but zero weights': [{}, ({ weight }) => weight[0].fill(0)],
  'a zero budget': [{}, ({ budget }) => (budget[0][2] = 0)],
  'closed tones': [{}, ({ mask }) => [1, 2].forEach((k) => mask[0][k].fill(0))],
  'identical lines': [
    {},
    ({ gain }) => gain[0].forEach((tone) => tone.forEach((row, n) => (row.fill(1e-7)[n] = 1e-6))),
  ],
  'crosstalk far above the direct gain': [{ coupling: 1e9 }],
  'signals far below the noise': [{}, (problem) => (problem.noise = scaled(problem.noise, 1e30))],
  'next to no noise': [{}, (problem) => (problem.noise = scaled(problem.noise, 1e-30))],
};

describe.each(SUITE_BACKENDS)('%s', (backend) => {
  let solver;
  beforeAll(async () => (solver = await createSolver({ backend })));
  afterAll(() => solver?.dispose());

  test.each([
    [{ tones: 15 }, 1],
    [{ tones: 15 }, 1e6],
    [{ tones: 100, isSmooth: true }, 1e4],
  ])('one user water-fills (%j, noise times %f)', async (shape, louder) => {
    const problem = randomProblem(4, { users: 1, ...shape });
    problem.noise = scaled(problem.noise, louder);
    const result = await solver.solve(problem);
    expect(result.objective[0] / objectiveOf(problem, waterFilling(problem))).toBeCloseTo(1, 5);
    expect([result.backend, result.status]).toEqual([backend, ['converged']]);
  });

  describe.each(['at-most', 'exact'])('with %s budgets', (budgetMode) => {
    test.each(Object.keys(AWKWARD))('it solves %s', async (name) => {
      const [shape, change] = AWKWARD[name];
      const problem = randomProblem(1, shape);
      change?.(problem);
      const result = await solver.solve(problem, { budgetMode, effort: 'fast' });
      expect(brokenPromises(problem, result, { budgetMode })).toEqual([]);
      if (name !== 'closed tones')
        expect(result.objective[0]).toBeGreaterThanOrEqual(objectiveOf(problem, flatSpectra(problem)) * (1 - 1e-9));
    });
  });

  test.each([
    [1e-100, 1],
    [1e100, 1],
    [1, 1e-100],
    [1e-60, 1e120],
  ])('gains times %f and powers times %f change no rate', async (gainFactor, powerFactor) => {
    const problem = randomProblem(2);
    const other = {
      ...problem,
      gain: scaled(problem.gain, gainFactor),
      noise: scaled(problem.noise, gainFactor * powerFactor),
      mask: scaled(problem.mask, powerFactor),
      budget: scaled(problem.budget, powerFactor),
    };
    const [plain, result] = [
      await solver.solve(problem, { effort: 'fast' }),
      await solver.solve(other, { effort: 'fast' }),
    ];
    expect(brokenPromises(other, result)).toEqual([]);
    expect(result.objective[0] / plain.objective[0]).toBeCloseTo(1, 4);
  });

  test('two lines that drown each other take a tone each', async () => {
    const tone = [
      [1, 10],
      [10, 1],
    ];
    const { objective } = await solver.solve({ gain: [tone, tone], noise: 1e-3, budget: 1 });
    expect(objective[0]).toBeCloseTo(2 * Math.log2(1001), 3);
  });

  test.each([
    [2, 2796.26],
    [3, 4785.96],
    [4, 6855.26],
  ])('%i of the seven lines reach the best known value', async (users, best) => {
    const binder = parseBinder(readFileSync('examples/seven-lines.yaml', 'utf8'));
    const { objective } = await solver.solve(binderProblem({ ...binder, lines: binder.lines.slice(0, users) }));
    expect(objective[0] / best).toBeGreaterThan(0.999);
    expect(objective[0] / best).toBeLessThan(1.0001);
  });

  test("a scenario's powers are the same bits alone and anywhere in a batch, beside a fixed user too", async () => {
    const [smooth, rough] = [true, false].map((isSmooth) => randomProblem(5, { scenarios: 2, tones: 49, isSmooth }));
    const mixed = Object.fromEntries(
      Object.entries(smooth).map(([key, value]) => [key, value.concat?.(rough[key]) ?? value]),
    );
    mixed.fixed = list(4, (b) => [Number(b === 1), 0, 0]);
    const order = [2, 0, 3, 1, 0];
    const batch = await solver.solve(pick(mixed, order), { seed: 7 });
    for (const [place, b] of order.entries()) {
      const alone = await solver.solve(pick(mixed, [b]), { seed: 7 });
      expect(spectraOf(mixed, batch.power, place)).toEqual(spectraOf(mixed, alone.power));
      expect(batch.rounds[place]).toBe(alone.rounds[0]);
    }
  });

  test('the coarse level does no harm when the tones are out of order', async () => {
    const problem = randomProblem(6, { tones: 97, isSmooth: true });
    const reorder = ([tones]) => [list(97, (k) => tones[(k * 37) % 97])];
    const shuffled = {
      ...problem,
      gain: reorder(problem.gain),
      noise: reorder(problem.noise),
      mask: reorder(problem.mask),
    };
    const [ordered, result] = [await solver.solve(problem), await solver.solve(shuffled)];
    expect(result.objective[0] / ordered.objective[0]).toBeGreaterThan(0.998);
  });

  test.each([0, 1, 3, 9])(
    'stopped at its improvement number %i, it is feasible and no worse than that',
    async (count) => {
      const problem = randomProblem(7, { tones: 64, users: 4, isSmooth: true });
      const controller = new AbortController();
      const seen = [];
      const onImprovement = ({ objective }) => seen.push(objective) > count && controller.abort();
      const result = await solver.solve(problem, { effort: 'thorough', signal: controller.signal, onImprovement });
      expect(brokenPromises(problem, result)).toEqual([]);
      expect(result.status).toEqual(['aborted']);
      expect(result.objective[0]).toBeGreaterThanOrEqual(seen[0]);
      expect(result.objective[0]).toBeGreaterThan(0.99 * seen[count]);
    },
  );

  test('with no time at all, the answer is the start projected onto the constraints', async () => {
    const problem = randomProblem(8, { scenarios: 2 });
    const flat = await solver.solve(problem, { deadlineMs: 0 });
    expect([flat.status, Array.from(flat.rounds)]).toEqual([
      ['deadline', 'deadline'],
      [0, 0],
    ]);
    expect(flat.objective[1] / objectiveOf(problem, flatSpectra(problem, 1), 1)).toBeCloseTo(1, 12);
    expect(brokenPromises(problem, await solver.solve(problem, { deadlineMs: 0, start: 5 }))).toEqual([]);
  });

  test('a warm start keeps what it had, and fits a smaller budget', async () => {
    const problem = randomProblem(9, { tones: 64, isSmooth: true });
    const cold = await solver.solve(problem);
    const warm = await solver.solve(problem, { start: cold });
    expect(warm.objective[0]).toBeGreaterThanOrEqual(cold.objective[0] * (1 - 1e-12));
    const tighter = { ...problem, budget: scaled(problem.budget, 0.1) };
    expect(brokenPromises(tighter, await solver.solve(tighter, { start: cold }))).toEqual([]);
  });

  test.each([0, 1, 5])('maxRounds %i is kept to', async (maxRounds) => {
    const problem = randomProblem(10, { tones: 64, isSmooth: true });
    const result = await solver.solve(problem, { maxRounds, tolerance: 0 });
    expect([result.status, result.rounds[0]]).toEqual([['round-limit'], maxRounds]);
    expect(brokenPromises(problem, result)).toEqual([]);
  });
});
