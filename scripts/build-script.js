// Bundles the command and the worker as one script that src/runtime/launch.ts runs. Unlike an ES module, a script can be started from
// cached bytecode. Its lazy imports stay lazy, and so do the packages and Node modules that only they need.
import { execFileSync } from 'node:child_process';
import { copyFileSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire, isBuiltin } from 'node:module';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { build } from 'esbuild';

/** Bundles a package with its licence, which saves finding and loading it at every start. */
function bundled(name, entry = name) {
  const { resolve } = createRequire(import.meta.url);
  const main = resolve(entry);
  const licence = readFileSync(join('node_modules', name, 'LICENSE'), 'utf8');
  return {
    name: `bundle-${name}`,
    setup({ onResolve, onLoad }) {
      onResolve({ filter: new RegExp(`^${name}(/|$)`) }, ({ path }) => ({ path: resolve(path) }));
      onLoad({ filter: /node_modules/ }, ({ path }) =>
        path === main ? { contents: `/*! ${name}\n${licence}*/\n${readFileSync(main)}` } : undefined,
      );
    },
  };
}

export const BUNDLED = [
  bundled('birpc'),
  bundled('commander'),
  bundled('d3-dsv'),
  bundled('@exodus/bytes', '@exodus/bytes/encoding-lite.js'),
];

/** Names each export, so that esbuild keeps only those in use. Copying them all at run time takes milliseconds. */
function builtinExports(name) {
  const keys = Object.keys(createRequire(import.meta.url)(name)).filter((key) => /^[a-z]\w*$/i.test(key));
  const lines = keys.map((key) => `const _${key} = /* @__PURE__ */ pick('${key}'); export { _${key} as ${key} };`);
  return `const all = requireModule('${name}'); const pick = (key) => all[key]; export default all; ${lines.join('')}`;
}

/** The modules that stand in for an outside one, by namespace. A script has no import statements. */
const STAND_INS = {
  builtin: builtinExports,
  package: (name) =>
    `import 'fetched:${name}'; export * from 'exports:${name}'; export { default } from 'exports:${name}';`,
  fetched: (name) => `packages['${name}'] = await importModule('${name}');`,
  exports: (name) => `module.exports = { __esModule: true, ...packages['${name}'] };`,
  required: (name) => `module.exports = requireModule('${name}');`,
  // commander needs child_process only for commands that are programs of their own, and Node is slow to load it.
  deferred: (name) => `module.exports = new Proxy({}, { get: (_, key) => requireModule('${name}')[key] });`,
};

const standIns = {
  name: 'stand-ins',
  setup({ onResolve, onLoad }) {
    onResolve({ filter: /^[^.#/]/ }, ({ path, kind }) => {
      const [, namespace, name] = /^(fetched|exports):(.+)/.exec(path) ?? [];
      if (namespace) return { namespace, path: name };
      if (kind !== 'require-call') return { namespace: isBuiltin(path) ? 'builtin' : 'package', path };
      return { namespace: path === 'node:child_process' ? 'deferred' : 'required', path };
    });
    for (const [namespace, textFor] of Object.entries(STAND_INS))
      onLoad({ namespace, filter: /./ }, ({ path }) => ({ contents: textFor(path) }));
  },
};

/** WebAssembly lies beside the script. As text in it, it would be read and decoded by every thread. */
const binariesBeside = {
  name: 'binaries-beside',
  setup({ onLoad }) {
    onLoad({ filter: /\.wasm$/ }, ({ path }) => {
      copyFileSync(path, join('dist', basename(path)));
      return {
        contents: `export default requireModule('node:fs').readFileSync(new URL('${basename(path)}', launcherUrl));`,
      };
    });
  },
};

const ENTRY = `await (launchRole === 'worker' ? import('./src/worker/main.ts') : import('./src/cli/main.ts'));`;

/** The command is an ES module, as the package is. CommonJS spares each worker the loader of ES modules. */
const LAUNCHERS = [
  {
    outfile: 'dist/cli.js',
    banner: { js: '#!/usr/bin/env node' },
    code: `const { createRequire } = process.getBuiltinModule?.('module') ?? (await import('node:module'));
           await launch('command', import.meta.url, createRequire(import.meta.url));`,
  },
  {
    outfile: 'dist/worker.cjs',
    format: 'cjs',
    code: `launch('worker', require('node:url').pathToFileURL(__filename).href, require);`,
  },
];

/** The script is read as Latin-1, which is quickest. esbuild leaves other characters in regular expressions and licences. */
function toAscii(code) {
  return code.replace(/[\u0080-\uffff]/g, (letter) => `\\u${letter.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

export async function buildScript(options) {
  mkdirSync('dist', { recursive: true });
  const from = (contents) => ({ ...options, stdin: { contents, resolveDir: process.cwd() } });
  const { outputFiles } = await build({
    ...from(ENTRY),
    define: { IS_BROWSER: 'false', 'import.meta.url': 'launcherUrl' },
    plugins: [...BUNDLED, standIns, binariesBeside],
    write: false,
  });
  const head = `async function (launchRole, requireModule, importModule, launcherUrl)`;
  writeFileSync(
    'dist/script.cjs',
    `(${head} { 'use strict'; const packages = {};\n${toAscii(outputFiles[0].text)}\n})`,
  );
  for (const { code, ...own } of LAUNCHERS)
    await build({ ...from(`import { launch } from './src/runtime/launch.ts'; ${code}`), ...own });
}

/** Solves a small batch with the built command, which saves the bytecode of all that it runs. */
export async function recordBytecode() {
  const folder = mkdtempSync(join(tmpdir(), 'fipdb-build-'));
  try {
    const [scenarios, tones, users] = [17, 256, 4];
    const isDirect = (i) => (i % users ** 2) % (users + 1) === 0;
    const data = Float32Array.from({ length: scenarios * tones * users ** 2 }, (_, i) => (isDirect(i) ? 1 : 0.1));
    const [problem, result] = ['problem.npz', 'result.npz'].map((name) => join(folder, name));
    const { writeProblem } = await import(pathToFileURL('dist/node.js').href);
    const gain = { shape: [scenarios, tones, users, users], data };
    await writeProblem(problem, { gain, noise: 1e-3, budget: 1, mask: 1, weight: [1, 2, 3, 4], gapDb: 3 });
    const env = { ...process.env, FIPDB_RECORD_BYTECODE: '1' };
    // Each run adds to the cache of the one before.
    for (const flags of [
      ['--threads', '1'],
      ['--effort', 'fast'],
      ['--threads', '1', '--min-rate', '0=1bits'],
    ])
      execFileSync(process.execPath, ['dist/cli.js', 'solve', problem, '-o', result, ...flags], { env, stdio: 'pipe' });
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
