// Builds what runs in a browser: the library's main entry, and the page of `fipdb ui`.
import { createHash } from 'node:crypto';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { build } from 'esbuild';
import { common } from './esbuild-options.js';

const browser = { ...common, platform: 'browser', minify: true, loader: { ...common.loader, '.yaml': 'text' } };

async function bundleText(entry, options) {
  const { outputFiles } = await build({ ...browser, entryPoints: [entry], write: false, ...options });
  return outputFiles[0].text;
}

/** The page is one file, whose policy lets it run its own script and reach no server. */
async function pageText(define) {
  const script = await bundleText('src/web/main.ts', { define });
  const parts = {
    hash: createHash('sha256').update(script).digest('base64'),
    style: `<style>${await bundleText('src/web/page.css')}</style>`,
    script: `<script type="module">${script}</script>`,
  };
  return readFileSync('src/web/index.html', 'utf8').replace(/<!-- (hash|style|script) -->/g, (_, name) => parts[name]);
}

export async function buildBrowser() {
  // Workers start from this text, so that no bundler or host has a file of theirs to find.
  const worker = await bundleText('src/worker/main.ts', { format: 'iife', define: { IS_BROWSER: 'true' } });
  const define = { WORKER_SOURCE: JSON.stringify(worker) };
  await build({ ...browser, entryPoints: ['src/index.ts'], outfile: 'dist/browser/index.js', define });
  mkdirSync('dist/web', { recursive: true });
  writeFileSync('dist/web/index.html', await pageText(define));
}
