// Problems on which a local search stops at a poor answer. The right values were found by simple methods.
import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { createSolver, openProblem } from '../../src/node.js';
import { SUITE_BACKENDS } from '../support/backends.js';
import { list, sum } from '../support/problems.js';

const pathOf = (name) => fileURLToPath(new URL(`faults/${name}`, import.meta.url));

describe.each(SUITE_BACKENDS)('%s', (backend) => {
  let solver;
  beforeAll(async () => (solver = await createSolver({ backend, threads: 1, onWarning() {} })));
  afterAll(() => solver.dispose());

  async function solveFile(name, options) {
    const { problem, close } = await openProblem(pathOf(name), { onWarning() {} });
    return solver.solve(problem, options).finally(close);
  }

  test.each([
    ['weighted10.npz', {}, 28.171],
    ['pf50.npz', {}, 111.73],
    ['fast-below-iwf.npz', { effort: 'fast' }, 197.6],
    ['fast-exact-flat.npz', { effort: 'fast', budgetMode: 'exact' }, 111],
    ['exact-cap.npz', { budgetMode: 'exact' }, 45.8],
  ])('%s with %j reaches %f', async (name, options, objective) => {
    expect((await solveFile(name, options)).objective[0]).toBeGreaterThan(objective);
  });

  test('a stale start does not hold the search back', async () => {
    const watts = new Float64Array(Uint8Array.from(readFileSync(pathOf('warm-start.npy')).subarray(-8 * 20)).buffer);
    const { objective } = await solveFile('warm.npz', { start: { shape: [1, 1, 20], data: watts } });
    expect(objective[0]).toBeGreaterThan(421.81);
  });

  test('of fifty links that hardly hear the noise, the loudest sends at its budget', async () => {
    const { objective, power } = await solveFile('unscaled50.npz');
    expect(objective[0]).toBeGreaterThan(107.357);
    expect(Math.max(...power)).toBeCloseTo(10, 4);
  });

  test.each([
    ['fast', 0.95],
    ['normal', 0.999],
  ])('at %s effort three users that drown each other near the noise share out equal tones', async (effort, share) => {
    const [tones, snr, weight] = [48, [0.4, 2, 6], [2.3, 1.1, 0.7]];
    const bitsOn = (count, n) => count && weight[n] * count * Math.log2(1 + (snr[n] * tones) / count);
    const deals = list(tones + 1, (a) => list(tones + 1 - a, (b) => sum([a, b, tones - a - b].map(bitsOn))));
    const gain = list(tones, () => list(3, (n) => list(3, (m) => (n === m ? snr[n] : 30))));
    const { objective } = await solver.solve({ gain, noise: 1, budget: tones, weight }, { effort });
    expect(objective[0]).toBeGreaterThan(share * Math.max(...deals.flat()));
  });

  describe.each([
    { room: 0.6, noise: 0.4, weight: 3 },
    { room: 0.05, noise: 0.02, weight: 2 },
    { room: 0.3, noise: 1, weight: 1.5 },
  ])('a victim that keeps the cap at its mask until its disturber sends $room W', ({ room, noise, weight }) => {
    // Nine tenths of what the victim then hears is the disturber. Beyond that it loses more than the disturber gains.
    const tone = [[1, 0.9 / 15 / room], [0, 1]]; // prettier-ignore
    const optimum = 4 * weight + Math.log2(1 + room / noise);

    test.each([1, 4, 48])('is held there on %i tones', async (tones) => {
      const limits = { mask: 1, budget: tones, maxBitsPerTone: 4 };
      const problem = { gain: list(tones, () => tone), noise: [0.1 / 15, noise], weight: [weight, 1], ...limits };
      const { objective, status } = await solver.solve(problem);
      expect([objective[0] / tones, status[0]]).toEqual([expect.closeTo(optimum, 3), 'converged']);
    });
  });
});
