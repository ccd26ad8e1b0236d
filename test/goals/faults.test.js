// Inputs on which release 0.1.0 gave poor answers. The expected figures are closed forms, or points known to be feasible.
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
