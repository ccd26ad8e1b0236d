import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { fipdb, scratchFolder } from '../support/cli.js';

test('the report of half a million rows fits in a heap far smaller than they are', () => {
  const cwd = scratchFolder();
  const study = `
profile: adsl
tones: 32-32
scenarios: 25000
algorithms: [flat]
lines: [{ count: 20, length: { uniform: [1 km, 6 km] } }]
`;
  writeFileSync(join(cwd, 'study.yaml'), study);
  expect(fipdb(['study', 'study.yaml', '-o', 'out'], { cwd }).status).toBe(0);
  const env = { ...process.env, NODE_OPTIONS: '--max-old-space-size=80' };
  const { status, stderr } = fipdb(['report', 'out', '-o', 'small-heap.html'], { cwd, env });
  expect(status, stderr).toBe(0);
  expect(readFileSync(join(cwd, 'small-heap.html'), 'utf8').includes('500,000 lines')).toBe(true);
});
