// Node takes most of a millisecond for each module file that it loads, and a whole solve may take a few hundred. So the
// library, the command and the solver's worker are built apart, each in as few files as it can start from.
import { readdirSync } from 'node:fs';
import { basename, resolve } from 'node:path';
import * as commander from 'commander';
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

/** Importing a CommonJS package sets up a lexer for its exports, which takes longer than requiring it. */
const requireCommander = {
  name: 'require-commander',
  setup({ onResolve, onLoad }) {
    onResolve({ filter: /^commander$/ }, ({ path }) => ({ namespace: 'required', path }));
    onLoad({ namespace: 'required', filter: /./ }, () => ({
      contents: `import { createRequire } from 'node:module';
        export const { ${Object.keys(commander)} } = createRequire(import.meta.url)('commander');`,
    }));
  },
};

export async function buildNode() {
  const forNode = {
    ...common,
    platform: 'node',
    packages: 'external',
    minifyWhitespace: true,
    minifySyntax: true,
    outdir: 'dist',
  };
  const workers = readdirSync('src', { recursive: true })
    .map((path) => resolve('src', path))
    .filter((path) => path.endsWith('.worker.ts') && path !== resolve(SOLVER_WORKER))
    .map((path) => [basename(path, '.ts'), path]);
  const split = (name, entryPoints, hot) =>
    build({
      ...forNode,
      entryPoints,
      splitting: true,
      chunkNames: `${name}/[name]-[hash]`,
      plugins: [keepTogether(hot), requireCommander],
    });
  await Promise.all([
    split(
      'library',
      { index: 'src/index.ts', node: 'src/node.ts', ...Object.fromEntries(workers) },
      'src/solver/solver.ts',
    ),
    split('commands', { cli: 'src/cli/main.ts' }, 'src/cli/run/solve.ts'),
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
