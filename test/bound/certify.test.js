import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { formatGap } from '../../src/solve/bound/verdict.js';
import { solve } from '../../src/index.js';
import { list, randomProblem } from '../support/problems.js';

const here = { backend: 'simd', threads: 1 };
const gapOf = ({ upperBound, goalValue }, b = 0) => upperBound[b] / goalValue[b] - 1;

/** Two links that hear each other as well as themselves. Together they get under 2 bits, and one alone log2(101). */
// prettier-ignore
const DUEL = { gain: [[1, 1], [1, 1]], noise: 0.01, budget: 1 };

describe('closed forms', () => {
  test('without crosstalk the bound is water-filling', async () => {
    // Floors of 1, 2 and 8 under 3 W fill to a level of 3.
    const { upperBound } = await solve(
      { gain: [[[1]], [[0.5]], [[0.125]]], noise: 1, budget: 3 },
      { ...here, certify: 1e-5 },
    );
    expect(upperBound[0] / Math.log2(3 * 1.5)).toBeGreaterThanOrEqual(1);
    expect(upperBound[0] / Math.log2(3 * 1.5)).toBeLessThan(1 + 1e-5);
  });

  test('better powers become the answer, even from an algorithm that finds none', async () => {
    const result = await solve(DUEL, { ...here, algorithm: 'flat', certify: 1e-4, onWarning() {} });
    expect(result.objective[0]).toBeCloseTo(Math.log2(101), 5);
    expect(gapOf(result)).toBeLessThan(1e-4);
  });

  test('max-min on one tone is the Perron point', async () => {
    const { upperBound } = await solve(DUEL, { ...here, goal: 'max-min', certify: 1e-4 });
    expect(upperBound[0]).toBeCloseTo(Math.log2(1 + 1 / 1.01), 6);
  });

  test('a scenario without any gain has a bound of 0, and an invalid one keeps its place', async () => {
    const gain = [[[[0]]], [[[NaN]]], [[[3]]]];
    const result = await solve({ gain, noise: 1, budget: 1 }, { ...here, certify: 1e-3, skipInvalid: true });
    expect([...result.upperBound]).toEqual([0, 0, expect.closeTo(2, 6)]);
    expect(result.status[1]).toBe('invalid');
    expect(result.faults).toHaveLength(1);
  });
});

describe('minimum rates', () => {
  // On 8 tones each link can have 4 to itself, at 1/4 W: 4·log2(26) = 18.8 bits. Alone it has 8·log2(13.5) = 30.
  const eight = { ...DUEL, gain: list(8, () => DUEL.gain) };

  test.each([
    [DUEL, 0.99, 0],
    [DUEL, 1, 1],
    [eight, 18.5, 0],
    [eight, 19, 1],
  ])('case %#: %j', async (problem, bits, isImpossible) => {
    const result = await solve({ ...problem, minBits: [bits, bits] }, { ...here, certify: 0.01 });
    expect([...result.targetsImpossible]).toEqual([isImpossible]);
    expect(result.status).toEqual([isImpossible ? 'targets-missed' : 'converged']);
    expect(result.upperBound[0]).toBeGreaterThanOrEqual(result.goalValue[0]);
  });

  test('a held user stays held, though the bound lets it rise', async () => {
    const problem = { ...DUEL, weight: [5, 1], minBits: [0.5, 0] };
    const { bits, upperBound } = await solve(problem, { ...here, minRateMode: 'hold', certify: 0.01 });
    expect(bits[0]).toBeCloseTo(0.5, 2);
    expect(upperBound[0]).toBeGreaterThanOrEqual(5 * Math.log2(101));
  });
});

describe('the work', () => {
  const hard = randomProblem(3, { tones: 8, users: 30, coupling: 0.3 });

  const options = { ...here, effort: 'fast', certify: 1e-4 };

  test('a problem that is too large ends at the limit of work, and more nodes prove more', async () => {
    const few = await solve(hard, { ...options, certifyNodes: 200 });
    const more = await solve(hard, { ...options, certifyNodes: 20_000 });
    expect(more.upperBound[0]).toBeLessThan(few.upperBound[0]);
    expect(gapOf(more)).toBeGreaterThan(1e-4);
  });

  test('progress tells of the gap and the work, and an abort keeps what was proved', async () => {
    // Progress is reported by the clock, so this one gains a second at every reading.
    let ms = performance.now();
    const clock = vi.spyOn(performance, 'now').mockImplementation(() => (ms += 1000));
    onTestFinished(() => clock.mockRestore());
    const heard = [];
    const controller = new AbortController();
    const onProgress = ({ bound }) => bound?.work > 0 && (heard.push(bound), controller.abort());
    const result = await solve(hard, { ...options, signal: controller.signal, onProgress });
    expect(gapOf(result)).toBeLessThanOrEqual(heard[0].gap * (1 + 1e-9));
    expect(heard.at(-1).work).toBeLessThan(1);
  });

  test('an answer of no whole bits does not keep one tone at work', async () => {
    const faint = { ...randomProblem(1, { tones: 1, users: 6, coupling: 1 }), gapDb: 60 };
    const { goalValue, upperBound } = await solve(faint, { ...here, wholeBits: true, certify: 0.01 });
    expect(goalValue[0]).toBe(0);
    expect(upperBound[0]).toBeLessThan(1);
  });

  test.each([
    ['the tones of one scenario', { tones: 72, users: 7, coupling: 0.1 }],
    ['a batch', { scenarios: 6, tones: 12, users: 7, coupling: 0.1 }],
    ['one tone of many users', { tones: 1, users: 24, coupling: 0.1 }, { certifyNodes: 60_000 }],
  ])('%s gives the same bits on any number of threads', async (_, shape, limit) => {
    const { solve: built } = await import('../../dist/index.js');
    const on = (threads) => built(randomProblem(5, shape), { backend: 'simd', certify: 0.01, threads, ...limit });
    const [one, two] = [await on(1), await on(2)];
    expect(two.upperBound).toEqual(one.upperBound);
    expect(two.power).toEqual(one.power);
  });
});

test.each([
  [{ certify: 5 }, /such as 0.005 for 0.5%/],
  [{ certify: 0.01, goal: 'proportional-fair' }, /Use weighted-sum or max-min/],
  [{ certifyNodes: 10 }, /Give certify too/],
])('%j is refused with the cure', async (options, cure) => {
  await expect(solve(DUEL, { ...here, ...options })).rejects.toThrow(cure);
});

test('a gap is rounded up, but not past the asked one that it meets', () => {
  expect([0.00201, 0.002, 0.000981, 1.234, 0].map((gap) => formatGap(gap))).toEqual([
    '0.21%',
    '0.2%',
    '0.099%',
    '130%',
    '0%',
  ]);
  expect(formatGap(0.00124, 0.00125)).toBe('0.125%');
});
