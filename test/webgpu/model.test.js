import { expect, test } from 'vitest';
import { gainsFromGpu, toneCost } from '../../src/backends/webgpu/model.js';

const NORMAL = { effort: 'normal', maxRounds: null };
const vdsl = (scenarios) => ({ scenarios, tones: 1147, users: 24 });

test('the bytes of a round tend to four for each gain', () => {
  expect(toneCost(1024).bytes / 1024 ** 2).toBeCloseTo(4, 1);
});

test('a GPU is worth opening for a long job, and not for a short one or beside very many cores', () => {
  expect(gainsFromGpu(vdsl(2000), NORMAL, 8)).toBe(true);
  expect(gainsFromGpu(vdsl(4), NORMAL, 8)).toBe(false);
  expect(gainsFromGpu(vdsl(2000), { ...NORMAL, maxRounds: 0 }, 8)).toBe(false);
  expect(gainsFromGpu(vdsl(2000), NORMAL, 128)).toBe(false);
});

test('once it is measured, a GPU with the bandwidth of a laptop is passed over', () => {
  expect(gainsFromGpu(vdsl(2000), NORMAL, 8, 400e9)).toBe(true);
  expect(gainsFromGpu(vdsl(2000), NORMAL, 8, 25e9)).toBe(false);
});
