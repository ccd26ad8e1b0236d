import { setImmediate as turn } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { seededRandom } from '../../src/model/random.js';
import { dispatch } from '../../src/study/dispatch.js';

/** Four slots that take a millisecond a scenario by their own account, and finish in random order. */
function shufflingEngine(failingScenario = -1) {
  const random = seededRandom(1);
  return {
    slots: () => 4,
    rangeSeconds: 0.05,
    async solve({ first, count }) {
      while (random() < 0.8) await turn();
      if (first <= failingScenario && failingScenario < first + count) throw new Error('broken');
      return { csv: Array.from({ length: count }, (_, i) => first + i), spectra: [], seconds: count / 1000 };
    },
  };
}

const from = (first, length) => Array.from({ length }, (_, i) => first + i);

test('ranges arrive in order, each once, and grow to the time that suits the engine', async () => {
  const parts = [];
  await dispatch(shufflingEngine(), { first: 7, count: 1000 }, (part) => parts.push(part.csv));
  expect(parts.flat()).toEqual(from(7, 1000));
  expect(Math.max(...parts.map((part) => part.length))).toBeOneOf([50, 51]);
});

test('a failure leaves no gap in what has arrived', async () => {
  const seen = [];
  const run = dispatch(shufflingEngine(500), { first: 0, count: 1000 }, (part) => seen.push(...part.csv));
  await expect(run).rejects.toThrow('broken');
  expect(seen).toEqual(from(0, seen.length));
  expect(seen.length).toBeLessThanOrEqual(500);
});
