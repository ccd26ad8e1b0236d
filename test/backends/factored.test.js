import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { createSolver } from '../../src/index.js';
import { SUITE_BACKENDS } from '../support/backends.js';
import { brokenPromises, factoredProblem, list, pick } from '../support/problems.js';

describe.each(SUITE_BACKENDS)('factored gains on %s', (backend) => {
  let solver;
  beforeAll(async () => void (solver = await createSolver({ backend, threads: 1, onWarning() {} })));
  afterAll(() => solver.dispose());

  async function expectAsDense({ factored, dense }, more = {}, options = {}) {
    const results = [];
    for (const problem of [factored, dense]) results.push(await solver.solve({ ...problem, ...more }, options));
    const [ours, expected] = results;
    ours.goalValue.forEach((value, b) => expect(value / expected.goalValue[b]).toBeCloseTo(1, 2));
    expect(ours.status).toEqual(expected.status);
    return ours;
  }

  test.each([
    { scenarios: 3, tones: 1, users: 4 },
    { scenarios: 2, tones: 12, users: 3, paths: 1 },
    { scenarios: 2, tones: 40, users: 9, paths: 81 },
    { scenarios: 2, tones: 70, users: 36, paths: 7, isSmooth: true, coupling: 1e-3 },
  ])('keep the promises of the gains written out: %o', async (shape) => {
    const problems = factoredProblem(1, shape);
    expect(brokenPromises(problems.dense, await expectAsDense(problems, {}, { effort: 'fast' }))).toEqual([]);
  });

  test.each([
    ['a cap', { maxBitsPerTone: 4 }, {}],
    ['whole bits', {}, { wholeBits: true }],
    ['vectoring', { vectoringGroup: [1, 1, 0], cancellationDb: 20 }, {}],
    ['exact budgets', { mask: Infinity }, { budgetMode: 'exact' }],
    ['max-min', {}, { goal: 'max-min', effort: 'fast' }],
    ['max-margin', { minBits: 20 }, { goal: 'max-margin', effort: 'fast' }],
    ['a rival', {}, { algorithm: 'dsb' }],
    ['a certificate', {}, { certify: 0.05 }],
  ])('serve %s', async (_, more, options) => {
    await expectAsDense(factoredProblem(2, { scenarios: 2, tones: 16, isSmooth: true, coupling: 1e-3 }), more, options);
  });

  test('give the same rates at any scale of the paths, the tones and the watts', async () => {
    const { factored } = factoredProblem(6, { tones: 24, users: 5, isSmooth: true, coupling: 1e-3 });
    const [[pathGain], [pathIndex], [coupling], [noise]] = ['pathGain', 'pathIndex', 'coupling', 'noise'].map(
      (name) => factored[name],
    );
    const [ofPath, ofTone] = [(p) => 10 ** (40 * p - 80), (k) => 10 ** (50 * (k % 3) - 50)];
    const scaled = {
      ...factored,
      pathGain: pathGain.map((row, k) => row.map((gain, p) => gain * ofPath(p) * ofTone(k))),
      coupling: coupling.map((row, n) => row.map((own, m) => own / ofPath(pathIndex[n][m]) / 1e30)),
      noise: noise.map((row, k) => row.map((watts) => watts * ofTone(k))),
      budget: factored.budget[0].map((watts) => 1e30 * watts),
      mask: factored.mask[0].map((row) => row.map((watts) => 1e30 * watts)),
    };
    expect((await solver.solve(scaled)).objective[0] / (await solver.solve(factored)).objective[0]).toBeCloseTo(1, 4);
  });

  test('broadcast, and have couplings of 1 by default', async () => {
    // Two cells, whose users each hear the whole of the other's transmitter on path 1.
    const factored = { pathGain: [[3, 1]], pathIndex: list(2, () => list(2, (n) => list(2, (m) => Number(n !== m)))) };
    const { bits } = await solver.solve({ ...factored, noise: 1, budget: 1 }, { algorithm: 'flat' });
    expect([...bits]).toEqual(Array(4).fill(expect.closeTo(Math.log2(1 + 3 / 2), 12)));
  });

  test.each([
    ['pathIndex', 5, /pathIndex\[1,2,0\] \(scenario, receiver, transmitter\) is 5\. .* from 0 to 4.* subtract 1/],
    ['pathIndex', -1, /pathIndex\[1,2,0\] .* is -1/],
    ['pathIndex', 0.5, /pathIndex\[1,2,0\] .* is 0.5/],
    ['pathIndex', 1e12, /pathIndex\[1,2,0\]/],
    ['pathIndex', NaN, /pathIndex\[1,2,0\] .* is NaN/],
    ['coupling', -30, /coupling\[1,2,0\] .* is -30\. It looks like dB/],
    ['pathGain', NaN, /pathGain\[1,2,0\] \(scenario, tone, path\) is NaN/],
  ])('name a %s of %d', async (name, value, message) => {
    const { factored } = factoredProblem(3, { scenarios: 3 });
    factored[name][1][2][0] = value;
    await expect(solver.solve(factored)).rejects.toThrow(message);
    const { status, objective } = await solver.solve(factored, { skipInvalid: true });
    expect(status[1]).toBe('invalid');
    expect(objective[2]).toBe((await solver.solve(pick(factored, [2]))).objective[0]);
  });

  test.each([
    [{ gain: [[1]] }, /both gain and path_gain/],
    [{ pathIndex: undefined }, /has path_gain but no path_index/],
    [{ pathGain: undefined }, /has path_index but no path_gain/],
    [{ coupling: [1, 1] }, /pathGain \[1,12,5\], pathIndex \[1,3,3\], coupling \[2\]/],
  ])('refuse %o', async (change, message) => {
    await expect(solver.solve({ ...factoredProblem(4).factored, ...change })).rejects.toThrow(message);
  });
});
