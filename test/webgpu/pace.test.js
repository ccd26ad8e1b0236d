import { afterEach, expect, test, vi } from 'vitest';
import { Pace } from '../../src/backends/webgpu/pace.js';

afterEach(() => vi.restoreAllMocks());

/** The estimate for a million gains, after answers to so much work in so many milliseconds. It begins at 10 ms. */
function estimateAfter(...answers) {
  let now = 0;
  vi.spyOn(performance, 'now').mockImplementation(() => now);
  const pace = new Pace(1e5);
  for (const [work, ms, skipped = 0] of answers) {
    const answered = pace.expect(work, now);
    now += ms;
    answered(skipped);
  }
  return pace.msFor(1e6);
}

test('late answers to little work do not make a device slow', () => {
  expect(estimateAfter([1e7, 10], ...Array(20).fill([1e3, 100]))).toBeCloseTo(1);
});

test('a device that is slow is found out, and work that it skipped does not count for it', () => {
  expect(estimateAfter([1e7, 1150], [1e7, 1150])).toBeCloseTo(100);
  expect(estimateAfter([1e8, 10, 9.8e7])).toBeCloseTo(5);
});
