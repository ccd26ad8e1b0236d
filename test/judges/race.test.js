import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { root } from '../support/cli.js';

const SOLVE = [process.execPath, join(root, 'dist/cli.js'), 'solve', '--backend', 'simd', '--effort', 'fast'];

test.each(['numpy', 'compiled'])('the race against the %s rivals runs, and finds fipdb converged', (rivals) => {
  const args = [join(root, 'bench/yardstick/race.py'), 'adsl', '--rivals', rivals, '--', ...SOLVE];
  const env = { ...process.env, PYTHONDONTWRITEBYTECODE: '1' };
  const { status, stdout, stderr } = spawnSync(process.env.PYTHON ?? 'python3', args, { encoding: 'utf8', env });
  expect(status, stderr).toBe(0);
  const [, share] = /^adsl: [\d.]+ s, [\d.]+x the fastest peer, ([\d.]+)% of converged$/m.exec(stdout);
  expect(Number(share)).toBeGreaterThanOrEqual(99.8);
});
