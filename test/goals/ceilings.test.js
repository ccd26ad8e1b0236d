// Ceilings on rates, against optima that can be worked out by hand.
import { afterAll, describe, expect, test } from 'vitest';
import { createSolver } from '../../src/index.js';
import { isFeasible, loadingOf, perUser } from '../support/planning.js';
import { list, randomProblem } from '../support/problems.js';

const solvers = {
  simd: await createSolver({ backend: 'simd', threads: 1 }),
  reference: await createSolver({ backend: 'reference', threads: 1 }),
};
const solver = solvers.simd;
afterAll(() => Promise.all(Object.values(solvers).map((each) => each.dispose())));

/** Each of 16 tones is of use to one user only: 10 bits to the first, or 6 to the second. The first stops at 40. */
const CONTESTED = {
  gain: list(16, () => [[1023, 1e6], [1e6, 63]]), // prettier-ignore
  noise: 1,
  mask: 1,
  budget: 16,
  ceilingBits: [40, Infinity],
};
const OPTIMUM = [40, 12 * 6];

describe('a user at its ceiling leaves the other tones to its neighbour', () => {
  test.each([
    ['simd', {}],
    ['reference', {}],
    ['simd', { effort: 'fast' }],
    ['simd', { wholeBits: true }],
    ['simd', { goal: 'proportional-fair' }],
  ])('on %s with %j', async (backend, options) => {
    const { bits, status } = await solvers[backend].solve(CONTESTED, options);
    expect([[...bits], status]).toEqual([OPTIMUM.map((own) => expect.closeTo(own, 1)), ['converged']]);
  });

  test('which a certificate proves', async () => {
    const { upperBound } = await solver.solve(CONTESTED, { certify: 0.01 });
    expect(upperBound[0]).toBeGreaterThanOrEqual(112);
    expect(upperBound[0]).toBeLessThanOrEqual(1.01 * 112);
  });

  test('even if its minimum is higher, and so is missed', async () => {
    const { bits, shortfall, status } = await solver.solve({ ...CONTESTED, minBits: [100, 0] });
    expect([bits[0], shortfall[0], status]).toEqual([expect.closeTo(40, 1), expect.closeTo(60, 1), ['targets-missed']]);
    expect(bits[1]).toBeGreaterThanOrEqual(11 * 6 - 0.1);
  });
});

describe('rates are those of the powers, cut to the ceilings', async () => {
  const free = randomProblem(5, { tones: 24, users: 4, coupling: 0.01 });
  const flat = await solver.solve(free, { algorithm: 'flat' });
  const ceilingBits = [flat.bits[0] / 2, flat.bits[1] / 4, 10 * flat.bits[2], Infinity];

  test.each([
    { algorithm: 'flat' },
    { algorithm: 'back-off' },
    { algorithm: 'iwf' },
    { algorithm: 'dsb' },
    { algorithm: 'ipdb' },
    { algorithm: 'fipdb' },
    { algorithm: 'fipdb', deadlineMs: 0 },
    { algorithm: 'fipdb', goal: 'max-min' },
  ])('with %j', async (options) => {
    const { power, bits } = await solver.solve({ ...free, ceilingBits }, options);
    const carried = perUser(loadingOf(free, power));
    expect(isFeasible(free, power)).toBe(true);
    expect([...bits]).toEqual(carried.map((own, n) => expect.closeTo(Math.min(own, ceilingBits[n]), 6)));
    const isTrimmed = options.algorithm !== 'flat' && options.algorithm !== 'back-off';
    expect(carried.every((own, n) => own <= 1.02 * ceilingBits[n])).toBe(isTrimmed);
  });
});

test('the margin of a minimum above its ceiling is that of the ceiling', async () => {
  // An SINR of 3,000 carries 2 bits with 30 dB to spare.
  const lone = { gain: [[[3000]], [[0]]], noise: 1, budget: 1, ceilingBits: 2, minBits: 5 };
  const { goalValue, status } = await solver.solve(lone, { goal: 'max-margin' });
  expect([goalValue[0], status[0]]).toEqual([expect.closeTo(30, 2), 'targets-missed']);
});

test('a ceiling of 0 is refused with the cure', async () => {
  await expect(solver.solve({ ...CONTESTED, ceilingBits: [40, 0] })).rejects.toThrow(/ceilingBits\[0,1\].* is 0.*Inf/);
});
