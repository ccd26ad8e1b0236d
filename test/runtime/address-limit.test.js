import { spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { isNative } from '../../src/backends/simd/kernels.js';
import { cli, root, scratchFolder } from '../support/cli.js';
import { randomProblem } from '../support/problems.js';

const plain = (_, value) => (ArrayBuffer.isView(value) ? [...value] : value);

function solveUnder(limit, args, env) {
  const command = ['-c', `ulimit -v ${limit}; exec "$@"`, 'sh', process.execPath, cli, 'solve', ...args, '--json'];
  return spawnSync('sh', command, { encoding: 'utf8', env: { ...process.env, FIPDB_CORES: '16', ...env } });
}

function objectiveOf({ status, stdout, stderr }) {
  expect(status, stderr).toBe(0);
  expect(stderr).not.toMatch(/thread/);
  return JSON.parse(stdout).objective;
}

describe.runIf(process.platform === 'linux')('under a limit of 8 GB on addresses', () => {
  const binder = join(root, 'examples/seven-lines.yaml');

  test.runIf(isNative()).each([
    ['a team', { tones: 256, users: 40 }, []],
    ['a batch', { scenarios: 400, tones: 16, users: 7 }, []],
    ['a certificate', { tones: 16, users: 7 }, ['--certify', '1%']],
  ])('%s gets the same answer', (_, shape, flags) => {
    const path = join(scratchFolder(), 'problem.json');
    writeFileSync(path, JSON.stringify(randomProblem(1, { ...shape, coupling: 0.1 }), plain));
    const [limited, free] = [8_000_000, 'unlimited'].map((limit) => objectiveOf(solveUnder(limit, [path, ...flags])));
    expect(limited).toEqual(free);
  });

  test('WebAssembly solves with the cure that its message gives', () => {
    const env = { FIPDB_SIMD: 'wasm' };
    const first = solveUnder(8_000_000, [binder], env);
    const NODE_OPTIONS = /NODE_OPTIONS=([\w-]+)/.exec(first.stderr)?.[1];
    expect(objectiveOf(solveUnder(8_000_000, [binder], { ...env, NODE_OPTIONS }))).toBeDefined();
  });
});
