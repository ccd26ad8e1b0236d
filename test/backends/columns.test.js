// The C kernels build columns from factors only on large levels. Here they do so on small ones.
import { expect, onTestFinished, test } from 'vitest';
import { floatsPerTone, MOST_WRITTEN_OUT } from '../../src/backends/simd/levels.js';
import { ENGINES, everyOperation, withChunk } from '../support/chunks.js';
import { factoredProblem } from '../support/problems.js';
import { departures } from '../support/twins.js';

test.each([
  { scenarios: 5, tones: 12, users: 9, paths: 7, coarseTones: 4 },
  { scenarios: 3, tones: 21, users: 6, paths: 36, coarseTones: 8, selfGain: 1e-8 },
  { scenarios: 2, tones: 45, users: 5, paths: 3, coarseTones: 16 },
])('built columns give what written ones do for %j', async ({ selfGain, ...shape }) => {
  const problem = { ...factoredProblem(1, shape).factored, selfGain };
  const run = async () => withChunk(await ENGINES.simd(), problem, shape, everyOperation);
  const [written, floats, usual] = [await run(), floatsPerTone(shape), { ...MOST_WRITTEN_OUT }];
  onTestFinished(() => Object.assign(MOST_WRITTEN_OUT, usual));
  for (const span in usual) MOST_WRITTEN_OUT[span] = 0;
  expect(floatsPerTone(shape)).not.toBe(floats);
  expect(departures(await run(), written)).toEqual([]);
});
