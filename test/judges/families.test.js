import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { root } from '../support/cli.js';

test.each([
  'crowded',
  'uneven-weights',
  'drowning',
  'stale-start',
  'wideband',
  'subbands',
  'near-and-far',
  'equal-tones',
  'fixed-users',
])('the search keeps its promises on each scenario of %s', (family) => {
  const script = join(root, 'bench/families/run.py');
  const { status, stdout, stderr } = spawnSync(process.env.PYTHON ?? 'python3', [script, '--seed', '4', family], {
    encoding: 'utf8',
  });
  expect(status, stdout + stderr).toBe(0);
});
