// The contract of backend.ts, on every backend.
import fc from 'fast-check';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { referenceHost } from '../../src/backends/reference/host.js';
import { referenceBackend } from '../../src/backends/reference/index.js';
import { simdBackend } from '../../src/backends/simd/index.js';
import { Machine } from '../../src/backends/simd/machine.js';
import { openWebGpu } from '../../src/backends/webgpu/index.js';
import { readBatch } from '../../src/problem/batch.js';
import { normalise } from '../../src/problem/normalise.js';
import { shapeProblem } from '../../src/problem/shape.js';
import { fit } from '../../src/solver/search/fit.js';
import { matching } from '../../src/solver/search/schedule.js';
import { chunkPoints, kernelWeights } from '../../src/solver/search/search.js';
import { list, objectiveOf, randomProblem, spectraOf, sum } from '../support/problems.js';

const OPENERS = {
  reference: async () => referenceBackend,
  simd: async () => simdBackend(await Machine.create()),
  webgpu: openWebGpu,
};

/** Opens a lane on one scenario, at its flat spectrum, and hands `work` the means to run and read it. */
async function withLane(backend, given, { budgetMode = 'at-most', approximations = 1, tolerance } = {}, work) {
  const batch = readBatch(shapeProblem(given));
  const problem = normalise(batch, budgetMode);
  const { tones, users, unit } = problem;
  const points = chunkPoints(problem, kernelWeights(problem, batch.weight), new Float32Array(tones * users).fill(1));
  const chunk = await backend.load(problem);
  const ascent = await chunk.open({ ...points, tones: points.level.tones, spare: fit(referenceHost, problem, points) });
  let done = 0;
  const round = () => ({ pairs: matching(1, tones, done++), ceiling: tones, approximations, tolerance });
  const spectra = async () =>
    spectraOf(
      given,
      Array.from((await ascent.read('power')).power, (x, i) => x * unit[i % users]),
    );
  try {
    return await work({
      advance: (count) => ascent.advance(list(count, round)),
      read: (detail) => ascent.read(detail),
      spectra,
    });
  } finally {
    ascent.release();
    chunk.release();
  }
}

describe.each(Object.keys(OPENERS))('%s', (name) => {
  let backend;
  beforeAll(async () => (backend = await OPENERS[name]()));
  afterAll(() => backend?.dispose?.());

  test('every round is feasible, and the objective never falls beyond rounding', async () => {
    const cases = fc.record({
      seed: fc.nat(1e6),
      tones: fc.integer({ min: 1, max: 9 }),
      users: fc.constantFrom(1, 3, 4),
      coupling: fc.constantFrom(1e-3, 0.05, 3),
      budgetMode: fc.constantFrom('at-most', 'exact'),
      approximations: fc.constantFrom(1, 3),
    });
    const holds = async ({ seed, ...options }) => {
      const problem = randomProblem(seed, options);
      await withLane(backend, problem, options, async ({ advance, spectra }) => {
        let before = objectiveOf(problem, await spectra());
        for (let round = 0; round < 6; round++) {
          await advance(1);
          const power = await spectra();
          problem.budget[0].forEach((budget, n) => {
            const share = sum(power.map((row) => row[n])) / budget;
            expect(share).toBeLessThan(1 + 1e-5);
            if (options.budgetMode === 'exact') expect(share).toBeGreaterThan(1 - 1e-5);
            expect(power.every((row, k) => row[n] >= 0 && row[n] <= problem.mask[0][k][n] * (1 + 1e-6))).toBe(true);
          });
          const after = objectiveOf(problem, power);
          expect(after).toBeGreaterThan(before * (1 - 1e-5));
          before = after;
        }
      });
    };
    await fc.assert(fc.asyncProperty(cases, holds), { seed: 1, numRuns: 30 });
  });

  test.each(list(8, (i) => [i, i % 2 ? 'exact' : 'at-most']))(
    'a step is the best split of two tones (%i, %s)',
    async (seed, budgetMode) => {
      // The first user steps against the flat spectra of the others, whose rates it sees as linear in its own power.
      const problem = randomProblem(seed, { tones: 2, users: 3, coupling: 0.003 });
      const [budget] = problem.budget[0];
      const others = { ...problem, weight: [[0, ...problem.weight[0].slice(1)]] };
      const own = { ...problem, weight: [[problem.weight[0][0], 0, 0]] };
      await withLane(backend, problem, { budgetMode }, async ({ advance, spectra }) => {
        const start = await spectra();
        const at = (x, y) => [x, y].map((power, k) => [power, ...start[k].slice(1)]);
        const [x0, y0, h] = [start[0][0], start[1][0], 1e-6 * budget];
        const slope = (dx, dy) =>
          (objectiveOf(others, at(x0 + dx, y0 + dy)) - objectiveOf(others, at(x0 - dx, y0 - dy))) / (2 * h);
        const slopes = [slope(h, 0), slope(0, h)];
        const model = (x, y) => objectiveOf(own, at(x, y)) + slopes[0] * x + slopes[1] * y;
        const [limitX, limitY] = problem.mask[0].map(([mask]) => Math.min(mask, budget));
        const grid = list(61, (i) => (budget * i) / 60);
        const splits = grid.flatMap((x) => (budgetMode === 'exact' ? [[x, budget - x]] : grid.map((y) => [x, y])));
        const best = Math.max(
          ...splits
            .filter(([x, y]) => x <= limitX && y <= limitY && x + y <= budget * (1 + 1e-9))
            .map(([x, y]) => model(x, y)),
        );

        await advance(1);
        const [[x], [y]] = await spectra();
        expect(model(x, y)).toBeGreaterThan(best - 1e-5);
        expect(model(x, y)).toBeLessThan(best + 0.1);
      });
    },
  );

  test('a lane that has converged is frozen', async () => {
    await withLane(backend, randomProblem(3), { tolerance: 1e-3 }, async ({ advance, read }) => {
      expect(await advance(40)).toBe(0);
      const frozen = await read('power');
      expect([frozen.converged[0], frozen.rounds[0] > 1, frozen.rounds[0] < 40]).toEqual([1, true, true]);
      await advance(2);
      expect(await read('power')).toEqual(frozen);
    });
  });

  test.each([
    [1, 5, Infinity],
    [3, 7, Infinity],
    [4, 6, 4],
    [9, 5, 6],
    [37, 4, Infinity],
  ])(
    '%i users on %i tones with a cap of %f bits read as the float64 definition does',
    async (users, tones, maxBitsPerTone) => {
      const problem = { ...randomProblem(users, { users, tones, coupling: 1e-3 }), maxBitsPerTone };
      const run = (on) => withLane(on, problem, {}, async ({ advance, read }) => advance(3).then(() => read('prices')));
      const [ours, defined] = [await run(backend), await run(referenceBackend)];
      for (const key of ['power', 'value', 'interference', 'price']) {
        const error = sum(Array.from(ours[key], (value, i) => Math.abs(value - defined[key][i])));
        expect(error, key).toBeLessThanOrEqual(2e-3 * sum(Array.from(defined[key])));
      }
      if (maxBitsPerTone < Infinity) return;
      const spectra = await withLane(backend, problem, {}, ({ advance, spectra }) => advance(3).then(spectra));
      const nats = (objectiveOf(problem, spectra) * Math.LN2) / Math.max(...problem.weight[0]);
      expect(sum(Array.from(ours.value)) / nats).toBeCloseTo(1, 4);
    },
  );
});
