// The search against optima that are known by other means.
import { fileURLToPath } from 'node:url';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { createSolver, openProblem } from '../../src/node.js';
import { generator, list, objectiveOf, sum } from '../support/problems.js';

let solver;
beforeAll(async () => (solver = await createSolver({ backend: 'simd', threads: 1 })));
afterAll(() => solver.dispose());

async function solveFile(name, options) {
  const { problem, close } = await openProblem(fileURLToPath(new URL(`faults/${name}`, import.meta.url)), {
    onWarning() {},
  });
  return solver.solve(problem, options).finally(close);
}

test('of two links that drown each other, even fast effort keeps the better', async () => {
  const { power, objective } = await solveFile('two-links.json', { effort: 'fast' });
  expect([...power]).toEqual([0, 1]);
  expect(objective[0]).toBeCloseTo(Math.log2(1 + 0.69 / 0.01), 9);
});

test('twenty links reach the best rate known, 9.566', async () => {
  expect((await solveFile('twenty-links.npz')).objective[0]).toBeGreaterThanOrEqual(9.5655);
});

test('two users with equal gains take four tones each', async () => {
  const { objective } = await solveFile('equal-gains.json');
  expect(objective[0]).toBeCloseTo(8 * Math.log2(1 + 0.25 / 0.001), 3);
});

/** The best of all ways to turn links on and off, which on one tone is nearly always the optimum. */
function bestOnOff(problem, b) {
  const users = problem.weight[b].length;
  const rates = list(2 ** users, (on) => objectiveOf(problem, [list(users, (n) => (on >> n) & 1)], b));
  return Math.max(...rates);
}

describe.each([2, 3, 6, 9])('%i Rayleigh links on one tone', (users) => {
  const random = generator(users);
  const each = (item) => list(40, () => item());
  const problem = {
    gain: each(() => [list(users, () => list(users, () => -Math.log(1 - random())))]),
    noise: each(() => [Array(users).fill(0.01)]),
    weight: each(() => Array(users).fill(1)),
    budget: 1,
    gapDb: 0,
  };
  const best = problem.gain.map((_, b) => bestOnOff(problem, b));
  const shares = async (effort) => (await solver.solve(problem, { effort })).objective.map((own, b) => own / best[b]);

  test('average 99% of the optimum at fast effort', async () => {
    expect(sum([...(await shares('fast'))]) / best.length).toBeGreaterThan(0.99);
  });

  test('are each within 1% of it by default', async () => {
    expect(Math.min(...(await shares('normal')))).toBeGreaterThan(0.99);
  });
});

test('under a cap that binds together with the masks, disturbers take all the room that their victims leave', async () => {
  // The first user loads the cap of 4 bits until the second sends 0.6 W. Beyond that it loses more than the second gains.
  const gain = list(32, () => [
    [1, 0.03],
    [0, 1],
  ]);
  const problem = { gain, noise: [1 / 15 - 0.018, 0.4], mask: 1, budget: 32, weight: [3, 1], maxBitsPerTone: 4 };
  const { objective } = await solver.solve(problem);
  expect(objective[0] / (32 * (3 * 4 + Math.log2(1 + 0.6 / 0.4)))).toBeGreaterThan(0.99);
});

test('at fast effort, power finds a few good tones that the coarse level passed over', async () => {
  const gain = list(256, (k) => [[k % 64 === 7 ? 1 : 1e-3]]);
  const { objective } = await solver.solve({ gain, noise: 1, budget: 4 }, { effort: 'fast' });
  expect(objective[0]).toBeCloseTo(4, 4);
});
