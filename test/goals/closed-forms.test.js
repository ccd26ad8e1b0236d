// Each goal where its optimum is known: on one tone, and without crosstalk.
import { afterAll, describe, expect, test } from 'vitest';
import { createSolver } from '../../src/index.js';
import { bitsOf, brokenPromises, generator, list, randomProblem, sum } from '../support/problems.js';

const solver = await createSolver({ backend: 'simd', threads: 1, onWarning() {} });
afterAll(() => solver.dispose());

/** Where an increasing function of a positive number reaches `value`. */
function invert(increasing, value) {
  let [low, high] = [1e-30, 1e30];
  for (let i = 0; i < 70; i++) {
    const middle = Math.sqrt(low * high);
    [low, high] = increasing(middle) < value ? [middle, high] : [low, middle];
  }
  return low;
}

describe.each([2, 6, 20])('%i links on one tone', (users) => {
  const problem = randomProblem(users, { tones: 1, users, coupling: 0.2 / users });
  // The first link is in a deep fade.
  problem.gain[0][0][0][0] *= 1e-7;
  const random = generator(users);
  const point = problem.budget[0].map((watts, n) => Math.min(watts, problem.mask[0][0][n]) * 0.01 ** random());
  const minBits = bitsOf(problem, [point]);

  test('least power finds the powers that the minimums came from', async () => {
    const { power, status } = await solver.solve({ ...problem, minBits }, { goal: 'least-power' });
    expect(status).toEqual(['converged']);
    expect(point.map((watts, n) => power[n] / watts)).toEqual(list(users, () => expect.closeTo(1, 5)));
  });

  // Equal margins with one user at its limit cannot be bettered, by Perron and Frobenius.
  test('max-margin gives all the same margin, with one at its limit', async () => {
    const { power, goalValue } = await solver.solve({ ...problem, minBits }, { goal: 'max-margin' });
    const atMargin = bitsOf({ ...problem, gapDb: problem.gapDb + goalValue[0] }, [Array.from(power)]);
    expect(atMargin.map((bits, n) => bits / minBits[n])).toEqual(list(users, () => expect.closeTo(1, 5)));
    const shares = problem.budget[0].map((watts, n) => power[n] / Math.min(watts, problem.mask[0][0][n]));
    expect(Math.max(...shares)).toBeCloseTo(1, 9);
  });

  test('floors just under a known point are met, with no less than its objective', async () => {
    const floors = minBits.map((bits, n) => (n % 2 ? 0.99 * bits : 0));
    const result = await solver.solve({ ...problem, minBits: floors }, { minRateMode: 'floor' });
    expect([...brokenPromises(problem, result), sum(result.shortfall)]).toEqual([0]);
    expect(result.objective[0]).toBeGreaterThan(0.995 * sum(minBits.map((bits, n) => bits * problem.weight[0][n])));
  });
});

describe.each([
  ['smooth', { tones: 64, isSmooth: true }],
  ['fading', { tones: 24 }],
])('without crosstalk, on %s channels', (_, shape) => {
  const { gain, noise, gapDb, weight } = randomProblem(1, { ...shape, coupling: 0 });
  const problem = { gain, noise, gapDb, weight, budget: 0.1 };
  const shared = { gain, noise, gapDb, weight, budgetGroup: 1, groupBudget: [0.1] };

  // Water-filling to a level.
  const floors = list(3, (n) => gain[0].map((tone, k) => (10 ** (gapDb / 10) * noise[0][k][n]) / tone[n][n]));
  const wattsAt = (n, level) => sum(floors[n].map((floor) => Math.max(0, level - floor)));
  const bitsAt = (n, level) => sum(floors[n].map((floor) => Math.max(0, Math.log2(level / floor))));
  const wattsFor = (n, bits) => wattsAt(n, invert((level) => bitsAt(n, level), bits)); // prettier-ignore
  const overUsers = (item) => sum(list(3, item));
  const minBits = list(3, (n) => shape.tones * (1 + n / 2));
  const leastWatts = overUsers((n) => wattsFor(n, minBits[n]));

  const expectValue = async (posed, goal, value, share = 1e-3) => {
    const { goalValue, status, power } = await solver.solve(posed, { goal });
    expect(status).toEqual(['converged']);
    expect(Math.abs(goalValue[0] / value - 1)).toBeLessThan(share);
    if (posed.groupBudget) expect(sum(power)).toBeLessThanOrEqual(0.1 * (1 + 1e-12));
  };

  test('least power water-fills each user to its minimum', () =>
    expectValue({ ...problem, minBits }, 'least-power', leastWatts, 3e-3));

  // A wider gap takes as much more power.
  test('max-margin spends the budget of the user that needs most', () => {
    const most = Math.max(...list(3, (n) => wattsFor(n, minBits[n])));
    return expectValue({ ...problem, minBits }, 'max-margin', 10 * Math.log10(0.1 / most));
  });

  test('max-margin spends all of a shared budget', () =>
    expectValue({ ...shared, minBits }, 'max-margin', 10 * Math.log10(0.1 / leastWatts)));

  test('a shared budget is water-filled to levels in proportion to the weights', () => {
    const level = invert((own) => overUsers((n) => wattsAt(n, own * weight[0][n])), 0.1); // prettier-ignore
    const optimum = overUsers((n) => weight[0][n] * bitsAt(n, level * weight[0][n]));
    return expectValue(shared, 'weighted-sum', optimum);
  });

  test('max-min divides a shared budget so that all rates are equal', () => {
    const common = invert((bits) => overUsers((n) => wattsFor(n, bits)), 0.1); // prettier-ignore
    return expectValue(shared, 'max-min', common);
  });

  test('proportional fairness divides it so that level times bits is in proportion to the weights', () => {
    const levelOf = (n, factor) => invert((level) => level * bitsAt(n, level), factor * weight[0][n]);
    const factor = invert((own) => overUsers((n) => wattsAt(n, levelOf(n, own))), 0.1); // prettier-ignore
    const logs = overUsers((n) => weight[0][n] * Math.log(bitsAt(n, levelOf(n, factor))));
    return expectValue(shared, 'proportional-fair', Math.exp(logs / sum(weight[0])));
  });
});

test('max-min and least power count self-interference', async () => {
  // Each link hears 0.2 of its own power and 0.1 of the other's, so p W each give a ratio of p / (0.1 + 0.3·p).
  const problem = { gain: [[1, 0.1], [0.1, 1]], selfGain: 0.2, noise: 0.1, budget: 2 }; // prettier-ignore
  const fair = await solver.solve(problem, { goal: 'max-min' });
  expect(fair.goalValue[0]).toBeCloseTo(Math.log2(1 + 2 / 0.7), 9);
  const frugal = await solver.solve({ ...problem, minBits: 1 }, { goal: 'least-power' });
  expect(frugal.goalValue[0]).toBeCloseTo(2 / 7, 9);
});
