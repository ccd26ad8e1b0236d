import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { withPlanningFlags } from '../../src/cli/planning-flags.js';
import { fipdb, scratchFolder } from '../support/cli.js';
import { list } from '../support/problems.js';

const gain = list(2, () => list(4, (n) => list(4, (m) => (n === m ? 1 : 0.1))));
const bare = { gain, noise: 1, budget: [2, 4, 6, 8] };
const named = { ...bare, names: ['CO 1', 'CO 2', 'RT, north', '0'], symbolRateHz: 4000, minBits: [0, 0, 0, 9] };

describe('planning flags', () => {
  test.each([
    [bare, ['3'], [3, 3, 3, 3]],
    [bare, ['1,2,0,4'], [1, 2, 0, 4]],
    [bare, ['1-2=5', '2,3=6,7'], [0, 5, 6, 7]],
    [named, ['co=2Mbit/s'], [500, 500, 0, 9]],
    [named, ['RT, north = 250 bits', '0=0'], [0, 0, 250, 0]],
    [named, ['400 kbps'], [100, 100, 100, 100]],
  ])('--min-rate, case %#', async (problem, minRate, bits) => {
    expect(Array.from((await withPlanningFlags(problem, { minRate })).minBits.data)).toEqual(bits);
  });

  test('--fixed keeps a flat spectrum on the open tones', async () => {
    const mask = [[9, 0, 9, 1], [9, 9, 9, 9]]; // prettier-ignore
    const problem = await withPlanningFlags({ ...bare, mask }, { fixed: ['0-1', '3'] });
    expect(Array.from(problem.mask.data)).toEqual([1, 0, 9, 1, 1, 4, 9, 4]);
    expect(Array.from(problem.fixed.data)).toEqual([1, 1, 0, 1]);
  });

  test('--vectoring and --max-bits', async () => {
    const flags = { vectoring: ['0,2', '1'], cancellation: '30 dB', maxBits: 'off' };
    const expected = { vectoringGroup: [1, 2, 1, 0], cancellationDb: 30, maxBitsPerTone: Infinity };
    expect(await withPlanningFlags({ ...bare, maxBitsPerTone: 15 }, flags)).toMatchObject(expected);
  });

  test.each([
    [bare, { minRate: ['2Mbit/s'] }, /--min-rate.*--symbol-rate/],
    [named, { minRate: ['2'] }, /no unit/],
    [bare, { minRate: ['1,5'] }, /2 rates/],
    [bare, { minRate: ['-1'] }, /0 or more/],
    [named, { fixed: ['CO 3'] }, /--fixed: There is no user "CO 3".*CO 1, CO 2/],
    [bare, { fixed: ['2-4'] }, /from 0 to 3/],
    [bare, { maxBits: '0' }, /--max-bits/],
    [bare, { vectoring: ['all'] }, /--cancellation/],
    [bare, { cancellation: '30' }, /--vectoring/],
    [bare, { vectoring: ['0-1', '1-2'], cancellation: '30' }, /two groups/],
  ])('mistake %# is named', async (problem, flags, message) => {
    await expect(withPlanningFlags(problem, flags)).rejects.toThrow(message);
  });
});

describe('the command', () => {
  const BINDER = ['examples/seven-lines.yaml', '--effort', 'fast'];

  test('solve reports a missed target, and still exits with 0', () => {
    const run = fipdb(['solve', ...BINDER, '--min-rate', 'CO 1=50Mbit/s', '--json']);
    const { status, shortfall, bits } = JSON.parse(run.stdout);
    expect([run.status, status, shortfall[0][0]]).toEqual([0, ['targets-missed'], 12500 - bits[0][0]]);
  });

  test('region writes its file, and warns of users that it silences', () => {
    const file = join(scratchFolder(), 'region.json');
    const run = fipdb(['region', ...BINDER, '-x', 'CO', '-y', 'RT2', '--points', '5', '-o', file]);
    expect(run.stdout).toMatch(/^x: +CO 1 \+ CO 2\n/);
    expect(run.stderr).toContain('go silent: 2 of 7');
    const axes = [{ users: [0, 1] }, { users: [4, 5, 6] }];
    expect(JSON.parse(readFileSync(file, 'utf8'))).toMatchObject({ format: 'fipdb-region', version: 1, axes });
  });

  test('region needs a user for each axis', () => {
    const run = fipdb(['region', ...BINDER, '-x', 'all']);
    expect([run.status, run.stderr]).toEqual([2, expect.stringContaining('both axes')]);
  });
});
