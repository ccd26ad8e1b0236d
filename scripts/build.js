// Builds dist/. With --types it also writes the declaration files, which takes most of the time.
import { execFileSync } from 'node:child_process';
import { chmodSync, existsSync, readdirSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { basename } from 'node:path';
import { build } from 'esbuild';
import { common } from './esbuild-options.js';

await import('./build-kernels.js');
rmSync('dist', { recursive: true, force: true });

const workers = readdirSync('src', { recursive: true }).filter((path) => path.endsWith('.worker.ts'));
await build({
  ...common,
  platform: 'node',
  packages: 'external',
  splitting: true,
  outdir: 'dist',
  chunkNames: 'chunks/[name]-[hash]',
  entryPoints: {
    index: 'src/index.ts',
    node: 'src/node.ts',
    cli: 'src/cli/main.ts',
    ...Object.fromEntries(workers.map((path) => [basename(path, '.ts'), `src/${path}`])),
  },
});
chmodSync('dist/cli.js', 0o755);

if (existsSync('scripts/build-browser.js')) await (await import('./build-browser.js')).buildBrowser();

if (process.argv.includes('--types')) {
  execFileSync(process.execPath, [createRequire(import.meta.url).resolve('typescript/bin/tsc')], { stdio: 'inherit' });
}
