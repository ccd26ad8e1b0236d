import { describe, expect, test } from 'vitest';
import { checkBaseline } from '../../src/solve/baselines/index.js';
import { InputError } from '../../src/model/errors.js';
import { resolveSettings } from '../../src/model/settings.js';
import { shapeProblem } from '../../src/model/shape.js';
import { OPTIMISERS, run } from '../support/baselines.js';

const repeat = (count, value) => Array(count).fill(value);

function expectClose(values, expected, within) {
  expect(values).toHaveLength(expected.length);
  expected.forEach((value, i) => expect(Math.abs(values[i] - value), `entry ${i}`).toBeLessThanOrEqual(within));
}

describe.each(['iwf', ...OPTIMISERS])('%s', (algorithm) => {
  const alone = {
    gain: repeat(5, [[1]]),
    noise: [[1], [2], [3], [9], [1]],
    budget: 7,
    mask: [[9], [9], [9], [9], [1]],
  };

  test.each(['at-most', 'exact'])('water-fills a single user with %s budgets', async (budgetMode) => {
    // The water stands at 4, and the last tone stops at its mask.
    const { power, objective, status } = await run(alone, { algorithm, budgetMode });
    expectClose(power, [3, 2, 1, 0, 1], 0.1);
    expect(objective).toBeCloseTo(Math.log2(4 * 2 * (4 / 3) * 2), 2);
    expect(status).toBe('converged');
  });

  test('gives the same rate at any scale of gains and powers', async () => {
    const crossed = (g, p) => ({
      gain: [0.1, 0.2, 0.05].map((cross) => [
        [g, cross * g],
        [0.1 * g, 2 * g],
      ]),
      noise: 0.1 * g * p,
      budget: p,
    });
    const { objective } = await run(crossed(1, 1), { algorithm });
    expect((await run(crossed(1e-150, 1e-100), { algorithm })).objective).toBeCloseTo(objective, 3);
    expect((await run(crossed(1e60, 1e120), { algorithm })).objective).toBeCloseTo(objective, 3);
  });

  test('avoids the tone on which a fixed user is loud, and leaves that user at its mask', async () => {
    const gain = repeat(2, repeat(2, [1, 1]));
    const mask = [
      [Infinity, 50],
      [Infinity, 0],
    ];
    const { power } = await run({ gain, noise: 1, budget: 3, mask, fixed: [0, 1] }, { algorithm });
    expectClose(power, [0, 50, 3, 0], 0.01);
  });
});

describe.each(OPTIMISERS)('%s', (algorithm) => {
  const jammed = { gain: repeat(2, [1, 1]), noise: 1, budget: 3, weight: [1, 0] };

  test('silences a user of zero weight, unless its budget is exact', async () => {
    expect((await run(jammed, { algorithm })).objective).toBeCloseTo(Math.log2(1 + 3), 3);
    expect((await run(jammed, { algorithm, budgetMode: 'exact' })).objective).toBeCloseTo(Math.log2(1 + 3 / 4), 9);
  });

  test('spends an exact budget where it does no harm', async () => {
    const harmless = [
      [1, 0],
      [0, 0],
    ];
    const problem = { ...jammed, gain: [jammed.gain, harmless] };
    const { objective } = await run(problem, { algorithm, budgetMode: 'exact' });
    expect(objective).toBeCloseTo(2 * Math.log2(1 + 1.5), 3);
  });

  test('stops at maxRounds, and sooner with a loose tolerance', async () => {
    const problem = { ...jammed, gain: [1, 2, 3].map((g) => repeat(2, [g, 0.1])), weight: 1 };
    expect(await run(problem, { algorithm, maxRounds: 1, tolerance: 0 })).toMatchObject({ rounds: 1 });
    expect(await run(problem, { algorithm, maxRounds: 0 })).toMatchObject({ rounds: 0, status: 'round-limit' });
    const loose = await run(problem, { algorithm, tolerance: 10 });
    expect(loose.status).toBe('converged');
    expect(loose.rounds).toBeLessThan((await run(problem, { algorithm })).rounds);
  });
});

test('flat shares the budget equally and is cut by the mask', async () => {
  const { power } = await run(
    { gain: repeat(3, [[1]]), noise: 1, budget: 6, mask: [[9], [1], [9]] },
    { algorithm: 'flat' },
  );
  expect([...power]).toEqual([2, 1, 2]);
});

test('iwf reaches the Nash equilibrium of two mirrored users', async () => {
  // With x on its quiet tone and the other's 4 − x there too, level water means 1 + x + (4 − x)/2 = 2 + (4 − x) + x/2.
  const gain = repeat(2, [
    [1, 0.5],
    [0.5, 1],
  ]);
  const noise = [
    [1, 2],
    [2, 1],
  ];
  expectClose((await run({ gain, noise, budget: 4 }, { algorithm: 'iwf' })).power, [3, 1, 1, 3], 1e-3);
});

test.each(['iwf', ...OPTIMISERS])('%s moves power above the cap to another tone', async (algorithm) => {
  // Two bits need three times the noise.
  const capped = { gain: repeat(2, [[1]]), noise: [[1], [10]], budget: 9, maxBitsPerTone: 2 };
  expectClose((await run(capped, { algorithm })).power, [3, 6], 0.05);
});

describe('osb', () => {
  const rivals = { gain: repeat(20, repeat(2, [1, 1])), noise: 1, budget: 630 };

  test('splits the band between identical users, which local methods never leave', async () => {
    expect((await run(rivals, { algorithm: 'osb' })).objective).toBeCloseTo(20 * Math.log2(1 + 63), 1);
    expect((await run(rivals, { algorithm: 'dsb' })).objective).toBeLessThan(40);
  });

  test('gives a user of zero weight just the tones that its minimum rate needs', async () => {
    // Four tones carry at most 29.2 bits, and five carry 34.9.
    const { bits } = await run({ ...rivals, weight: [0, 1], minBits: [33, 0] }, { algorithm: 'osb' });
    expect(bits[0]).toBeGreaterThanOrEqual(33);
    expect(bits[1] / (15 * Math.log2(1 + 630 / 15))).toBeGreaterThan(0.99);
  });

  test('comes as near as it can to a minimum rate that is out of reach', async () => {
    const { bits } = await run({ ...rivals, minBits: [1000, 0] }, { algorithm: 'osb' });
    expect(bits[0]).toBeCloseTo(20 * Math.log2(1 + 31.5), 1);
  });
});

describe('checkBaseline', () => {
  const check = (users, options) => () =>
    checkBaseline(
      shapeProblem({ gain: repeat(users, repeat(users, 1)), noise: 1, budget: 1 }),
      resolveSettings(options),
    );

  test('refuses osb for five users, saying why', () => {
    expect(check(4, { algorithm: 'osb' })).not.toThrow();
    expect(check(5, { algorithm: 'osb' })).toThrow(InputError);
    expect(check(5, { algorithm: 'osb' })).toThrow(/up to 4 users.*has 5.*exponentially/);
  });

  test('refuses max-min for a rival that maximises the weighted sum', () => {
    expect(check(2, { algorithm: 'iwf', goal: 'max-min' })).not.toThrow();
    expect(check(2, { algorithm: 'dsb', goal: 'max-min' })).toThrow(/dsb cannot pursue the goal max-min/);
  });
});
