// Node takes most of a millisecond for each module file that it loads, and a whole solve may take a few hundred. So the
// library, the command and the solver's worker are built apart, each in as few files as it can start from.
import { readdirSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { basename, dirname, join, resolve } from 'node:path';
import { build } from 'esbuild';
import { common } from './esbuild-options.js';

const SOLVER_WORKER = 'src/solver/solver.worker.ts';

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
    .filter((path) => path.endsWith('.worker.ts') && path !== resolve(SOLVER_WORKER))
    .map((path) => [basename(path, '.ts'), path]);
  const split = (name, entryPoints, hot, ...plugins) =>
    build({
      ...forNode,
      entryPoints,
      splitting: true,
      chunkNames: `${name}/[name]-[hash]`,
      plugins: [keepTogether(hot), ...plugins],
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
      entryPoints: [SOLVER_WORKER],
      format: 'cjs',
      outExtension: { '.js': '.cjs' },
      logOverride: { 'empty-import-meta': 'silent' },
    }),
  ]);
}
