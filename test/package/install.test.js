// Installs a copy of the checkout as users do. npm needs its registry, or a warm cache.
import { spawnSync } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, relative } from 'node:path';
import { pathToFileURL } from 'node:url';
import { buildSync } from 'esbuild';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { ADDON, HAS_ADDON } from '../../scripts/build-kernels.js';
import { root } from '../support/cli.js';
import { startUi } from '../support/ui.js';

const scratch = mkdtempSync(join(tmpdir(), 'fipdb-package-'));
const EXAMPLE = 'node_modules/fipdb/examples/seven-lines.yaml';
const sources = {};

function attempt(cwd, command, ...args) {
  return spawnSync(command, args, { cwd, encoding: 'utf8' });
}

function run(cwd, command, ...args) {
  const { status, stdout, stderr, error } = attempt(cwd, command, ...args);
  if (status !== 0) throw new Error(`${command} ${args.join(' ')} failed: ${error ?? stdout + stderr}`);
  return stdout;
}

beforeAll(() => {
  // Packing builds afresh, which must not pull dist/ from under other tests.
  const copy = join(scratch, 'source');
  const filter = (path) => !['.git', 'node_modules', 'dist', 'build'].includes(relative(root, path));
  cpSync(root, copy, { recursive: true, filter });
  run(copy, 'git', 'init');
  run(copy, 'git', 'add', '.');
  run(copy, 'git', '-c', 'user.name=test', '-c', 'user.email=test@example.com', 'commit', '--no-verify', '-m', 'Copy');
  symlinkSync(join(root, 'node_modules'), join(copy, 'node_modules'));
  const tarball = run(copy, 'npm', 'pack', '--pack-destination', scratch).trim().split('\n').at(-1);
  sources['npm pack'] = join(scratch, tarball);
  sources['a git URL'] = `git+${pathToFileURL(copy)}`;
});
afterAll(() => rmSync(scratch, { recursive: true, force: true }));

test('a checkout whose addon does not compile builds all the same, and says so', () => {
  const copy = join(scratch, 'source');
  writeFileSync(join(copy, 'kernels/addon.c'), '#error This system has no Node-API.\n');
  const { status, stderr } = attempt(copy, 'npm', 'run', 'build');
  expect([status, stderr.includes('The addon did not build')]).toEqual([0, HAS_ADDON]);
  expect(run(copy, process.execPath, 'dist/cli.js', 'devices')).toContain('WebAssembly');
  expect(run(copy, process.execPath, 'dist/cli.js', 'solve', 'examples/seven-lines.yaml')).toContain('RT2 3');
});

describe.each([
  ['npm pack', 'include'],
  ['npm pack', 'omit'],
  ['a git URL', 'include'],
  ['a git URL', 'omit'],
])('installed from %s with --%s=optional', (source, optional) => {
  const app = join(scratch, `${source} ${optional}`);
  const command = join(app, 'node_modules/.bin/fipdb');
  const fipdb = (...args) => run(app, command, ...args);

  beforeAll(() => {
    mkdirSync(app);
    writeFileSync(join(app, 'package.json'), '{ "private": true, "type": "module" }');
    run(app, 'npm', 'install', '--prefer-offline', '--no-audit', `--${optional}=optional`, sources[source]);
  });
  afterAll(() => rmSync(app, { recursive: true, force: true }));

  test('the command solves the example', () => {
    expect(fipdb('solve', EXAMPLE)).toContain('RT2 3');
  });

  test('the kernels are native where they can be, and WebAssembly gives the same powers if they do not load', () => {
    const powers = () => (
      fipdb('solve', EXAMPLE, '--backend', 'simd', '-o', 'r.csv'),
      readFileSync(join(app, 'r.csv'), 'utf8')
    );
    const addon = join(app, 'node_modules/fipdb/dist', ADDON);
    expect(existsSync(addon)).toBe(HAS_ADDON);
    if (!HAS_ADDON) return;
    expect(fipdb('devices')).toContain('AVX');
    const [native, bytes] = [powers(), readFileSync(addon)];
    onTestFinished(() => writeFileSync(addon, bytes));
    writeFileSync(addon, 'Not a library.');
    expect(fipdb('devices')).toContain('WebAssembly');
    expect(powers()).toBe(native);
  });

  test('a typed import compiles strictly, and runs', () => {
    cpSync(join(root, 'test/package/consumer.ts'), join(app, 'consumer.ts'));
    const flags = ['--strict', '--module', 'nodenext', '--target', 'es2022', '--skipDefaultLibCheck'];
    run(app, process.execPath, join(root, 'node_modules/typescript/bin/tsc'), ...flags, 'consumer.ts');
    expect(Number(run(app, process.execPath, 'consumer.js'))).toBeCloseTo(8, 6);
  });

  test('a bundler for browsers finds an entry that needs nothing of Node', () => {
    const stdin = { contents: "export { solve } from 'fipdb';", resolveDir: app };
    const { metafile } = buildSync({ stdin, bundle: true, format: 'esm', write: false, metafile: true });
    expect(Object.keys(metafile.inputs)).toContainEqual(expect.stringContaining('fipdb/dist/browser/index.js'));
  });

  test('a study finds its workers, and writes its report', () => {
    const study = 'node_modules/fipdb/examples/adsl-remote-terminal.yaml';
    fipdb('study', study, '-o', 'out', '--scenarios', '200', '--effort', 'fast', '--threads', '2');
    expect(readFileSync(join(app, 'out/report.html'), 'utf8')).toContain('200 scenarios');
  });

  test('fipdb ui finds its page', async () => {
    const { url, stop } = await startUi(command);
    onTestFinished(stop);
    expect((await (await fetch(url)).text()).includes('<title>fipdb</title>')).toBe(true);
  });

  test('--help loads no other package', () => {
    const hook = pathToFileURL(join(root, 'test/package/list-imports.js')).href;
    const { stdout, stderr } = attempt(app, process.execPath, '--import', hook, command, '--help');
    expect(stdout).toContain('Usage: fipdb');
    expect(new Set(stderr.match(/(?<=node_modules\/)[^/]+(?=\/)/g))).toEqual(new Set(['fipdb']));
  });

  if (optional === 'omit') {
    test('asking for WebGPU says what to install', () => {
      expect(existsSync(join(app, 'node_modules/webgpu'))).toBe(false);
      const refusal = attempt(app, command, 'solve', EXAMPLE, '--backend', 'webgpu');
      expect(refusal).toMatchObject({ status: 1, stderr: expect.stringMatching(/install/i) });
    });
  } else {
    test('the shaders run on a WebGPU adapter', () => {
      expect(fipdb('solve', EXAMPLE, '--backend', 'webgpu', '--effort', 'fast')).toContain('RT2 3');
    });
  }
});
