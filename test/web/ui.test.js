import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { fipdb, scratchFolder } from '../support/cli.js';
import { startUi } from '../support/ui.js';

test('fipdb ui serves on loopback the page that -o saves, and nothing else', async () => {
  const { url, stop } = await startUi();
  onTestFinished(stop);
  const saved = join(scratchFolder(), 'index.html');
  expect(fipdb(['ui', '-o', saved]).status).toBe(0);

  expect(url).toMatch(/^http:\/\/127\.0\.0\.1:\d+\/$/);
  const page = await fetch(url);
  expect(page.headers.get('content-type')).toBe('text/html; charset=utf-8');
  expect((await page.text()) === readFileSync(saved, 'utf8')).toBe(true);
  expect((await fetch(`${url}package.json`)).status).toBe(404);
  expect((await fetch(url, { method: 'POST' })).status).toBe(405);

  const second = fipdb(['ui', '--port', new URL(url).port]);
  expect(second).toMatchObject({ status: 2, stderr: expect.stringContaining('it is in use') });
  // On Windows a process cannot be asked to end, only killed.
  if (process.platform !== 'win32') expect(await stop()).toBe(0);
});
