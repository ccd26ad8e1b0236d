// Every goal in the page, against the command on the same file.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { openResult } from '../../src/formats/node/read-result.ts';
import { fipdb, scratchFolder } from '../support/cli.js';
import { startUi } from '../support/ui.js';
import { downloadFrom, screenshot, useChromium } from './chromium.js';

const openPage = useChromium();
let ui;
beforeAll(async () => (ui = await startUi()));
afterAll(() => ui.stop());

const BINDER = `profile: adsl
lines:
  - { name: CO, length: 5 km, min-rate: 1 Mbit/s }
  - { name: RT, offset: 3 km, length: 2 km, min-rate: 2 Mbit/s }
  - { name: Near, length: 2 km }
`;

const solved = (page) => page.locator('#status', { hasText: /That took|Not solved/ }).textContent();

async function openBinder(text, backend = 'simd') {
  const page = await openPage(ui.url);
  await solved(page);
  const path = join(scratchFolder(), 'promises.yaml');
  writeFileSync(path, text);
  await page.locator('#backend').selectOption(backend);
  await page.locator('#file').setInputFiles(path);
  await page.locator('#results:not(.stale) tbody tr', { hasText: 'Near' }).waitFor();
  await solved(page);
  return { page };
}

async function readResult(path) {
  const result = await openResult(path);
  result.close();
  return result;
}

/** The page's result passes `check`, and has the value that the command finds for the page's binder, with no flag. */
async function expectCommandAgrees({ page }) {
  const [path, fromPage, fromCommand] = ['page.yaml', 'page.npz', 'command.npz'].map((name) =>
    join(scratchFolder(), name),
  );
  writeFileSync(path, (await downloadFrom(page.getByRole('button', { name: 'Download binder' }))).bytes);
  writeFileSync(fromPage, (await downloadFrom(page.getByRole('button', { name: 'Download .npz' }))).bytes);
  const { status, stderr } = fipdb(['check', path, fromPage]);
  expect(status, stderr).toBe(0);
  expect(fipdb(['solve', path, '--backend', 'simd', '-o', fromCommand]).status).toBe(0);
  const [ours, theirs] = [await readResult(fromPage), await readResult(fromCommand)];
  expect(theirs.settings).toEqual(ours.settings);
  expect(ours.status).toEqual(['converged']);
  expect(Math.abs(ours.goalValue[0] / theirs.goalValue[0] - 1)).toBeLessThan(0.01);
}

describe.each(['simd', 'webgpu'])('on %s', (backend) => {
  test('each goal leads with its own value, and agrees with the command', async () => {
    const opened = await openBinder(BINDER, backend);
    for (const [goal, value] of [
      ['max-min', /lowest rate/i],
      ['proportional-fair', /geometric mean rate/i],
      ['least-power', /total power/i],
      ['max-margin', /margin/i],
    ]) {
      await opened.page.locator('#goal').selectOption(goal);
      expect(await solved(opened.page)).toMatch(new RegExp(`That took.* on ${backend}`));
      expect(await opened.page.locator('.headlines > *').first().textContent()).toMatch(value);
      await expectCommandAgrees(opened);
      await screenshot(opened.page, `${goal} on ${backend}`);
    }
  });
});

test.each(['hold', 'floor'])('minimum rates can be set to %s', async (mode) => {
  const opened = await openBinder(BINDER);
  await opened.page.locator('#min-rate-mode').selectOption(mode);
  await opened.page.locator('#effort').selectOption('fast');
  await solved(opened.page);
  await expectCommandAgrees(opened);
  await screenshot(opened.page, mode);
});

test('energy efficiency asks for the power of circuits, and agrees with the command', async () => {
  const opened = await openBinder(`version: 2\n${BINDER}`);
  const { page } = opened;
  await page.locator('#goal').selectOption('energy-efficiency');
  expect(await page.locator('#field-error').textContent()).toMatch(/^Circuit power: give/);
  await page.getByLabel('Circuit power').fill('0.5 W');
  await page.getByLabel('Amplifier inefficiency').fill('4');
  await page.keyboard.press('Enter');
  expect(await solved(page)).toMatch(/That took/);
  expect(await page.locator('.headlines > *').first().textContent()).toMatch(/energy efficiency/);
  await expectCommandAgrees(opened);
  await screenshot(page, 'energy-efficiency');
});

test('a shared budget holds', async () => {
  const text = `version: 2\ngroup-budget: 50 mW\n${BINDER.replaceAll(' }', ', budget-group: 1 }')}`;
  await expectCommandAgrees(await openBinder(text));
});

test('minimums out of reach are reported', async () => {
  const { page } = await openBinder(BINDER.replace('1 Mbit/s', '20 Mbit/s'));
  expect(await page.locator('#status').textContent()).toMatch(/minimum|target/i);
  await screenshot(page, 'targets-missed');
});
