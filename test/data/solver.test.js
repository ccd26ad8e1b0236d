// The default solver against optima that others have published or proved.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { binderProblem, parseBinder, solve } from '../../src/index.js';
import { python, shared } from '../support/cli.js';
import { sum } from '../support/problems.js';

const fromPython = (expression, file) =>
  JSON.parse(
    python(`import sys, json, numpy as np\nprint(json.dumps(${expression}.tolist()))`, [join(shared, 'data', file)]),
  );

const sevenLines = parseBinder(readFileSync('examples/seven-lines.yaml', 'utf8'));
// The file's columns are in [transmitter, receiver] order.
const nearFarGain = fromPython('np.loadtxt(sys.argv[1])[:, 1:].reshape(-1, 2, 2).swapaxes(1, 2)', 'near-far-adsl.txt');
const nearFar = { gain: nearFarGain, noise: 4.3125e-14, budget: 0.11, gapDb: 12.95 };
const links = fromPython('np.load(sys.argv[1])', 'interference-20-links.npy');
const firstLinks = (count) => links.map((rows) => [rows.slice(0, count).map((row) => row.slice(0, count))]);

const OPTIMA = [
  ...[2796.26, 4785.96, 6855.26, 7535.07, 8775.46, 10139.37].map((best, i) => [
    `${i + 2} of the seven lines`,
    best,
    binderProblem({ ...sevenLines, lines: sevenLines.lines.slice(0, i + 2) }),
  ]),
  ['near-far ADSL', 2829.418, nearFar],
  ['near-far ADSL weighted 0.8 to 0.2', 982.605, { ...nearFar, weight: [0.8, 0.2] }],
  ...Object.entries({ 4: 7.6192, 10: 8.4201, 20: 9.5549 }).map(([count, best]) => [
    `${count} links on one carrier`,
    best,
    { gain: firstLinks(count), noise: 0.01, budget: 1 },
  ]),
];

describe.each([
  ['normal', 0.995],
  ['thorough', 0.999],
])('effort %s reaches %f of the optimum', (effort, share) => {
  test.each(OPTIMA)('%s', async (_, best, problem) => {
    for (const seed of [1, 2, 3]) {
      const { objective } = await solve(problem, { backend: 'simd', effort, seed });
      const reached = sum(objective) / objective.length / best;
      expect(reached).toBeGreaterThan(share);
      // The single-carrier optima were proved to within 0.01 bit.
      expect(reached).toBeLessThan(1.002);
    }
  });
});

test('on the 1,900 problems of 2 to 20 links, the default is always within 1% of the proved bound, and fast on average', async () => {
  for (let count = 2; count <= 20; count++) {
    const problem = { gain: firstLinks(count), noise: 0.01, budget: 1 };
    const { upperBound } = await solve(problem, { backend: 'simd', certify: 0.001 });
    const sharesAt = async (effort) =>
      (await solve(problem, { backend: 'simd', effort })).objective.map((own, b) => own / upperBound[b]);
    expect(Math.min(...(await sharesAt('normal'))), `${count} links`).toBeGreaterThan(0.99);
    expect(sum(await sharesAt('fast')) / upperBound.length, `${count} links`).toBeGreaterThan(0.99);
  }
});
