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

/** Drags a file from the disk over the page, as the browser's own input does, and lets go. */
async function drop(page, name, bytes) {
  const path = join(scratchFolder(), name);
  writeFileSync(path, bytes);
  const session = await page.context().newCDPSession(page);
  const data = { items: [], files: [path], dragOperationsMask: 1 };
  for (const type of ['dragEnter', 'dragOver', 'drop'])
    await session.send('Input.dispatchDragEvent', { type, x: 100, y: 30, data });
  return path;
}

async function dropAndOpen(page, name, bytes, shownAs = name) {
  const path = await drop(page, name, bytes);
  await page.locator('#example option:checked', { hasText: shownAs }).waitFor({ state: 'attached' });
  return path;
}

async function npzOf(problem) {
  const path = join(scratchFolder(), 'problem.npz');
  await writeProblemFile(path, problem);
  return readFileSync(path);
}

async function pick(page, name) {
  const old = await page.locator('#sheet .rows').elementHandle();
  await page.getByLabel('Example').selectOption(name);
  await old.waitForElementState('hidden');
}

async function enter(page, label, text) {
  await page.getByLabel(label, { exact: true }).fill(text);
  await page.keyboard.press('Enter');
}

const valueOf = (page, label) => page.getByLabel(label, { exact: true }).inputValue();

function isInView(locator) {
  return locator.evaluate((element) => {
    const { left, right, top, bottom } = element.getBoundingClientRect();
    const middle = document.elementFromPoint((left + right) / 2, (top + bottom) / 2);
    return left >= 0 && right <= innerWidth && element.contains(middle);
  });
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
    await pick(page, name);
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
    const lines = Array.from({ length: 10 }, (_, i) => `  - { count: 10, length: ${200 + 100 * i} m }\n`).join('');
    const problem = join(scratchFolder(), 'large.yaml');
    writeFileSync(
      problem,
      `effort: thorough\nprofile: vdsl2-17a\ndirection: up\ncrosstalk: { spread: 6 dB }\nlines:\n${lines}`,
    );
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

test('a dropped .npz is solved a scenario at a time, and the results of edits pass the check against it', async () => {
  const page = await openSolved();
  const gain = [1, 2, 3, 255].map((direct) => [
    [
      [direct, 0],
      [0, 3],
    ],
  ]);
  const problem = await dropAndOpen(
    page,
    'batch.npz',
    await npzOf({ gain, noise: 1, budget: 1, names: ['<img src=x>', 'b'] }),
  );
  await enter(page, 'Scenario, 0 to 3', '3');
  await enter(page, 'Weight of user 1', '2');
  await enter(page, 'Own budget of user 2', '5 W');
  await solved(page);
  expect(await rows(page).first().locator('td').first().textContent()).toBe('<img src=x>');
  expect(await page.locator('.rate output').allTextContents()).toEqual(['8.00', '4.00']);
  const [npz, csv] = [await saved(page, 'Download .npz'), await saved(page, 'Download .csv')];
  expect(readFileSync(csv, 'utf8')).toMatch(/^scenario,tone,user.*\n3,0,0,/);
  for (const result of [npz, csv]) {
    const { status, stdout, stderr } = fipdb(['check', problem, result, '--json']);
    expect([status, JSON.parse(stdout).result.objective], stderr).toEqual([0, expect.closeTo(20, 6)]);
    expect(stderr).toContain('scenario 3 alone, with its own budget, weight');
  }
  const report = join(scratchFolder(), 'report.html');
  expect(fipdb(['report', problem, npz, '-o', report]).status).toBe(0);
  expect(readFileSync(report, 'utf8')).toMatch(/batch\.npz, scenario 3.*12\.0 bits/s);
  await screenshot(page, 'npz');
});

test('edits outlast a reload, another example and a file of the same name, until they are discarded', async () => {
  const page = await openSolved();
  await page.locator('#goal').selectOption('max-min');
  await page.getByLabel('Length of line 2').fill('half typ');
  await page.reload();
  expect(await valueOf(page, 'Length of line 2')).toBe('half typ');

  const bytes = await npzOf({ gain: [[1]], noise: 1, budget: 1 });
  await dropAndOpen(page, 'one.npz', bytes);
  await enter(page, 'Own budget of user 1', '7 W');
  await page.reload();
  await solved(page);
  expect(await page.getByLabel('Result of user 1').textContent()).toBe('3.00');
  await dropAndOpen(page, 'one.npz', bytes, 'one (2).npz');
  await pick(page, 'one.npz');
  expect(await valueOf(page, 'Own budget of user 1')).toBe('7 W');

  page.on('dialog', (dialog) => dialog.accept());
  await button(page, 'Forget file').click();
  expect([await valueOf(page, 'Length of line 2'), await valueOf(page, 'Goal')]).toEqual(['half typ', 'max-min']);
  expect(await page.locator('#example option').allTextContents()).not.toContain('one.npz');
  await button(page, 'Discard edits').click();
  await page.locator('#status', { hasText: 'That took' }).waitFor();
  expect(await valueOf(page, 'Length of line 2')).toBe('4 km');
});

test('where the browser stores nothing, edits outlast another example, and leaving asks first', async () => {
  const page = await openSolved();
  await page.evaluate(() => {
    Storage.prototype.setItem = () => {
      throw new Error('full');
    };
  });
  await page.getByLabel('Length of line 2').click();
  await enter(page, 'Length of line 2', '1 km');
  await pick(page, 'G.fast building');
  await pick(page, 'Seven ADSL lines');
  expect(await valueOf(page, 'Length of line 2')).toBe('1 km');
  const asked = [];
  page.on('dialog', (dialog) => asked.push(dialog.type()) && dialog.accept());
  await page.reload();
  expect(asked).toEqual(['beforeunload']);
});

test('back-off has fields, and binds the spectra that are downloaded', async () => {
  const page = await openSolved();
  const text = 'version: 2\nprofile: vdsl2-17a\ndirection: up\nlines: [{ length: 200 m }, { length: 900 m }]\n';
  await dropAndOpen(page, 'up.yaml', text);
  const shortLine = async () => (await solved(page)) && Number(await page.getByLabel('Result of line 1').textContent());
  const free = await shortLine();
  await page.getByLabel('UPBO').selectOption('on');
  await enter(page, 'US1 a', '60');
  await enter(page, 'US1 b', '20');
  expect(await shortLine()).toBeLessThan(0.8 * free);
  await expectNodeAgrees(page, await saved(page, 'Download binder'));
  await screenshot(page, 'back-off');
  await page.getByLabel('Binds fipdb too').selectOption('off');
  expect(await shortLine()).toBe(free);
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

  test('the first click after typing counts, though a message goes from above the button', async () => {
    const page = await openSolved({ viewport });
    const clickAfterMending = async (label, length) => {
      await enter(page, 'Length of line 7', 'a length whose error takes up several lines, so that the buttons move');
      await page.getByLabel('Length of line 7').fill(length);
      await button(page, label).click({ delay: 50 });
    };
    const downloaded = async (label, length) => {
      const [download] = await Promise.all([page.waitForEvent('download'), clickAfterMending(label, length)]);
      return readFileSync(await download.path(), 'utf8');
    };
    expect(await downloaded('Download binder', '1234 m')).toContain('1234 m');
    expect(await downloaded('Download .csv', '100 km')).toMatch(/,RT2 3,0,0,/);
    await clickAfterMending('Add a line', '2 km');
    expect(await valueOf(page, 'Length of line 8')).toBe('2 km');
  });

  test('it asks for what is missing in its own words, in view', async () => {
    const page = await openSolved({ viewport });
    const error = page.locator('#field-error');
    await page.locator('#goal').selectOption('least-power');
    expect(await error.textContent()).toMatch(/^Goal: .* under "Min\. rate"/);
    expect(await isInView(error)).toBe(true);

    await dropAndOpen(
      page,
      'bare.npz',
      await npzOf({
        gain: [
          [1000, 0],
          [0, 1000],
        ],
        budget: 1,
      }),
    );
    expect(await error.textContent()).toMatch(/^Noise on each tone: the file has none/);
    expect(await isInView(error)).toBe(true);
    expect(await page.locator('#problem').innerText()).not.toContain('--');
    await screenshot(page, `${size}-no-noise`);
    await enter(page, 'Noise on each tone', '1 W');
    await page.locator('#goal').selectOption('least-power');
    await enter(page, 'Min. rate of user 2', '3 bits');
    await solved(page);
    expect(await page.locator('.rate output').allTextContents()).toEqual([expect.stringMatching(/0$/), '3.00']);
  });

  test('the rates of many lines are on the first screen, and every bar has a name', async () => {
    const page = await openSolved({ viewport });
    await pick(page, 'VDSL2 upstream');
    await solved(page);
    const rate = page.getByLabel('Result of line 1');
    expect([await rate.textContent(), await isInView(rate)]).toEqual([expect.stringMatching(/^\d/), true]);
    expect(await isInView(rows(page).first())).toBe(viewport === DESKTOP);
    const bars = page.locator('figure', { hasText: 'Rate of each line' });
    expect(await bars.locator('text', { hasText: /^[A-D] \d+$/ }).count()).toBe(48);
    expect(await scrollsSideways(page)).toBe(false);
    await screenshot(page, `${size}-many-lines`);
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
    page.on('download', () => expect.fail('An invalid binder was downloaded.'));
    await button(page, 'Download binder').click();
    expect(await page.locator('#status').textContent()).toMatch(/nothing to download/);
    expect(await isInView(error)).toBe(true);
    page.removeAllListeners('download');
    await length.focus();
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
