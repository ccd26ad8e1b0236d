import { pathToFileURL } from 'node:url';
import { inPackage } from '../measure.js';

/** The seconds from giving the open page a file until it shows the answer. */
export async function timePage(path) {
  const { chromium } = await import('playwright-core');
  const browser = await chromium.launch({ executablePath: process.env.CHROMIUM ?? '/usr/bin/chromium' });
  try {
    const page = await browser.newPage();
    page.setDefaultTimeout(120_000);
    const solved = page.locator('#status', { hasText: /That took/ });
    await page.goto(pathToFileURL(inPackage('dist/web/index.html')).href);
    await solved.waitFor();
    await page.locator('#status').evaluate((status) => status.replaceChildren());
    const began = performance.now();
    await page.locator('#file').setInputFiles(path);
    await solved.waitFor();
    return (performance.now() - began) / 1000;
  } finally {
    await browser.close();
  }
}
