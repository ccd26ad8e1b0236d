import { describe, expect, test, vi } from 'vitest';
import { REGISTRY } from '../../src/backends/registry.ts';
import { binderProblem, parseBinder, solve } from '../../src/index.ts';
import { resolveSettings } from '../../src/model/settings.ts';
import { solveTogether } from '../../src/solve/together.ts';

const problemOf = (keys) =>
  binderProblem(
    ['3 km', '4 km'].map((length) =>
      parseBinder(`{ version: 2, profile: adsl, tones: 33-64, dpbo: on, ${keys} lines: [
        { length: ${length}, min-rate: 300 kbit/s }, { count: 2, offset: 2 km, length: 1 km, min-rate: 500 kbit/s }] }`),
    ),
  );

const answerOf = ({ power, bits, goalValue, shortfall, rounds, status }) =>
  [power, bits, goalValue, shortfall, rounds, status].map((values) => [...values]);

describe.each(['simd', 'reference'])('on %s, algorithms that share a chunk', (backend) => {
  test.each([
    ['', { goal: 'weighted-sum' }],
    ['', { goal: 'max-margin' }],
    ['back-off-binds: false,', { goal: 'weighted-sum', wholeBits: true }],
  ])('load it once, and find what they find alone, with %j and %j', async (keys, options) => {
    const problem = problemOf(keys);
    const rivals = ['dsb', 'back-off', 'iwf', 'flat'].map((algorithm) => ({ algorithm, goal: 'weighted-sum' }));
    const all = [{}, ...rivals].map((own) => resolveSettings({ effort: 'fast', ...options, ...own }));
    const { host, backend: opened } = await REGISTRY[backend].open();
    const load = vi.fn(opened.load);
    const found = {};
    await solveTogether(
      { host, backend: { ...opened, load } },
      problem,
      all,
      new AbortController().signal,
      (result) => {
        found[result.settings.algorithm] = answerOf(result);
      },
    );
    expect(load).toHaveBeenCalledOnce();
    for (const settings of all) {
      const alone = answerOf(await solve(problem, { ...settings, backend, threads: 1 }));
      const near = (values) => values.map((value) => (typeof value === 'number' ? expect.closeTo(value, 9) : value));
      expect(found[settings.algorithm], settings.algorithm).toEqual(alone.map(near));
    }
  });
});
