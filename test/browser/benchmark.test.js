import { afterAll, beforeAll, expect, test } from 'vitest';
import { fipdb } from '../support/cli.js';
import { startUi } from '../support/ui.js';
import { downloadFrom, PHONE, screenshot, scrollsSideways, useChromium } from './chromium.js';

const openPage = useChromium();
let ui;
beforeAll(async () => (ui = await startUi()));
afterAll(() => ui.stop());

async function start(backends, workloads, options) {
  const page = await openPage(ui.url, options);
  await page.getByRole('link', { name: 'Benchmark' }).press('Enter');
  await page.getByLabel('Backends').selectOption(backends);
  await page.getByLabel('Workloads').selectOption(workloads);
  await page.getByRole('button', { name: 'Run' }).press('Enter');
  return page;
}

const ending = (page) => page.locator('#benchmark-status', { hasNotText: 'Running' }).textContent();

test('the page runs the benchmark of fipdb bench on the GPU, and saves its JSON', async () => {
  const page = await start('webgpu', 'quick');
  expect(await ending(page)).toBe('Done.');
  const { bytes } = await downloadFrom(page.getByRole('button', { name: 'Download .json' }));
  const inPage = JSON.parse(bytes);
  const inNode = JSON.parse(fipdb(['bench', '--quick', '--backend', 'simd', '--json']).stdout);
  expect(Object.keys(inPage)).toEqual(Object.keys(inNode));
  expect(inPage.backends).toMatchObject([{ backend: 'webgpu', isSoftware: true }]);
  expect(inPage.rows.map(({ workload }) => workload)).toEqual(inNode.rows.map(({ workload }) => workload));
  inPage.rows.forEach(({ objective }, i) => expect(objective / inNode.rows[i].objective).toBeCloseTo(1, 2));
  expect(await page.locator('#benchmark-results').textContent()).toMatch(/says nothing of a GPU/);
  expect(await page.locator('#benchmark-results tbody tr').count()).toBe(inPage.rows.length);
  await screenshot(page, 'desktop-benchmark');
  await page.setViewportSize(PHONE);
  expect(await scrollsSideways(page)).toBe(false);
  await screenshot(page, 'phone-benchmark');
});

test('the benchmark can be stopped', async () => {
  const page = await start('all', 'standard');
  await page.getByRole('button', { name: 'Stop' }).press('Enter');
  expect(await ending(page)).toMatch(/^Stopped/);
});

test('without WebGPU, its benchmark gives the reason', async () => {
  const page = await start('webgpu', 'quick', { hasWebGpu: false });
  expect(await ending(page)).toBe('The benchmark did not run.');
  expect(await page.locator('#benchmark-error').textContent()).toMatch(/WebGPU/);
});
