import { expect, test, vi } from 'vitest';
import { LocalThreads } from '../../src/study/local.js';
import { parseStudy } from '../../src/study/study-file.js';

function threadsFor({ cores, threads, lines = 4, profile = 'adsl', scenarios = 1000 }) {
  vi.stubEnv('FIPDB_CORES', String(cores));
  const text = `profile: ${profile}\nlines: [{ count: ${lines}, length: 500 m }]\nscenarios: ${scenarios}\n`;
  return new LocalThreads({ threads }).threadsFor(
    parseStudy({ fileName: 'study.yaml', text, files: {}, overrides: {} }),
    'simd',
  );
}

test('a study takes no more threads than it has cores, scenarios or memory for', () => {
  expect(threadsFor({ cores: 2, threads: 64 })).toBe(2);
  expect(threadsFor({ cores: 16 })).toBe(16);
  expect(threadsFor({ cores: 32 })).toBeLessThan(32);
  expect(threadsFor({ cores: 32, scenarios: 5 })).toBe(5);
  // 192 lines on nearly 3,000 tones hold about 100 MB.
  const large = threadsFor({ cores: 32, lines: 192, profile: 'vdsl2-17a' });
  expect(large).toBeGreaterThan(1);
  expect(large).toBeLessThan(16);
});
