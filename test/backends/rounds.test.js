// What a round promises, on every backend.
import fc from 'fast-check';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { NO_TONE, pairsOf, scheduleOf } from '../../src/backends/schedule.js';
import { SUITE_BACKENDS } from '../support/backends.js';
import { ENGINES, withChunk } from '../support/chunks.js';
import { list, objectiveOf, randomProblem, sum } from '../support/problems.js';

/** Opens a candidate at the flat spectrum, and hands `work` the means to run and read it. */
function withCandidate(engine, problem, { budgetMode, approximations = 1 }, work) {
  return withChunk(engine, problem, { budgetMode }, ({ fitted, ascend, spectra }) => {
    const one = fitted(1);
    let done = 0;
    const advance = (rounds) => ascend(one, rounds, { first: (done += rounds) - rounds, approximations });
    return work({ advance, spectra: () => spectra(one) });
  });
}

test.each([1, 2, 3, 7, 16, 33, 48, 100])('a schedule for %i tones pairs each with every other once', (tones) => {
  const schedule = scheduleOf(tones, 3);
  const met = [];
  for (let round = 0; round < schedule.matchings.length; round++) {
    const pairs = Array.from(pairsOf(schedule, tones, round));
    expect(pairs.filter((tone) => tone !== NO_TONE).sort((a, b) => a - b)).toEqual(list(tones, (t) => t));
    for (let i = 0; i < pairs.length; i += 2) if (pairs[i + 1] !== NO_TONE) met.push(`${pairs[i]} ${pairs[i + 1]}`);
  }
  expect([met.length, new Set(met).size]).toEqual(list(2, () => (tones * (tones - 1)) / 2));
});

describe.each(SUITE_BACKENDS)('%s', (name) => {
  let engine;
  beforeAll(async () => (engine = await ENGINES[name]()));
  afterAll(() => engine?.backend.dispose?.());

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
      await withCandidate(engine, problem, options, async ({ advance, spectra }) => {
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
      await withCandidate(engine, problem, { budgetMode }, async ({ advance, spectra }) => {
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

  test('a candidate that has converged stays as it is, and so does one that is not selected', async () => {
    await withChunk(engine, randomProblem(3, { scenarios: 2 }), {}, async ({ chunk, fitted, ascend }) => {
      const one = fitted(1);
      const before = await chunk.read(one);
      chunk.select(Uint8Array.of(1, 0));
      await ascend(one, 40, { untested: 0, tolerance: 1e-3 });
      const after = await chunk.read(one);
      expect([...after.converged, after.rounds[0] > 1, after.rounds[0] < 40, after.rounds[1]]).toEqual([
        1,
        0,
        true,
        true,
        0,
      ]);
      expect(after.power.subarray(36)).toEqual(before.power.subarray(36));
      await ascend(one, 2);
      expect(await chunk.read(one)).toEqual(after);
    });
  });

  test('rounds give the same bits in one call or in several', async () => {
    const problem = { ...randomProblem(4, { tones: 21 }), maxBitsPerTone: 8 };
    const after = (calls) =>
      withCandidate(engine, problem, {}, async ({ advance, spectra }) => {
        for (const rounds of calls) await advance(rounds);
        return spectra();
      });
    expect(await after([1, 3, 2])).toEqual(await after([6]));
  });

  test('a ceiling holds powers down for its round', async () => {
    await withChunk(engine, randomProblem(5, { users: 1 }), {}, async ({ fitted, ascend, power }) => {
      const one = fitted(1e-4);
      await ascend(one, 1, { ceilings: [0.125] });
      expect(await power(one)).toEqual(list(12, () => 0.125));
    });
  });
});
