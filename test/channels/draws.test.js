import { expect, test } from 'vitest';
import { Couplings } from '../../src/dsl/channels/couplings.js';
import { Draws } from '../../src/dsl/channels/draws.js';
import { generator, list, sum } from '../support/problems.js';

const loops = (count) => list(count, (n) => ({ offsetM: 0, lengthM: 100 + n }));

function factorOf(couplings, n, m, draw) {
  const factors = new Float64Array(couplings.typical.length);
  couplings.factorsInto(n, draw, factors);
  return factors[m];
}

/** Gains [K,N,N] as factors with a path for each pair. */
function factored(gain, rest) {
  const users = gain[0].length;
  const pathIndex = list(users, (n) => list(users, (m) => n * users + m));
  const coupling = { shape: [users, users], data: new Float32Array(users * users).fill(1) };
  return { pathGain: gain.map((tone) => tone.flat()), pathIndex, coupling, budget: 1e9, ...rest };
}

test('with one disturber, the rate and the margin are those of the normal quantile', () => {
  // prettier-ignore
  const problem = factored([[[1, 1e-3], [1e-3, 1]]], { noise: 1e-15 });
  const draws = new Draws(problem, new Couplings(loops(2), 6, { draws: 1000, percentile: 10, seed: 1 }));
  const sinrDb = 30 - 1.2816 * 6;
  const judged = draws.judge(Float64Array.of(1, 1));
  expect(judged.bits[0]).toBeCloseTo(Math.log2(1 + 10 ** (sinrDb / 10)), 1);
  expect(draws.spareDb(judged, 1, 1)).toBeCloseTo(sinrDb, 1);
  expect(draws.shareReaching(judged.power, 0, Math.log2(1 + 1000))).toBeCloseTo(0.5, 2);
});

test.each([
  [1, 10, Infinity],
  [2, 0, 6],
  [3, 50, 3],
  [4, 100, 15],
])('seed %i: screening finds the bits at percentile %i of all draws, with a cap of %d', (seed, percentile, cap) => {
  const [tones, users, count, random] = [11, 6, 60, generator(seed)];
  const gain = list(tones, () => list(users, (n) => list(users, (m) => (n === m ? 1 : 10 ** (-1 - 4 * random())))));
  const power = Float64Array.from({ length: tones * users }, () => (random() < 0.3 ? 0 : random()));
  const couplings = new Couplings(loops(users), 8, { draws: count, percentile, seed });
  const draws = new Draws(factored(gain, { noise: 1e-4, maxBitsPerTone: cap }), couplings);
  const judged = draws.judge(power);
  const bitsUnder = (n, scaleOf) =>
    sum(
      gain.map((tone, k) => {
        const crosstalk = sum(tone[n].map((each, m) => (m === n ? 0 : scaleOf(m) * each * power[k * users + m])));
        return Math.min(cap, Math.log2(1 + power[k * users + n] / (1e-4 + crosstalk)));
      }),
    );
  const calibrated = draws.calibrated(judged).coupling.data;
  for (let n = 0; n < users; n++) {
    const all = list(count, (d) => bitsUnder(n, (m) => factorOf(couplings, n, m, d)));
    const wanted = all.sort((a, b) => a - b)[Math.min(count - 1, (percentile * count) / 100)];
    expect(judged.bits[n]).toBeCloseTo(wanted, 4);
    expect(bitsUnder(n, (m) => calibrated[n * users + m])).toBeCloseTo(wanted, 1);
  }
});

test("a pair's draws stay the same when another line joins", () => {
  const couplingsOf = (lines, n, m) => {
    const couplings = new Couplings(lines, 6, { draws: 20, percentile: 10, seed: 1 });
    return list(20, (d) => factorOf(couplings, n, m, d));
  };
  const before = couplingsOf(loops(3).slice(1), 0, 1);
  expect(couplingsOf(loops(3), 1, 2)).toEqual(before);
});
