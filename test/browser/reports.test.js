import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { fipdb, root, scratchFolder } from '../support/cli.js';
import { downloadFrom, PHONE, screenshot, scrollsSideways, useChromium } from './chromium.js';

const openPage = useChromium();
const example = (name) => join(root, 'examples', `${name}.yaml`);

/** The texts of each plot that run into each other, or over its edge. */
function findClashes() {
  const overlap = (a, b) =>
    a.left < b.right - 1 && b.left < a.right - 1 && a.top < b.bottom - 3 && b.top < a.bottom - 3;
  return [...document.querySelectorAll('figure > svg')]
    .filter((plot) => plot.checkVisibility())
    .flatMap((plot) => {
      const frame = plot.getBoundingClientRect();
      const texts = [...plot.querySelectorAll('text')];
      const boxes = texts.map((text) => text.getBoundingClientRect());
      const clashes = (box, i) =>
        box.left < frame.left - 1 ||
        box.right > frame.right + 1 ||
        boxes.slice(0, i).some((other) => overlap(box, other));
      return texts
        .filter((_, i) => clashes(boxes[i], i))
        .map((text) => `${plot.firstChild.textContent}: ${text.textContent}`);
    });
}

/** Figures that do not show one plot with text of 11 px or more, and cells that lie outside the window. */
function findIllegible() {
  const figures = [...document.querySelectorAll('figure')].filter((figure) => {
    const [plot, other] = [...figure.querySelectorAll(':scope > svg')].filter((own) => own.checkVisibility());
    return !plot || other || plot.getScreenCTM().a * Number(plot.getAttribute('font-size')) < 11;
  });
  const cells = [...document.querySelectorAll('td')].filter((cell) => cell.getBoundingClientRect().right > innerWidth);
  return [...figures, ...cells].map((element) => element.textContent.slice(0, 40));
}

test.each([
  [
    'qualify',
    [
      [
        'qualify',
        join(root, 'examples/inventory.csv'),
        '--profile',
        'vdsl2-17a',
        '--report',
        'report.html',
        '--draws',
        '2',
      ],
    ],
  ],
  ['study', [['study', example('adsl-remote-terminal'), '-o', '.', '--scenarios', '100']]],
  ['solve', [['report', example('seven-lines'), '-o', 'report.html']]],
  ['iwf', [['report', example('seven-lines'), '-o', 'report.html', '--algorithm', 'iwf']]],
  ['sweep', [['study', example('wireless-links'), '-o', '.', '--scenarios', '2', '--effort', 'fast']]],
  [
    'region',
    [
      [
        'region',
        example('seven-lines'),
        '-x',
        '0-3',
        '--algorithms',
        'fipdb,iwf',
        '--points',
        '9',
        '-o',
        'report.json',
      ],
      ['report', 'report.json'],
    ],
  ],
])('the %s report is legible offline, and saves its plots', async (name, commands) => {
  const cwd = scratchFolder();
  for (const args of commands) expect(fipdb(args, { cwd }).status).toBe(0);
  const page = await openPage(pathToFileURL(join(cwd, 'report.html')).href);
  await screenshot(page, `report-${name}`);
  expect(await page.evaluate(findClashes)).toEqual([]);
  for (const width of [1024, 768, 500, 390, PHONE.width]) {
    await page.setViewportSize({ ...PHONE, width });
    expect(await page.evaluate(findIllegible), `at ${width} px`).toEqual([]);
    expect(await scrollsSideways(page)).toBe(false);
  }
  await screenshot(page, `report-${name}-phone`);
  expect(await page.evaluate(findClashes)).toEqual([]);

  const title = await page.locator('figure > svg > title').first().textContent();
  const plot = await downloadFrom(page.getByRole('button', { name: 'Save SVG' }).first());
  writeFileSync(join(cwd, plot.name), plot.bytes);
  await page.goto(pathToFileURL(join(cwd, plot.name)).href);
  expect(await page.title()).toBe(title);
  expect(await page.locator('parsererror').count()).toBe(0);
});
