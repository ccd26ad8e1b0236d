import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { InputError, rateRegion } from '../../src/index.js';
import { parseRegion } from '../../src/regions/region-file.js';
import { list, randomProblem } from '../support/problems.js';

const CPU = { backend: 'simd', threads: 1, onWarning() {} };
const pointsOf = ({ points }) => points.map(({ bits }) => bits);
const near = (values) => values.map((value) => expect.closeTo(value, 3));

describe('rateRegion', () => {
  test('users that do not hear each other have one corner, and groups are summed', async () => {
    const gain = list(3, (n) => list(3, (m) => Number(n === m)));
    const problem = { gain, noise: 1, budget: [1, 3, 7], names: ['a', 'b', 'c'], symbolRateHz: 4000 };
    const region = await rateRegion(problem, { ...CPU, x: [2, 0], y: 1 });
    expect(region).toMatchObject({
      axes: [{ name: 'a + c', users: [0, 2] }, { name: 'b' }],
      symbolRateHz: 4000,
      flat: near([4, 2]),
    });
    expect(pointsOf(region.curves[0])).toEqual([near([4, 2])]);
  });

  test('the boundary falls from one user alone to the other, and encloses that of iwf', async () => {
    const problem = randomProblem(1, { tones: 48, users: 2, isSmooth: true, coupling: 0.002 });
    const progress = [];
    const options = { ...CPU, x: 0, y: 1, algorithms: ['fipdb', 'iwf'], onProgress: (each) => progress.push(each) };
    const [ours, iwf] = (await rateRegion(problem, options)).curves.map(pointsOf);
    expect(ours.length).toBeGreaterThan(15);
    expect(ours.slice(1).every(([x, y], i) => x > ours[i][0] && y < ours[i][1])).toBe(true);
    expect([ours[0][1] / iwf[0][1], ours.at(-1)[0] / iwf.at(-1)[0]]).toEqual([
      expect.closeTo(1, 2),
      expect.closeTo(1, 2),
    ]);
    for (const share of [0.2, 0.5, 0.8]) {
      const reach = (points) => Math.max(...points.map(([x, y]) => share * x + (1 - share) * y));
      expect(reach(ours)).toBeGreaterThan(0.999 * reach(iwf));
    }
    expect(progress.at(-1)).toEqual({ done: 66, total: 66 });
  });

  test("a third user's minimum rate shrinks the region", async () => {
    // It hears the first user alone, and for 2 bits at 1 W can bear 1/3 − 0.01 W from it.
    const problem = { gain: [[1, 0, 0], [0, 1, 0], [1, 0, 1]], noise: 0.01, budget: 1, minBits: [0, 0, 2] }; // prettier-ignore
    const [curve] = (await rateRegion(problem, { ...CPU, x: 0, y: 1, points: 3 })).curves;
    expect(pointsOf(curve).at(-1)[0]).toBeCloseTo(Math.log2(100 / 3), 2);
  });

  test.each([
    [{ x: 0, y: 0 }, /both axes/],
    [{ x: 0, y: 3 }, /from 0 to 2/],
    [{ x: [], y: 1 }, /names no user/],
    [{ x: 0 }, /names no user/],
    [{ x: 0, y: 1, points: 1 }, /points is 1/],
    [{ x: 0, y: 1, scenario: 1 }, /scenario is 1/],
    [{ x: 0, y: 1, algorithms: ['fipdb', 'best'] }, /"best"/],
  ])('refuses %j', async (options, message) => {
    const region = rateRegion(randomProblem(2), { ...CPU, ...options });
    await expect(region).rejects.toThrow(InputError);
    await expect(region).rejects.toThrow(message);
  });
});

describe('region files', () => {
  const stored = readFileSync(new URL('region-v1.json', import.meta.url), 'utf8');
  const changed = (members) => JSON.stringify({ ...JSON.parse(stored), ...members });

  test('version 1 is read', () => {
    const { axes, symbolRateHz, curves } = parseRegion(stored);
    expect([axes[1].users, symbolRateHz, curves.map(({ algorithm }) => algorithm)]).toEqual([
      [4, 5, 6],
      4000,
      ['fipdb', 'iwf'],
    ]);
  });

  test.each(['{"gain": [[1]]}', 'name: binder', '{"names": ["fipdb-region"]}'])('%s is not one', (text) => {
    expect(parseRegion(text)).toBeUndefined();
  });

  test.each([
    [changed({ version: 2 }), /Update fipdb/],
    [changed({ flat: [1] }), /"flat"/],
    [changed({ curves: [{ algorithm: 'fipdb', backend: 'simd', points: [{ bits: [1, 'x'] }] }] }), /"curves"/],
    [stored.slice(0, 200), /JSON/],
  ])('damage %# is refused', (text, message) => {
    expect(() => parseRegion(text)).toThrow(message);
  });
});
