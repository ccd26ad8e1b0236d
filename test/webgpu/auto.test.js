import { expect, test } from 'vitest';
import { resolveSettings } from '../../src/model/settings.js';
import { estimateSeconds } from '../../src/solve/auto.js';

const VDSL = { scenarios: 2000, tones: 1147, users: 24 };
const CABINET = { scenarios: 2000, tones: 1147, users: 100, paths: 200 };
const [LAPTOP, DESKTOP, SERVER] = [25e9, 800e9, 2.5e12];

/** How many times as fast as the CPU a GPU is expected to be. */
function speedUp(problem, options, threads, bytesPerSecond, width = 'avx512') {
  const job = { problem, settings: resolveSettings(options) };
  const { cpu, device } = estimateSeconds(job, { threads, bytesPerSecond, width });
  return cpu / device;
}

test('a large GPU beats 16 cores on factored gains by default, and in a longer search', () => {
  expect(speedUp(CABINET, {}, 16, SERVER)).toBeGreaterThan(2);
  expect(speedUp(CABINET, {}, 16, undefined), 'before it is measured').toBeGreaterThan(1.5);
  expect(speedUp(CABINET, { effort: 'thorough' }, 16, SERVER)).toBeGreaterThan(2);
});

test('no GPU makes up for copying dense gains that are passed over a few times', () => {
  expect(speedUp(VDSL, { effort: 'fast' }, 16, Infinity)).toBeLessThan(1);
  expect(speedUp(VDSL, { effort: 'thorough', maxRounds: 0 }, 16, Infinity)).toBeLessThan(1);
});

test('a GPU with the bandwidth of a laptop is passed over, and so is any for one small scenario', () => {
  expect(speedUp(VDSL, { effort: 'thorough' }, 8, DESKTOP)).toBeGreaterThan(1);
  expect(speedUp(VDSL, { effort: 'thorough' }, 8, LAPTOP)).toBeLessThan(1);
  expect(speedUp({ scenarios: 1, tones: 224, users: 8 }, {}, 1, SERVER)).toBeLessThan(1);
});

test('a GPU gains more beside narrower CPU kernels', () => {
  const [widest, narrowest] = ['avx512', 'wasm'].map((width) =>
    speedUp(VDSL, { effort: 'thorough' }, 8, DESKTOP, width),
  );
  expect(narrowest).toBeGreaterThan(2 * widest);
});
