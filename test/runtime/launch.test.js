import { spawnSync } from 'node:child_process';
import { cpSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeEach, expect, test } from 'vitest';
import { root, scratchFolder } from '../support/cli.js';

/** Says on stderr what became of the bytecode, after running `before`. */
const spy = (before) => `${before};
  const vm = require('node:vm');
  vm.Script = class extends vm.Script {
    constructor(source, options) {
      super(source, options);
      console.error(!options.cachedData ? 'withheld' : this.cachedDataRejected ? 'rejected' : 'accepted');
    }
  };`;

let folder;
const inDist = (name) => join(folder, 'dist', name);

beforeEach(() => {
  folder = scratchFolder();
  for (const name of ['package.json', 'dist']) cpSync(join(root, name), join(folder, name), { recursive: true });
});

function launch(before = '') {
  writeFileSync(join(folder, 'spy.cjs'), spy(before));
  const args = ['--require', join(folder, 'spy.cjs'), inDist('cli.js'), '--help'];
  const { status, stdout, stderr } = spawnSync(process.execPath, args, { encoding: 'utf8' });
  expect(status, stderr).toBe(0);
  return { bytecode: stderr.trim(), help: stdout };
}

test("the Node that built the command runs the build's bytecode", () => {
  expect(readFileSync(inDist('script.cjs')).every((byte) => byte < 128)).toBe(true);
  expect(launch().bytecode).toBe('accepted');
});

test.each([
  ['versions', "{ ...process.versions, node: '20.15.0' }"],
  ['arch', "'other'"],
  ['platform', "'other'"],
])('a Node that differs in process.%s gets no bytecode', (key, value) => {
  expect(launch(`Object.defineProperty(process, '${key}', { value: ${value} })`).bytecode).toBe('withheld');
});

test('an edit that keeps the length of the script takes effect', () => {
  writeFileSync(inDist('script.cjs'), readFileSync(inDist('script.cjs'), 'utf8').replaceAll('Usage:', 'Edits:'));
  expect(launch().help).toMatch(/^Edits:/);
});

test('damaged or missing bytecode is not run', () => {
  const cache = readFileSync(inDist('script.cache'));
  writeFileSync(inDist('script.cache'), cache.fill(0, 1000, 2000));
  expect(launch().bytecode).toBe('withheld');
  rmSync(inDist('script.cache'));
  expect(launch().bytecode).toBe('withheld');
});
