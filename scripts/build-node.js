// Node takes most of a millisecond for each module file that it loads, and a whole solve may take a few hundred. So the
// library, the command and the solver's worker are built apart, each in as few files as it can start from.
import { readdirSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { basename, dirname, join, resolve } from 'node:path';
import { build } from 'esbuild';
import { common } from './esbuild-options.js';

/**
 * esbuild makes a chunk for each set of entry points that share code, and a lazy import is an entry point. When they all
 * import `hot` too, everything that it needs lands in one chunk.
 */
function keepTogether(hot) {
  return {
    name: 'keep-together',
    setup({ onResolve, onLoad }) {
      onResolve({ filter: /^\./ }, ({ kind, path, resolveDir }) =>
        kind === 'dynamic-import' ? { namespace: 'lazy', path: resolve(resolveDir, path) } : undefined,
      );
      onLoad({ namespace: 'lazy', filter: /./ }, ({ path }) => ({
        contents: `import ${JSON.stringify(resolve(hot))}; export * from ${JSON.stringify(path)};`,
        resolveDir: process.cwd(),
      }));
    },
  };
}

/** Bundles a package with its licence, which saves finding and loading it at every start. */
function bundled(name) {
  const main = createRequire(import.meta.url).resolve(name);
  const licence = readFileSync(join('node_modules', name, 'LICENSE'), 'utf8');
  return {
    name: `bundle-${name}`,
    setup({ onResolve, onLoad }) {
      onResolve({ filter: new RegExp(`^${name}$`) }, () => ({ path: main }));
      onLoad({ filter: /node_modules/ }, ({ path }) =>
        path === main ? { contents: `/*! ${name}\n${licence}*/\n${readFileSync(main)}` } : undefined,
      );
    },
  };
}

/** commander is eight CommonJS files, so it is bundled, with its licence and a `require` for Node's own modules. */
const bundleCommander = {
  name: 'bundle-commander',
  setup({ onResolve, onLoad, initialOptions }) {
    initialOptions.banner = {
      js: "import { createRequire as requireFrom } from 'node:module'; const require = requireFrom(import.meta.url);",
    };
    const main = createRequire(import.meta.url).resolve('commander');
    const licence = readFileSync(join(dirname(main), 'LICENSE'), 'utf8');
    onResolve({ filter: /^commander$/ }, () => ({ path: main }));
    onLoad({ filter: /commander.index\.js$/ }, () => ({
      contents: `/*! commander\n${licence}*/\n${readFileSync(main)}`,
    }));
  },
};

export async function buildNode() {
  const forNode = {
    ...common,
    platform: 'node',
    packages: 'external',
    minify: true,
    outdir: 'dist',
  };
  const workers = readdirSync('src', { recursive: true })
    .map((path) => resolve('src', path))
    .filter((path) => path.endsWith('.worker.ts'))
    .map((path) => [basename(path, '.ts'), path]);
  const split = (name, entryPoints, hot, ...plugins) =>
    build({
      ...forNode,
      entryPoints,
      splitting: true,
      chunkNames: `${name}/[name]-[hash]`,
      plugins: [keepTogether(hot), bundled('birpc'), ...plugins],
    });
  await Promise.all([
    split(
      'library',
      { index: 'src/index.ts', node: 'src/node.ts', ...Object.fromEntries(workers) },
      'src/solver/solver.ts',
    ),
    split('commands', { cli: 'src/cli/main.ts' }, 'src/cli/run/solve.ts', bundleCommander),
    // CommonJS spares each thread the loader of ES modules.
    build({
      ...forNode,
      entryPoints: ['src/runtime/worker.ts'],
      define: { IS_BROWSER: 'false', 'import.meta.url': 'importMetaUrl' },
      banner: { js: "'use strict'; const importMetaUrl = require('node:url').pathToFileURL(__filename).href;" },
      plugins: [bundled('birpc')],
      format: 'cjs',
      outExtension: { '.js': '.cjs' },
    }),
  ]);
}
