import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { parseBinder } from '../../src/dsl/channels/binder-file.js';
import { binderProblem } from '../../src/dsl/channels/binder.js';
import { readResult } from '../../src/formats/node/read-result.js';
import { writeResult } from '../../src/formats/node/result-file.js';
import { solve } from '../../src/index.js';
import { scratchFolder } from '../support/cli.js';

const FLAT = { algorithm: 'flat', backend: 'reference' };
// Without crosstalk and with a watt each, these users have ratios of 15, 3 and 0, and so 4, 2 and 0 bits.
const APART = {
  gain: [
    [15, 0, 0],
    [0, 3, 0],
    [0, 0, 0],
  ],
  noise: 1,
  budget: 1,
  weight: [3, 1, 1],
  minBits: [2, 1, 0],
};

describe("a goal's value", () => {
  test.each([
    ['weighted-sum', 14],
    ['max-min', 2],
    ['proportional-fair', (4 ** 3 * 2) ** (1 / 4)],
    ['least-power', 3],
    ['max-margin', 10 * Math.log10(3)],
  ])('of %s leaves out an unplugged user', async (goal, value) => {
    const { goalValue, objective } = await solve(APART, { ...FLAT, goal });
    expect(goalValue[0]).toBeCloseTo(value, 9);
    expect(objective[0]).toBeCloseTo(14, 9);
  });

  test('counts the margin of whole bits', async () => {
    const problem = { ...APART, minBits: [2.5, 0, 0] };
    const { goalValue } = await solve(problem, { ...FLAT, goal: 'max-margin', wholeBits: true, budgetMode: 'exact' });
    expect(goalValue[0]).toBeCloseTo(10 * Math.log10(15 / 7), 6);
  });

  test.each(['npz', 'mat', 'csv', 'json'])('is stored in a .%s', async (extension) => {
    const result = await solve(APART, { ...FLAT, goal: 'max-min' });
    const path = join(scratchFolder(), `result.${extension}`);
    await writeResult(path, result);
    expect((await readResult(path)).goalValue).toEqual(result.goalValue);
  });

  test.each(['least-power', 'max-margin'])('%s is refused without minimum rates', async (goal) => {
    const options = { ...FLAT, goal, skipInvalid: true };
    await expect(solve({ ...APART, minBits: 0 }, options)).rejects.toThrow(/needs minimum rates.*--min-rate/);
  });
});

describe('a shared budget', () => {
  const SHARED = { ...APART, budget: undefined, budgetGroup: [1, 1, 2], groupBudget: [3, 5] };

  test.each(['simd', 'reference'])('is split evenly at the start, on %s', async (backend) => {
    expect([...(await solve(SHARED, { deadlineMs: 0, backend })).power]).toEqual([1.5, 1.5, 5]);
    const withFixed = { ...SHARED, fixed: [1, 0, 0], mask: [1, 9, 9], budget: [9, 9, 4] };
    expect([...(await solve(withFixed, { deadlineMs: 0, backend })).power]).toEqual([1, 2, 4]);
  });

  test('holds for a start that breaks it', async () => {
    const { power } = await solve(SHARED, { start: [3, 1, 0], deadlineMs: 0, minRateMode: 'floor' });
    expect([...power]).toEqual([2.25, 0.75, 0]);
  });

  test.each([
    [{ budgetGroup: [1, 3, 0] }, /budgetGroup\[0,1\].* is 3.*from 1 to 2/],
    [{ budgetGroup: [1, 1, 0] }, /budget\[0,2\].*a group or a limit/],
    [{ budgetGroup: undefined }, /no budget_group/],
    [{ groupBudget: [3, -5] }, /group 2\) is -5.*dBm/],
    [{ fixed: [1, 0, 0], mask: 4 }, /its fixed users send 4 W/],
  ])('is refused with %j', async (change, message) => {
    await expect(solve({ ...SHARED, ...change }, FLAT)).rejects.toThrow(message);
  });

  test('comes from a binder, as does the meaning of minimum rates', async () => {
    const lines = '[{length: 1 km}, {count: 2, length: 2 km, budget-group: north}]';
    const text = `profile: adsl\nmin-rate-mode: floor\ngroup-budget: {north: 100 mW}\nlines: ${lines}`;
    const problem = binderProblem(parseBinder(text));
    expect(problem).toMatchObject({ budgetGroup: [0, 1, 1], groupBudget: [expect.closeTo(0.1, 12)] });
    expect((await solve(problem, FLAT)).settings.minRateMode).toBe('floor');
    expect(() => parseBinder(text.replace('{north', '{south'))).toThrow(/line 4.*budget-group.*group-budget/);
  });
});
