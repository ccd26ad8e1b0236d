// Builds what runs in Node: the library as ES modules, and the command and the worker as one script.
import { resolve } from 'node:path';
import { build } from 'esbuild';
import { buildScript, BUNDLED, recordBytecode } from './build-script.js';
import { common } from './esbuild-options.js';

/**
 * esbuild makes a chunk for each set of entry points that share code, and a lazy import is an entry point. When they all
 * import `hot` too, everything that it needs lands in one chunk. Node takes most of a millisecond for each file.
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

export async function buildNode() {
  const forNode = { ...common, platform: 'node', minify: true };
  const library = build({
    ...forNode,
    entryPoints: { index: 'src/index.ts', node: 'src/node.ts' },
    packages: 'external',
    outdir: 'dist',
    splitting: true,
    chunkNames: 'library/[name]-[hash]',
    plugins: [keepTogether('src/solve/solver.ts'), ...BUNDLED],
  });
  await Promise.all([library, buildScript(forNode)]);
  await recordBytecode();
}
