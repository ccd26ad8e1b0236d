import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { writeProblemFile } from '../../src/formats/node/problem-file.ts';
import { openResult } from '../../src/formats/node/read-result.ts';
import { fipdb, root, scratchFolder } from '../support/cli.js';
import { startUi } from '../support/ui.js';
import { DESKTOP, downloadFrom, PHONE, screenshot, scrollsSideways, useChromium } from './chromium.js';

const openPage = useChromium();
const sevenLines = join(root, 'examples/seven-lines.yaml');
let ui;
beforeAll(async () => (ui = await startUi()));
afterAll(() => ui.stop());

const button = (page, name) => page.getByRole('button', { name, exact: true });
const rows = (page) => page.locator('#results tbody tr');

async function solved(page) {
  const status = page.locator('#status', { hasText: /That took|Not solved/ });
  return status.textContent();
}

async function openSolved(options, url = ui.url) {
  const page = await openPage(url, options);
  expect(await solved(page)).toMatch(/That took/);
  return page;
}

/** Saves a download in a scratch folder, and returns its path. */
async function saved(page, label) {
  const { name, bytes } = await downloadFrom(button(page, label));
  const path = join(scratchFolder(), name);
  writeFileSync(path, bytes);
  return path;
}

async function readResult(path) {
  const result = await openResult(path);
  result.close();
  return result;
}

async function solveInNode(problem) {
  const path = join(scratchFolder(), 'node.npz');
  expect(fipdb(['solve', problem, '-o', path, '--backend', 'simd']).status).toBe(0);
  return readResult(path);
}

function expectSound(problem, result) {
  const { status, stderr } = fipdb(['check', problem, result]);
  expect(status, stderr).toBe(0);
}

async function expectNodeAgrees(page, problem) {
  const path = await saved(page, 'Download .npz');
  const [inPage, inNode] = [await readResult(path), await solveInNode(problem)];
  expect(Math.abs(inPage.objective[0] / inNode.objective[0] - 1)).toBeLessThan(1e-3);
  expectSound(problem, path);
  return inPage;
}

async function drop(page, name, bytes) {
  const dataTransfer = await page.evaluateHandle(
    ([name, bytes]) => {
      const transfer = new DataTransfer();
      transfer.items.add(new File([new Uint8Array(bytes)], name));
      return transfer;
    },
    [name, [...Buffer.from(bytes)]],
  );
  await page.dispatchEvent('body', 'drop', { dataTransfer });
}

test('it solves on WebGPU, and the download agrees with Node', async () => {
  const page = await openSolved();
  await page.locator('#backend').selectOption('webgpu');
  expect(await solved(page)).toMatch(/on webgpu/);
  expect(await expectNodeAgrees(page, sevenLines)).toMatchObject({ backend: 'webgpu' });
  await screenshot(page, 'webgpu');
});

test('without WebGPU it falls back to the CPU, and says why webgpu cannot be had', async () => {
  const page = await openSolved({ hasWebGpu: false });
  expect(await expectNodeAgrees(page, sevenLines)).toMatchObject({ backend: 'simd' });
  await page.locator('#backend').selectOption('webgpu');
  expect(await solved(page)).toMatch(/Not solved/);
  expect(await page.locator('#solver-error').textContent()).toMatch(/WebGPU/);
  await screenshot(page, 'no-webgpu');
});

test('it works as a lone file, and every example solves', async () => {
  const page = await openSolved({}, pathToFileURL(join(root, 'dist/web/index.html')).href);
  for (const name of await page.locator('#example option').allTextContents()) {
    await page.getByLabel('Example').selectOption(name);
    expect(await solved(page)).toMatch(/That took/);
    expect(await page.locator('.headlines strong').first().textContent()).toMatch(/^\+/);
    await screenshot(page, `example ${name}`);
  }
});

test.each(['simd', 'webgpu'])(
  'a long solve on %s is drawn as it runs, and when stopped is feasible',
  async (backend) => {
    const page = await openSolved();
    await page.locator('#backend').selectOption(backend);
    await page.getByLabel('Effort').selectOption('thorough');
    const lines = Array.from({ length: 10 }, (_, i) => `  - { count: 10, length: ${200 + 100 * i} m }\n`).join('');
    const problem = join(scratchFolder(), 'large.yaml');
    writeFileSync(problem, `profile: vdsl2-17a\ndirection: up\ncrosstalk: { spread: 6 dB }\nlines:\n${lines}`);
    await page.locator('#file').setInputFiles(problem);
    // The page itself presses Stop on the first picture, so that a fast machine cannot finish in between.
    await page.evaluate(async () => {
      while (document.querySelectorAll('#results tbody tr').length < 100) await new Promise(requestAnimationFrame);
      document.querySelector('#stop').click();
    });
    expect(await solved(page)).toMatch(new RegExp(`It was stopped.* on ${backend}`));
    const path = await saved(page, 'Download .npz');
    expect((await readResult(path)).status).toEqual(['aborted']);
    expectSound(problem, path);
    await screenshot(page, 'stopped');
  },
);

test('a dropped .npz is solved a scenario at a time', async () => {
  const page = await openSolved();
  const problem = join(scratchFolder(), 'batch.npz');
  writeProblemFile(problem, { gain: [[[[1]]], [[[255]]]], noise: 1, budget: 1, names: ['<img src=x>'] });
  await drop(page, 'batch.npz', readFileSync(problem));
  await page.getByRole('textbox', { name: 'Scenario' }).fill('1');
  await page.keyboard.press('Enter');
  await solved(page);
  expect((await rows(page).locator('td').allTextContents()).slice(0, 3)).toEqual(['<img src=x>', '8.00', '8.00']);
  expect((await downloadFrom(button(page, 'Download .csv'))).bytes.toString()).toMatch(/^scenario,tone,user/);
  await screenshot(page, 'npz');
});

describe.each([
  ['desktop', DESKTOP],
  ['phone', PHONE],
])('on a %s', (size, viewport) => {
  test('a bad file gets an error beside the picker, and changes nothing', async () => {
    const page = await openSolved({ viewport });
    await screenshot(page, `${size}-solved`);
    for (const [name, bytes, message] of [
      ['cut.npz', 'PK\x03\x04 and no more', /^cut\.npz: /],
      ['gains.mat', 'MATLAB', /The fipdb command/],
      ['typo.yaml', 'profile: adsl\nlines:\n  - { lenght: 2 km }\n', /^typo\.yaml, line 3: .*Did you mean length/],
    ]) {
      await drop(page, name, bytes);
      expect(await page.locator('#file-error', { hasText: name }).textContent()).toMatch(message);
    }
    expect(await rows(page).count()).toBe(7);
    expect(await scrollsSideways(page)).toBe(false);
    await screenshot(page, `${size}-bad-file`);
  });

  test('the lines can be edited by keyboard, and a fault shows under its field', async () => {
    const page = await openSolved({ viewport });
    const length = page.getByLabel('Length of line 2');
    const type = async (text) => {
      await page.keyboard.press('ControlOrMeta+A');
      await page.keyboard.type(`${text}\n`);
    };
    await page.getByLabel('Offset of line 2').press('Tab');
    await type('4 parsecs');
    const error = page.locator(`#${await length.getAttribute('aria-describedby')}`);
    expect(await error.textContent()).toMatch(/parsecs/);
    const [field, message] = [await length.boundingBox(), await error.boundingBox()];
    expect(message.y - field.y).toBeGreaterThan(0);
    expect(message.y - field.y).toBeLessThan(120);
    expect(await button(page, 'Download .npz').isDisabled()).toBe(true);
    await screenshot(page, `${size}-bad-field`);

    await type('1234 m');
    await button(page, 'Remove line 1').press('Enter');
    await button(page, 'Add a line').press('Enter');
    await type('New');
    await solved(page);
    expect(await error.count()).toBe(0);
    expect(await rows(page).first().textContent()).toMatch(/^CO 21,234/);
    expect(await rows(page).last().textContent()).toMatch(/^New/);
    await expectNodeAgrees(page, await saved(page, 'Download binder'));
  });
});
