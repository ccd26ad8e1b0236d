import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { equalize } from '../../src/solve/baselines/equalize.js';
import { convexSearch } from '../../src/solve/baselines/fipdb-paper.js';
import { gridSearch } from '../../src/solve/baselines/ipdb.js';
import { toModel } from '../../src/solve/baselines/model.js';
import { listen, ToneView } from '../../src/solve/baselines/tone-view.js';
import { seededRandom } from '../../src/model/random.js';
import { objectiveOf, run, scenarioFrom } from '../support/baselines.js';

const finish = (steps) => [...steps];

/** Three users with one unit of power on each of two tones, and the objective after user 0 moves some to the first. */
function drawPair(seed) {
  const random = seededRandom(seed);
  const gain = { shape: [2, 3, 3], data: Array.from({ length: 18 }, (_, i) => ((i % 9) % 4 ? 0.1 : 1) * random()) };
  const model = toModel(scenarioFrom({ gain, noise: 0.05, budget: 2, weight: [0.5 + random(), random(), random()] }));
  const power = new Float64Array(6).fill(1);
  const interference = new Float64Array(6);
  finish(listen(model, power, interference));
  const views = [0, 1].map((k) => {
    const view = new ToneView(model, power, interference);
    view.open(k, 0);
    return view;
  });
  return { views, after: (move) => objectiveOf(model, Float64Array.of(1 + move, 1, 1, 1 - move, 1, 1)) };
}

describe('the line searches', () => {
  const moves = Array.from({ length: 401 }, (_, i) => i / 200 - 1);
  const forDrawnPairs = (check) =>
    fc.assert(
      fc.property(fc.nat(), (seed) => check(drawPair(seed))),
      { seed: 1, numRuns: 50 },
    );

  test('Algorithm 1 ends at a peak of the exact objective', () => {
    forDrawnPairs(({ views, after }) => {
      const move = convexSearch(...views, -1, 1);
      const nearby = moves.filter((other) => Math.abs(other - move) < 0.05);
      expect(after(move)).toBeGreaterThan(Math.max(...nearby.map(after)) - 1e-4);
    });
  });

  test('a fine grid finds what brute force finds, and a 10 dB grid moves by a power of ten', () => {
    forDrawnPairs(({ views, after }) => {
      expect(after(gridSearch(0.05)(...views, -1, 1))).toBeGreaterThan(Math.max(...moves.map(after)) - 1e-3);
      const decades = Math.log10(Math.abs(gridSearch(10)(...views, -1, 1)));
      expect(decades).toBeCloseTo(Math.round(decades), 9);
    });
  });
});

describe('equalization', () => {
  const equalized = (problem, spectrum) => {
    const power = Float64Array.from(spectrum);
    finish(equalize(toModel(scenarioFrom(problem)), power, 'exact'));
    return [...power];
  };
  const even = { gain: Array(8).fill([[1]]), noise: 0.01, budget: 8 };

  test('levels a spike and a dip, and keeps the budget', () => {
    for (const power of equalized(even, [0.8, 3.2, 0.8, 0.8, 0.8, 0, 0.8, 0.8])) expect(power).toBeCloseTo(1, 12);
  });

  test('leaves a band edge, and a dip that the channel calls for', () => {
    const edge = [2, 2, 2, 2, 0, 0, 0, 0];
    expect(equalized(even, edge)).toEqual(edge);
    const notch = [1, 1, 1, 0, 1, 1, 1, 2];
    expect(equalized({ ...even, noise: notch.map((power) => [power ? 0.01 : 100]) }, notch)).toEqual(notch);
  });

  test('frees a tone that two users hold the wrong way round, which the sweep alone cannot', async () => {
    const gain = Array.from({ length: 8 }, (_, k) => [
      [k < 4 ? 1 : 0.5, 5],
      [5, k < 4 ? 0.5 : 1],
    ]);
    const start = Float64Array.from([...'01000111'].flatMap((owner) => (owner === '0' ? [1, 0] : [0, 1])));
    const solveWith = (equalize) =>
      run(
        { gain, noise: 1e-3, budget: 4 },
        { algorithm: 'fipdb-paper', budgetMode: 'exact', start, equalize, tolerance: 0 },
      );
    expect((await solveWith(false)).power[2]).toBe(0);
    expect((await solveWith(true)).power[2]).toBeGreaterThan(0.5);
  });
});
