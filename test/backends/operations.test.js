// What each operation of backend.ts is for, on every backend, in cases that can be worked out on paper.
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { SUITE_BACKENDS } from '../support/backends.js';
import { ENGINES, withChunk } from '../support/chunks.js';
import { list, randomProblem } from '../support/problems.js';

/** Users that do not hear each other, with these gains [K][N]. A unit of power is a watt, and so is the noise. */
const apart = (gains, more) => ({
  gain: gains.map((row) => row.map((own, n) => row.map((_, m) => (m === n ? own : 0)))),
  noise: 1,
  budget: gains.length,
  ...more,
});
const near = (values) => values.map((value) => expect.closeTo(value, 4));
const NO_ESCAPE = { shift: 0, silence: -1, raise: -1, isRanked: false, others: 1 };

describe.each(SUITE_BACKENDS)('%s', (name) => {
  let engine;
  beforeAll(async () => (engine = await ENGINES[name]()));
  afterAll(() => engine?.backend.dispose?.());
  const on = (problem, work, options) => withChunk(engine, problem, options, work);

  test('loading tells cables from fading, and notices a bad gain', async () => {
    const smoothness = (isSmooth) =>
      on(randomProblem(1, { tones: 96, isSmooth }), ({ chunk }) => chunk.smooth[0], { coarseTones: 16 });
    expect([await smoothness(true), await smoothness(false)]).toEqual([1, 0]);
    for (const bad of [NaN, -1, Infinity]) {
      for (const Gains of [Float32Array, Float64Array]) {
        const gain = { shape: [3, 3, 3], data: new Gains(27).fill(1).fill(bad, 25, 26) };
        expect(await on({ gain, noise: 1, budget: 1 }, ({ chunk }) => chunk.isSuspect)).toBe(true);
      }
    }
  });

  test('fit cuts to the mask, scales to the budget, and tops up the tones in use of an exact budget', async () => {
    const problem = apart([[1], [1], [1], [1]], { mask: [[3], [9], [9], [9]] });
    const fit = (given, budgetMode) => on(problem, ({ fitted, power }) => power(fitted(given)), { budgetMode });
    expect(await fit([9, 3, 2, 0])).toEqual(near([1.5, 1.5, 1, 0]));
    expect(await fit([1, 1, 0.5, 0])).toEqual(near([1, 1, 0.5, 0]));
    expect(await fit([1, 1, 0.5, 0], 'exact')).toEqual(near([1.6, 1.6, 0.8, 0]));
  });

  test('a ripple of 3 dB leaves tones alike far above the noise, but not near it', async () => {
    const gain = list(96, (k) => [[1 + (k % 2)]]);
    const smoothness = (noise) => on({ gain, noise, budget: 96 }, ({ chunk }) => chunk.smooth[0], { coarseTones: 16 });
    expect([await smoothness(1e-4), await smoothness(1)]).toEqual([1, 0]);
  });

  test('water-filling levels the noise', async () => {
    await on(apart([[1], [1 / 2], [1 / 8]]), async ({ chunk, fitted, power }) => {
      const filled = fitted(1);
      chunk.respond(filled, 'water-fill');
      expect(await power(filled)).toEqual(near([2, 1, 0]));
      const { nats, slope, spent, free } = await chunk.rates(filled);
      expect([nats[0], slope[0], spent[0], free[0]]).toEqual(near([Math.log(3 * 1.5), 2 / 3 + 1 / 3, 3, 2]));
    });
  });

  test('widening multiplies the gap of the selected scenarios, on levels that are in use and on new ones', async () => {
    const problem = { gain: list(2, () => list(6, () => [[4, 1], [1, 4]])), noise: 1, budget: 6 }; // prettier-ignore
    const widened = async ({ chunk, level, coarse, fitted }, isInUse) => {
      if (isInUse) fitted(1, coarse);
      chunk.select(Uint8Array.of(0, 1));
      chunk.widen(Float32Array.of(5, 2));
      chunk.select(Uint8Array.of(1, 1));
      const natsOn = async (own) =>
        [...(await chunk.rates(fitted(1, own))).nats].map((nats) => nats / own.tones.length);
      return [...(await natsOn(level)), ...(await natsOn(coarse))];
    };
    for (const isInUse of [true, false])
      expect(await on(problem, (tools) => widened(tools, isInUse), { coarseTones: 2 })).toEqual(
        near([3, 3, 2, 2, 3, 3, 2, 2].map(Math.log)),
      );
  });

  test('a price on power lowers the water to weight over price', async () => {
    await on(apart([[1], [1 / 2], [1 / 8]]), async ({ chunk, terms, fitted, ascend, power }) => {
      chunk.setTerms({ ...terms, price: Float32Array.of(0.4) });
      const one = fitted(1);
      await ascend(one, 6);
      expect(await power(one)).toEqual(near([1.5, 0.5, 0]));
    });
  });

  test('a step puts what an exact budget has beyond the cap on bits on the tone where it harms nobody', async () => {
    const tone = (harm) => [[1, 0], [harm, 0.1]]; // prettier-ignore
    const problem = { gain: [tone(0.01), tone(0)], noise: 1, budget: [4, 2], maxBitsPerTone: 1 };
    const spend = async ({ fitted, ascend, power }) => {
      const one = fitted(1);
      await ascend(one, 2);
      return (await power(one)).filter((_, i) => i % 2 === 0);
    };
    // The first user's unit of power is 2 W, and 1 W reaches the cap.
    expect(await on(problem, spend, { budgetMode: 'exact' })).toEqual(near([0.5, 1.5]));
  });

  test('recombining takes each tone from the candidate that does best on it', async () => {
    // Each tone suits one user, and the other drowns it.
    const gain = list(4, (k) => list(2, (n) => list(2, (m) => (n !== m ? 1000 : n === k % 2 ? 100 : 1))));
    await on({ gain, noise: 1, budget: 4 }, async ({ chunk, level, fitted, power }) => {
      const [others, one] = [chunk.create(level, 2), chunk.create(level, 1)];
      chunk.start(others, Float32Array.of(0.5, 0, 0.5, 0, 0.5, 0, 0.5, 0.5, 0, 0.5, 0, 0.5, 0, 0.5, 0.5, 0.5));
      chunk.fit(others);
      chunk.recombine(fitted([0.5, 0.5, 0.5, 0.5, 0.5, 0.5, 0, 0.25]), others, one);
      expect(await power(one)).toEqual([0.5, 0, 0, 0.5, 0.5, 0, 0, 0.25]);
    });
  });

  test("recombining charges a tone for the budget that it uses, at the budget's multiplier", async () => {
    // That is 1/2. At 0.48 the first tone would take 1.1 W, and at 0.52 the second 0.9 W.
    await on(apart([[1], [1]]), async ({ chunk, fitted, level, power }) => {
      const one = chunk.create(level, 1);
      chunk.recombine(fitted(1), fitted([1.1, 0.9]), one);
      expect(await power(one)).toEqual([1, 1]);
    });
  });

  test.each([
    [{ shift: 1 }, [1, 0, 0.75, 1, 0, 0.75]],
    [{ shift: -1 }, [0, 0.25, 1, 0, 0.25, 1]],
    [{ silence: 0 }, [0, 0, 0.75, 0, 0.25, 0]],
    [{ silence: 1 }, [1, 0, 0, 0, 0, 1]],
    [{ raise: 0, others: 0.5 }, [0.5, 1, 0.375, 0, 1, 0.5]],
    [{ raise: 1 }, [1, 1, 0.75, 1, 0.25, 1]],
    [{ raise: 0, others: 0.5, first: 1, stride: 2 }, [1, 0, 0.75, 0, 2, 0.5]],
  ])('the escape %j', async (escape, expected) => {
    await on(apart(list(2, () => [1, 1, 1])), async ({ chunk, level, fitted, power }) => {
      const one = chunk.create(level, 1);
      chunk.escape(fitted([1, 0, 0.75, 0, 0.25, 1]), one, [{ ...NO_ESCAPE, ...escape }]);
      expect(await power(one)).toEqual(expected);
    });
  });

  test('leaps switch users on in the order of their gains, and off when that gains', async () => {
    const gain = [[40, 0.2, 0.2], [0.1, 30, 0], [2, 0, 20]]; // prettier-ignore
    const after = (count, from) =>
      on({ gain, noise: 1, budget: 1, weight: [1, 1, 1] }, ({ chunk, fitted, power }) => {
        const one = fitted(from);
        chunk.leap(one, 'switch', count);
        return power(one);
      });
    expect([await after(1, 0), await after(2, 0), await after(9, 0)]).toEqual([[1, 0, 0], [1, 1, 0], [1, 1, 1]]); // prettier-ignore
    gain[2][0] = gain[1][0] = 100;
    expect(await after(9, 1)).toEqual([0, 1, 1]);
  });

  test.each([
    ['up, and the victim follows', [0.4, 0.1]],
    ['down', [1, 1]],
  ])('a disturber leaps to where its victim just reaches the cap: %s', async (_, from) => {
    // Two bits take three times the 0.1 + s/3 that the first user hears, which is its budget at s = 0.7.
    const problem = { gain: [[1, 1 / 3], [0, 1]], noise: [0.1, 1], budget: 1, weight: [9, 1], maxBitsPerTone: 2 }; // prettier-ignore
    await on(problem, async ({ chunk, fitted, power }) => {
      const one = fitted(from);
      chunk.leap(one, 'kink', 1);
      expect(await power(one)).toEqual(near([1, 0.7]));
    });
  });

  test('amplifying stops at the first budget or mask, and leaves powers that have a price', async () => {
    const amplified = (more, price = 0) =>
      on(apart(list(2, () => [1, 1]), more), ({ chunk, terms, fitted, power }) => {
        chunk.setTerms({ ...terms, price: terms.price.fill(price) });
        const one = fitted([0.3, 0.1, 0.2, 0]);
        chunk.amplify(one);
        return power(one);
      }); // prettier-ignore
    expect(await amplified()).toEqual(near([1.2, 0.4, 0.8, 0]));
    expect(await amplified({ mask: [[9, 0.2], [9, 9]] })).toEqual(near([0.6, 0.2, 0.4, 0])); // prettier-ignore
    expect(await amplified({}, 0.1)).toEqual(near([0.3, 0.1, 0.2, 0]));
  });

  test('a scenario is contested by what the best user of each tone would have alone, at N times the flat level', async () => {
    // The third user sends alone, for ln 16 nats at its mask. At 3 W the second would have ln 16, or ln 256.
    const tone = (own) => [[1, 1, 1], [1, own, 1], [1, 1, 15]]; // prettier-ignore
    const problem = { gain: [5, 85].map((own) => list(4, () => tone(own))), noise: 1, budget: 4, mask: [9, 9, 1] };
    const left = (share) =>
      on(problem, async ({ chunk, fitted }) => {
        const one = fitted(list(24, (i) => Number(i % 3 === 2)));
        chunk.selectContested(one, share);
        const isAnyLeft = await chunk.isAnySelected();
        chunk.start(one, new Float32Array(12));
        chunk.fit(one);
        return [isAnyLeft, ...(await chunk.objectives(one)).map(Math.sign)];
      });
    expect([await left(0.99), await left(1.99), await left(2.01)]).toEqual([[true, 0, 0], [true, 1, 0], [false, 1, 1]]); // prettier-ignore
  });

  // Alone, the users would have ln 2, ln 9, 2 ln 5 and ln 9 nats.
  test.each([2, 1, 3, 0, 2].map((user, turn) => [turn, user]))('ranked turn %d raises user %d', async (raise, user) => {
    await on({ ...apart([[1, 8, 4, 8]]), weight: [1, 1, 2, 1] }, async ({ chunk, level, fitted, power }) => {
      const one = chunk.create(level, 1);
      chunk.escape(fitted(0), one, [{ ...NO_ESCAPE, raise, isRanked: true }]);
      expect(await power(one)).toEqual(list(4, (n) => Number(n === user)));
    });
  });

  test.each([
    [1, [0.25, 0.5, 1]],
    [100, [0.25, 0.25, 1]],
  ])(
    'refining copies each coarse tone to its neighbours, unless its noise is %i times theirs',
    async (factor, taken) => {
      const problem = apart(
        list(9, () => [1]),
        { noise: list(9, (k) => [k === 4 ? factor : 1]) },
      );
      const refined = ({ chunk, level, coarse, fitted, power }) => {
        const fine = chunk.create(level, 1);
        chunk.refine(fitted([0.25, 0.5, 1], coarse), fine);
        return power(fine);
      };
      expect(await on(problem, refined, { coarseTones: 3 })).toEqual(taken.flatMap((own) => [own, own, own]));
    },
  );

  test('keeping the best takes the highest only if it is higher, and retires a scenario that gains too little', async () => {
    await on({ gain: list(3, () => [[[1]]]), noise: 1, budget: 1 }, async ({ chunk, level, fitted, power }) => {
      const [best, others] = [fitted([0.25, 0.746, 1]), chunk.create(level, 3)];
      chunk.start(others, Float32Array.of(0.5, 0.75, 0.125));
      chunk.fit(others);
      chunk.keepBest(others, best, 0.01);
      expect(await power(best)).toEqual([0.75, 0.75, 1]);
      chunk.write(best, new Float32Array(3));
      expect(await power(best)).toEqual([0, 0.75, 1]);
    });
  });
});
