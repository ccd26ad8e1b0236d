// Makes the pictures in docs/images from today's build. It needs Chromium, at /usr/bin/chromium or the path in CHROMIUM.
import { execFileSync } from 'node:child_process';
import { copyFileSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { chromium } from 'playwright-core';

const images = process.argv[2] ?? 'docs/images';
const folder = mkdtempSync(join(tmpdir(), 'fipdb-pictures-'));
const browser = await chromium.launch({ executablePath: process.env.CHROMIUM ?? '/usr/bin/chromium' });

const node = (...args) => execFileSync(process.execPath, args, { stdio: ['ignore', 'ignore', 'inherit'] });

async function open(path, width) {
  const page = await browser.newPage({ viewport: { width, height: 900 }, deviceScaleFactor: 1.5 });
  await page.goto(pathToFileURL(path).href);
  return page;
}

/** Saves a page from its top to the foot of the plot that `locator` finds. */
async function saveDownTo(locator, name) {
  const [page, { y, height }] = [locator.page(), await locator.boundingBox()];
  const clip = { x: 0, y: 0, width: page.viewportSize().width, height: y + height };
  await page.screenshot({ path: join(images, name), clip, fullPage: true });
}

try {
  // The README's own command.
  node('dist/cli.js', 'study', 'examples/adsl-remote-terminal.yaml', '-o', join(folder, 'study'), '--scenarios', '200');
  const report = await open(join(folder, 'study/report.html'), 1168);
  await saveDownTo(report.locator('figure > svg:visible').first(), 'study-report.png');

  const page = await open('dist/web/index.html', 1440);
  await page.locator('#status', { hasText: 'That took' }).waitFor();
  // The time that it took says more of this machine than of the page.
  await page.locator('#status').evaluate((status) => (status.textContent = status.textContent.split(' That took')[0]));
  await saveDownTo(page.locator('figure > svg').first(), 'page.png');

  node('bench/paper.js', '--quick', '-o', folder);
  copyFileSync(join(folder, 'paper-spectrum.svg'), join(images, 'paper-spectrum.svg'));
} finally {
  await browser.close();
  rmSync(folder, { recursive: true, force: true });
}
