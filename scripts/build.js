// Builds dist/. With --types it also writes the declaration files, which takes most of the time.
import { execFileSync } from 'node:child_process';
import { chmodSync, copyFileSync, existsSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { buildBrowser } from './build-browser.js';
import { ADDON, buildKernels } from './build-kernels.js';
import { buildNode } from './build-node.js';

await buildKernels();
rmSync('dist', { recursive: true, force: true });
await Promise.all([buildNode(), buildBrowser()]);
chmodSync('dist/cli.js', 0o755);
if (existsSync(`build/${ADDON}`)) copyFileSync(`build/${ADDON}`, `dist/${ADDON}`);

if (process.argv.includes('--types')) {
  execFileSync(process.execPath, [createRequire(import.meta.url).resolve('typescript/bin/tsc')], { stdio: 'inherit' });
}
