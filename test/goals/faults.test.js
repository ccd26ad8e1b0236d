// Inputs that invite poor answers. The expected figures are closed forms, or points known to be feasible.
import { join } from 'node:path';
import { afterAll, expect, onTestFinished, test } from 'vitest';
import { createSolver, openProblem } from '../../src/node.js';
import { fipdb, root } from '../support/cli.js';
import { sum } from '../support/problems.js';

const solver = await createSolver({ backend: 'simd', threads: 1, onWarning() {} });
afterAll(() => solver.dispose());

const pathOf = (name) => join(root, 'test/goals/faults', name);

async function solved(name, options, change) {
  const opened = await openProblem(pathOf(name));
  onTestFinished(() => opened.close());
  return solver.solve({ ...opened.problem, ...change }, options);
}

test('max-min serves a user with a narrow band as well as its weight alone would', async () => {
  const { bits, status } = await solved('narrow-band.npz', { goal: 'max-min' });
  expect(status).toEqual(['converged']);
  expect(Math.min(...bits)).toBeGreaterThanOrEqual(53.49);
});

test('max-min is exact in a deep fade', async () => {
  const { bits } = await solved('deep-fade.npz', { goal: 'max-min' });
  expect(Math.min(...bits) / 4.6326e-5).toBeCloseTo(1, 4);
});

test('minimums just under a plain answer are met', async () => {
  const { status, objective } = await solved('slack-floors.npz');
  expect(status).toEqual(Array(12).fill('converged'));
  expect(sum(objective) / 12).toBeGreaterThanOrEqual(566.2);
});

test('least power on one tone is the solution of the linear system', async () => {
  const { power, status } = await solved('least-power.npz', { goal: 'least-power' }, { minBits: 1 });
  expect([status[0], sum(power)]).toEqual(['converged', expect.closeTo(0.42259, 5)]);
});

test('promised rates take no more power than water-filling to them', async () => {
  const { power, status } = await solved('promised-rates.yaml', { goal: 'least-power' });
  expect(status).toEqual(['converged']);
  expect(sum(power)).toBeLessThanOrEqual(4.89e-3);
});

test('promised rates hold at a gap of 21 dB, and the summary leads with the margin', () => {
  const { stdout } = fipdb(['solve', pathOf('promised-rates.yaml'), '--goal', 'max-margin']);
  expect(12.9 + Number(stdout.match(/\n\nThe margin is ([\d.]+) dB/)[1])).toBeGreaterThanOrEqual(21);
});

test('minimums on half of forty links are met at fast effort', async () => {
  expect((await solved('v2x.npz', { effort: 'fast' })).status).toEqual(['converged']);
});

test.each([
  ['margin-cap.yaml', {}, 34.44],
  ['margin-cap-down.yaml', {}, 35],
  ['margin-exact.npz', { budgetMode: 'exact' }, 8],
  ['margin-flat-group.npz', {}, 0],
  ['margin-missed-2-tones.npz', {}, 0],
])('%s with %j has its margin of %f dB', async (name, options, db) => {
  const { status, goalValue } = await solved(name, { goal: 'max-margin', ...options });
  expect(status).toEqual(['converged']);
  expect(goalValue[0]).toBeGreaterThan(db && db - 0.05);
});

test.each([0.1, 1e3, 1e9, 1e30])(
  'least power does not depend on a budget of %d W that it does not need',
  async (budget) => {
    const { goalValue } = await solved('least-power-large-budget.npz', { goal: 'least-power' }, { budget });
    expect(goalValue[0] / 8.97e-6).toBeCloseTo(1, 2);
  },
);

test('a minimum is met for a user that is 160 dB under its noise', async () => {
  expect((await solved('dead-tone-proof.npz', { goal: 'least-power' })).status).toEqual(['converged']);
});

test('the bound on the lowest rate covers such a user', async () => {
  const { bits, goalValue, upperBound } = await solved('bound-zero.npz', { goal: 'max-min', certify: 0.01 });
  expect(bits[0]).toBeGreaterThan(0);
  expect(goalValue[0]).toBe(bits[0]);
  expect(upperBound[0]).toBeGreaterThanOrEqual(bits[0]);
});

test('a minimum that one of the seven lines meets anyway changes nothing', () => {
  const bitsWith = (...flags) =>
    JSON.parse(fipdb(['solve', 'examples/seven-lines.yaml', '--json', ...flags]).stdout).bits;
  const plain = bitsWith();
  expect(plain.flat()).toHaveLength(7);
  expect(bitsWith('--min-rate', 'RT2 2=1Mbit/s')).toEqual(plain);
});

// Scenarios of random_check.py, each of which needs one of the loop's rules. Another goal's answer is a feasible point.
test.each([
  ['small-minimums.npz', 'weighted-sum', 'max-min'],
  ['restored.npz', 'weighted-sum', 'max-margin'],
  ['fixed-user-minimum.npz', 'weighted-sum', 'least-power'],
  ['two-tones-capped.npz', 'proportional-fair', 'max-min'],
  ['drifting-weights.npz', 'max-margin', 'proportional-fair'],
])('on %s, %s meets the minimums and keeps up with the answer for %s', async (name, goal, other) => {
  const [own, start] = [await solved(name, { goal }), await solved(name, { goal: other })];
  const [ours, theirs] = [own, await solved(name, { goal, start, deadlineMs: 0 })].map(({ goalValue }) => goalValue[0]);
  expect(sum(own.shortfall)).toBe(0);
  expect(ours).toBeGreaterThan(goal === 'max-margin' ? theirs - 0.3 : 0.95 * theirs);
});

// The same, against values that feasible powers are known to reach.
test.each([
  ['silent-user.npz', 'least-power', 47.73],
  ['more-generations.npz', 'max-min', 49.13],
  ['faint-links.npz', 'proportional-fair', 0.008786],
  ['restarted.npz', 'max-min', 0.666],
  ['steep-logarithm.npz', 'proportional-fair', 234.6],
  ['stiff-logarithm.npz', 'proportional-fair', 7.1, { budgetMode: 'exact' }],
  ['soft-penalty.npz', 'proportional-fair', 0.3],
  ['pooled.npz', 'max-min', 54.8],
  ['adopted-weights.npz', 'max-min', 12],
  ['slight-user.npz', 'max-min', 0.42],
  ['limited-user.npz', 'max-min', 3.1],
  ['yielding-watts.npz', 'least-power', 3.8e-7],
  ['patient-takeover.npz', 'least-power', 0.00385],
  ['closing-trials.npz', 'max-margin', 10.4],
])('on %s, %s comes near %f', async (name, goal, known, options) => {
  const { goalValue, shortfall } = await solved(name, { goal, ...options });
  expect(sum(shortfall)).toBe(0);
  expect(goal === 'least-power' ? known / goalValue[0] : goalValue[0] / known).toBeGreaterThan(0.95);
});

test('in whole bits, proportional fairness leaves no user without one', async () => {
  const { goalValue } = await solved('one-whole-bit.npz', { goal: 'proportional-fair', wholeBits: true });
  expect(goalValue[0]).toBeGreaterThanOrEqual(1);
});

// Each minimum is 99.9% of what random feasible powers carry.
test.each([
  ['narrow-minimums.npz', {}],
  ['exact-whole-bits.npz', { budgetMode: 'exact', wholeBits: true }],
])('on the three tones of %s, with %j, the minimums are met', async (name, options) => {
  for (const goal of ['weighted-sum', 'max-margin'])
    expect(sum((await solved(name, { goal, ...options })).shortfall)).toBe(0);
});
