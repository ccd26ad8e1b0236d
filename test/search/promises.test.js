// What the search promises on every scenario, on seeded links that hear each other loudly.
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { createSolver } from '../../src/index.js';
import { resolveSettings } from '../../src/model/settings.js';
import { bestInGroups } from '../../src/solve/search/best-in-group.js';
import { planFor } from '../../src/solve/search/plan.js';
import { scenarioFrom } from '../support/baselines.js';
import { generator, list, sum } from '../support/problems.js';

let solver;
beforeAll(async () => (solver = await createSolver({ backend: 'simd', threads: 1, onWarning() {} })));
afterAll(() => solver.dispose());

/** Gains spread over `decades`, of which each tone has its own share `fading`. A budget gives each tone 1 W. */
function links({ scenarios, tones, users, decades, fading }) {
  const random = generator(tones * users);
  const matrix = (item) => list(users, (n) => list(users, (m) => item(n, m)));
  const gain = list(scenarios, () => {
    const mean = matrix((n, m) => 10 ** (decades * (random() + Number(n === m) / 4)));
    return list(tones, () => matrix((n, m) => mean[n][m] * (1 - fading - fading * Math.log(1 - random()))));
  });
  return { gain, noise: 1, budget: tones, weight: list(scenarios, () => list(users, () => 10 ** random())) };
}

const heard = (gain, power, n) => 1 + sum(power.map((own, m) => (m === n ? 0 : gain[n][m] * own)));

function toneBits(gain, weight, power) {
  return sum(power.map((own, n) => own && weight[n] * Math.log2(1 + (gain[n][n] * own) / heard(gain, power, n))));
}

function onOffBits(gain, weight, power = weight.map(() => 0), bits = 0) {
  const trials = power.map((own, n) => power.with(n, 1 - own));
  const reached = trials.map((trial) => toneBits(gain, weight, trial));
  const most = Math.max(...reached);
  return most > bits ? onOffBits(gain, weight, trials[reached.indexOf(most)], most) : bits;
}

function wmmseBits(gain, weight) {
  let power = weight.map(() => 1);
  for (let iteration = 0; iteration < 100; iteration++) {
    const floor = power.map((_, n) => heard(gain, power, n));
    const harm = power.map((own, n) => weight[n] * (1 / floor[n] - 1 / (floor[n] + gain[n][n] * own)));
    const cost = power.map((_, n) => sum(harm.map((own, m) => own * gain[m][n])));
    power = power.map((own, n) => Math.min(1, own * ((weight[n] * gain[n][n]) / floor[n] / cost[n]) ** 2));
  }
  return toneBits(gain, weight, power);
}

const lowestShare = (own, other) => Math.min(...own.map((bits, b) => bits / other[b]));

describe.each([
  { scenarios: 64, tones: 1, users: 10, decades: 5, fading: 1 },
  { scenarios: 64, tones: 1, users: 8, decades: 0, fading: 1 },
  { scenarios: 24, tones: 12, users: 3, decades: 3, fading: 0.2 },
  { scenarios: 6, tones: 48, users: 5, decades: 4, fading: 0.1 },
  { scenarios: 6, tones: 48, users: 5, decades: 4, fading: 1 },
])('on $users links and $tones tones, over $decades decades, with $fading fading', (shape) => {
  const problem = links(shape);
  const solved = {};
  beforeAll(async () => {
    for (const effort of ['fast', 'normal', 'thorough']) solved[effort] = await solver.solve(problem, { effort });
  });

  test('no effort loses to a simple answer', () => {
    const simple = problem.gain.map((tones, b) =>
      Math.max(...[onOffBits, wmmseBits].map((bitsOf) => sum(tones.map((gain) => bitsOf(gain, problem.weight[b]))))),
    );
    expect(lowestShare(solved.fast.objective, simple)).toBeGreaterThan(0.95);
    expect(lowestShare(solved.normal.objective, simple)).toBeGreaterThan(0.999);
  });

  test('more effort never gives less, and the default is near the most', () => {
    expect(lowestShare(solved.normal.objective, solved.fast.objective)).toBeGreaterThan(0.9999);
    expect(lowestShare(solved.thorough.objective, solved.normal.objective)).toBeGreaterThan(0.9999);
    expect(lowestShare(solved.normal.objective, solved.thorough.objective)).toBeGreaterThan(0.97);
  });

  test.each([{}, { maxRounds: 1e5 }])('a start never gives less than none, with %j', async (options) => {
    const start = list(shape.users, (n) => n % 2);
    const [cold, warm] = [await solver.solve(problem, options), await solver.solve(problem, { ...options, start })];
    expect(lowestShare(warm.objective, cold.objective)).toBeGreaterThan(0.9999);
  });

  test.each(['fast', 'normal'])('at %s effort some link spends its budget', (effort) => {
    const { tones, users } = shape;
    const spent = (b, n) => sum(list(tones, (k) => solved[effort].power[(b * tones + k) * users + n]));
    const most = problem.gain.map((_, b) => Math.max(...list(users, (n) => spent(b, n))));
    expect(Math.min(...most) / tones).toBeCloseTo(1, 5);
  });
});

test('a start is worked on first, so a few rounds keep what it had found', async () => {
  const problem = links({ scenarios: 8, tones: 16, users: 6, decades: 4, fading: 1 });
  const best = await solver.solve(problem, { effort: 'thorough' });
  const start = { shape: [8, 16, 6], data: best.power.map((watts) => watts / 2) };
  expect(lowestShare((await solver.solve(problem, { start, maxRounds: 4 })).objective, best.objective)).toBeGreaterThan(
    0.999,
  );
});

test('a plan that is kept serves only its own seed', () => {
  const drawn = (seed) => {
    const { allTones, tiers } = planFor({ scenarios: 1, tones: 32, users: 4 }, resolveSettings({ seed }));
    return [allTones.matchings, tiers[1].direct.startPower];
  };
  const [first, second, again] = [1, 2, 1].map(drawn);
  first.forEach((own, i) => expect(second[i]).not.toEqual(own));
  expect(again).toEqual(first);
});

test('a group gives each tone to the member that gains most from it, beside what the others send', () => {
  // The third user is in no group, and drowns the second on the last tone.
  const tone = (first, second, drowning) => [[first, 9, 0], [9, second, drowning], [0, 0, 1]]; // prettier-ignore
  const groups = { budget: [Infinity, Infinity, 3], budgetGroup: [1, 1, 0], groupBudget: [6] };
  const scenario = scenarioFrom({ gain: [tone(2, 1, 0), tone(1, 2, 0), tone(1, 2, 5)], noise: 1, ...groups });
  expect([...bestInGroups(scenario)]).toEqual([2, 0, 1, 0, 2, 1, 2, 0, 1]);
});
