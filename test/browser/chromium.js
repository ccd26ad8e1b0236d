import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { chromium } from 'playwright-core';
import { afterAll, beforeAll, expect, onTestFinished } from 'vitest';
import { root } from '../support/cli.js';

const WEBGPU_FLAGS = ['--enable-unsafe-webgpu', '--use-webgpu-adapter=swiftshader'];

export const DESKTOP = { width: 1440, height: 900 };
export const PHONE = { width: 360, height: 740 };

/**
 * Runs Chromium for a file's tests, and returns a function that opens a page in it.
 * A test fails if its page logs an error, which includes a breach of its policy, or asks any other origin for anything.
 */
export function useChromium() {
  let browser;
  beforeAll(async () => {
    browser = await chromium.launch({
      executablePath: process.env.CHROMIUM ?? '/usr/bin/chromium',
      args: WEBGPU_FLAGS,
    });
  });
  afterAll(() => browser?.close());

  return async function openPage(url, { viewport = DESKTOP, hasWebGpu = true } = {}) {
    const page = await browser.newPage({ viewport });
    page.setDefaultTimeout(300_000);
    const faults = [];
    page.on('pageerror', (error) => faults.push(error.message));
    page.on('console', (message) => message.type() === 'error' && faults.push(message.text()));
    page.on('request', (request) => {
      if (new URL(request.url()).origin !== new URL(url).origin) faults.push(`A request for ${request.url()}`);
    });
    onTestFinished(async () => {
      await page.close();
      expect(faults).toEqual([]);
    });
    if (!hasWebGpu) await page.addInitScript(() => delete Navigator.prototype.gpu);
    await page.goto(url);
    return page;
  };
}

/** Keeps a picture of the page in build/screenshots, for people to look at. */
export async function screenshot(page, name) {
  await page.screenshot({ path: join(root, 'build/screenshots', `${name}.png`), fullPage: true });
}

/** Presses a button, and returns the name and the bytes of the file that it saves. */
export async function downloadFrom(button) {
  const [download] = await Promise.all([button.page().waitForEvent('download'), button.press('Enter')]);
  return { name: download.suggestedFilename(), bytes: readFileSync(await download.path()) };
}

export function scrollsSideways(page) {
  return page.evaluate(() => document.documentElement.scrollWidth > innerWidth);
}
