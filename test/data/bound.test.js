// The bound against optima that others have published.
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { solve } from '../../src/index.js';
import { python, shared } from '../support/cli.js';

const fromPython = (expression, file) =>
  JSON.parse(
    python(`import sys, json, numpy as np\nprint(json.dumps(${expression}.tolist()))`, [join(shared, 'data', file)]),
  );
const mean = (values) => values.reduce((sum, value) => sum + value) / values.length;
const here = { backend: 'simd', threads: 1 };

const links = fromPython('np.load(sys.argv[1])', 'interference-20-links.npy');
/** The published values are those of feasible powers, which were proved to be within this many bits of the optimum. */
const TOLERANCE = 0.01;

test.each([
  [4, 7.6192],
  [10, 8.4201],
  [20, 9.5549],
])('%i links on one carrier: the published mean of %f lies between the answers and the bounds', async (count, best) => {
  const gain = links.map((rows) => [rows.slice(0, count).map((row) => row.slice(0, count))]);
  const { goalValue, upperBound } = await solve({ gain, noise: 0.01, budget: 1 }, { ...here, certify: 0.001 });
  upperBound.forEach((bound, b) => expect(bound / goalValue[b], `scenario ${b}`).toBeLessThanOrEqual(1.001));
  expect(mean(goalValue)).toBeLessThanOrEqual(best + TOLERANCE);
  expect(mean(upperBound)).toBeGreaterThanOrEqual(best);
});

test.each([
  [[1, 1], 2829.418],
  [[0.8, 0.2], 982.605],
])('near-far ADSL with weights %j: the optimum of %f lies between the answer and the bound', async (weight, best) => {
  // The file's columns are in [transmitter, receiver] order.
  const gain = fromPython('np.loadtxt(sys.argv[1])[:, 1:].reshape(-1, 2, 2).swapaxes(1, 2)', 'near-far-adsl.txt');
  const problem = { gain, weight, noise: 4.3125e-14, budget: 0.11, gapDb: 12.95 };
  const { goalValue, upperBound } = await solve(problem, { ...here, certify: 1e-4 });
  expect(goalValue[0]).toBeLessThanOrEqual(best + 0.02);
  expect(upperBound[0]).toBeGreaterThanOrEqual(best);
  expect(upperBound[0] / goalValue[0]).toBeLessThanOrEqual(1.0001);
});
