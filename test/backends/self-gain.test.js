import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { createSolver } from '../../src/index.js';
import { SUITE_BACKENDS } from '../support/backends.js';
import { list, sum } from '../support/problems.js';

/** Each user's bits under powers [K][N]. */
function bitsOf({ gain, selfGain, noise }, power, carried = (bits) => bits) {
  const onTone = (k, n) => {
    const heard = sum(power[k].map((watts, m) => watts * (m === n ? selfGain[k][n] : gain[k][n][m])));
    return carried(Math.log2(1 + (gain[k][n][n] * power[k][n]) / (noise + heard)));
  };
  return power[0].map((_, n) => sum(power.map((_, k) => onTone(k, n))));
}

const spectra = ({ tones, users, power }) => list(tones, (k) => list(users, (n) => power[k * users + n]));
const GRID = list(401, (i) => i / 400);

// prettier-ignore
const TWO_LINKS = { gain: [[[10, 1], [2, 8]]], selfGain: [[3, 0.5]], noise: 0.05, budget: 1 };
const TWO_TONES = { gain: [[[100]], [[5]]], selfGain: [[20], [0.01]], noise: 1, budget: 2 };

describe.each(SUITE_BACKENDS)('self-interference on %s', (backend) => {
  let solver;
  beforeAll(async () => void (solver = await createSolver({ backend, threads: 1 })));
  afterAll(() => solver.dispose());

  test('a user that mostly hears itself leaves room for the other', async () => {
    const best = Math.max(
      ...GRID.flatMap((x) =>
        [
          [x, 1],
          [1, x],
        ].map((power) => sum(bitsOf(TWO_LINKS, [power]))),
      ),
    );
    const result = await solver.solve(TWO_LINKS);
    expect(result.objective[0]).toBeGreaterThan(0.9999 * best);
    expect(result.objective[0]).toBeCloseTo(sum(bitsOf(TWO_LINKS, spectra(result))), 10);
  });

  test.each(['fipdb', 'dsb', 'scale', 'wmmse'])('%s moves power off a tone that it saturates', async (algorithm) => {
    const best = Math.max(...GRID.map((x) => bitsOf(TWO_TONES, [[2 * x], [2 - 2 * x]])[0]));
    expect((await solver.solve(TWO_TONES, { algorithm })).objective[0]).toBeGreaterThan(0.9995 * best);
  });

  test('the cap takes just the power that it needs', async () => {
    // 100 p / (1 + 20 p) = 3
    const { power, bits } = await solver.solve({ gain: [[100]], selfGain: 20, noise: 1, budget: 2, maxBitsPerTone: 2 });
    expect([power[0], bits[0]]).toEqual([expect.closeTo(3 / 40, 6), expect.closeTo(2, 5)]);
  });

  test('whole bits stop where no power gives another', async () => {
    // The first tone cannot reach 3 bits. With 0.075 W it has 2, and 1.42 W give the second 3.
    const result = await solver.solve(TWO_TONES, { wholeBits: true });
    expect([result.bits[0], ...bitsOf(TWO_TONES, spectra(result), (bits) => Math.floor(bits + 1e-9))]).toEqual([5, 5]);
  });

  test('a bad value is named, and an algorithm without it is refused', async () => {
    await expect(solver.solve({ ...TWO_TONES, selfGain: [[1], [-3]] })).rejects.toThrow(/selfGain\[0,1,0\] .* is -3/);
    await expect(solver.solve(TWO_TONES, { algorithm: 'ipdb' })).rejects.toThrow(/no self-interference. Use fipdb/);
  });
});
