import { expect, test } from 'vitest';
import { resolveSettings } from '../../src/model/settings.js';
import { estimateSeconds, gainsFromGpu } from '../../src/solve/auto.js';

const [FAST, THOROUGH] = ['fast', 'thorough'].map((effort) => resolveSettings({ effort }));
const vdsl = (scenarios) => ({ scenarios, tones: 1147, users: 24 });

test('a GPU is worth opening for a long search, and not for a short one or beside very many cores', () => {
  expect(gainsFromGpu(vdsl(2000), THOROUGH, 2)).toBe(true);
  expect(gainsFromGpu(vdsl(1), THOROUGH, 2)).toBe(false);
  expect(gainsFromGpu(vdsl(2000), { ...THOROUGH, maxRounds: 0 }, 2)).toBe(false);
  expect(gainsFromGpu(vdsl(2000), THOROUGH, 128)).toBe(false);
});

test('once it is measured, a GPU with the bandwidth of a laptop is passed over', () => {
  expect(gainsFromGpu(vdsl(2000), THOROUGH, 8, 800e9)).toBe(true);
  expect(gainsFromGpu(vdsl(2000), THOROUGH, 8, 25e9)).toBe(false);
});

test('no GPU makes up for the one thread that feeds it', () => {
  expect(gainsFromGpu(vdsl(2000), FAST, 4, Infinity)).toBe(false);
});

test('narrower CPU kernels are expected to take longer', () => {
  const [widest, narrowest] = ['avx512', 'wasm'].map(
    (width) => estimateSeconds(vdsl(64), THOROUGH, 2, 1e11, width).cpu,
  );
  expect(narrowest).toBeGreaterThan(2 * widest);
});
