import { spawnSync } from 'node:child_process';
import { cpSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Script } from 'node:vm';
import { expect, test } from 'vitest';
import { root, scratchFolder } from '../support/cli.js';

test("V8 accepts the build's bytecode", () => {
  const [source, cachedData] = ['script.cjs', 'script.cache'].map((name) => readFileSync(join(root, 'dist', name)));
  expect(source.every((byte) => byte < 128)).toBe(true);
  expect(new Script(source.toString(), { cachedData }).cachedDataRejected).toBe(false);
});

test('the command runs alike when its bytecode is refused or missing', () => {
  const folder = scratchFolder();
  for (const name of ['package.json', 'dist']) cpSync(join(root, name), join(folder, name), { recursive: true });
  const problem = join(folder, 'problem.json');
  writeFileSync(problem, JSON.stringify({ gain: [[3]], noise: 1, budget: 1 }));
  const objective = (...nodeFlags) => {
    const args = [join(folder, 'dist/cli.js'), 'solve', problem, '--backend', 'reference', '--json'];
    return JSON.parse(spawnSync(process.execPath, [...nodeFlags, ...args]).stdout).objective[0];
  };
  expect(objective('--no-opt')).toBeCloseTo(2, 9);
  rmSync(join(folder, 'dist/script.cache'));
  expect(objective()).toBeCloseTo(2, 9);
});
