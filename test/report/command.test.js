import { sweptInWords } from '../../src/study/report/words.ts';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseHTML } from 'linkedom';
import Papa from 'papaparse';
import { expect, test } from 'vitest';
import { writeProblemFile } from '../../src/formats/node/problem-file.ts';
import { fipdb, scratchFolder } from '../support/cli.js';

const NAME = '</title><b>&amp;';

function readPage(path) {
  const { document } = parseHTML(readFileSync(path, 'utf8'));
  const texts = (selector, within = document) => [...within.querySelectorAll(selector)].map((each) => each.textContent);
  const rows = (table) => [...document.querySelectorAll('tbody')[table].children].map((row) => texts('td', row));
  return { texts, rows };
}

function succeed(cwd, ...args) {
  const { status, stderr, stdout } = fipdb(args, { cwd });
  expect(status, stderr).toBe(0);
  return stdout;
}

test("a study's report agrees with its rows, keeps names as text, and can be made again", () => {
  const cwd = scratchFolder();
  const study = `
name: "${NAME}"
profile: adsl
tones: 80-95
scenarios: 6
sweep: { gap: [6 dB, 12 dB] }
lines:
  - { name: "=${NAME}", count: 2, length: { uniform: [3 km, 5 km] } }
  - { name: RT, offset: 2.5 km, length: 2.5 km }
`;
  writeFileSync(join(cwd, 'study.yaml'), study);
  succeed(cwd, 'study', 'study.yaml', '-o', 'out', '--threads', '1');
  const { texts } = readPage(join(cwd, 'out/report.html'));

  const { data } = Papa.parse(readFileSync(join(cwd, 'out/lines.csv'), 'utf8').trim(), { header: true });
  const total = (algorithm) => data.reduce((sum, row) => sum + (row.algorithm === algorithm) * row.rate_mbps, 0);
  const gain = (over) => `+${(100 * (total('fipdb') / total(over) - 1)).toFixed(1)}%`;
  const baselines = ['flat', 'iwf'].sort((a, b) => total(b) - total(a));
  const rates = (algorithm) => data.filter((row) => row.algorithm === algorithm).map((row) => Number(row.rate_mbps));
  const losers = rates('fipdb').filter((rate, i) => rate < 0.99 * rates(baselines[0])[i]);
  expect(texts('.headlines strong').slice(0, 2)).toEqual([
    gain(baselines[0]),
    `${((100 * losers.length) / 36).toFixed(1)}%`,
  ]);
  const milliwatts = (algorithm) =>
    data.reduce((sum, row) => sum + (row.algorithm === algorithm) * row.power_mw, 0) / 36;
  // A thousand lines that each save 1 mW save 8.766 kWh in a year.
  expect(texts('.headlines strong')).toContain(
    `${(8.766 * (milliwatts(baselines[0]) - milliwatts('fipdb'))).toPrecision(3)} kWh`,
  );
  expect(texts('caption')).toContain('Share of lines that reach each tier');
  const unused = { flat: 'flat spectra', iwf: 'IWF' }[baselines[1]];
  expect(texts('section').at(-1)).not.toContain(unused);
  expect(texts('h1')).toEqual([NAME]);
  expect(texts('td')).toContain(`=${NAME}`);
  expect(texts('b')).toEqual([]);

  succeed(cwd, 'report', 'out', '-o', 'again.html', '--svg', 'plots');
  expect(readFileSync(join(cwd, 'again.html')).equals(readFileSync(join(cwd, 'out/report.html')))).toBe(true);
  expect(readdirSync(join(cwd, 'plots'))).toHaveLength(texts('figure').length);
  expect(fipdb(['report', 'out', '--effort', 'fast'], { cwd })).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('--effort does not apply to a study'),
  });
});

test.each([
  ['links.link.count', 'number of links'],
  ['lines.RT.count', 'number of lines in RT'],
  ['lines.CO.min-rate', 'minimum rate of CO'],
  ['lines.*.budget', 'budget of each line'],
  ['crosstalk.spread', 'crosstalk spread'],
])('a report calls the swept %s the %s', (key, words) => expect(sweptInWords(key)).toBe(words));

test('the report of a solve shows the chosen scenario of a result, and refuses that of another problem', () => {
  const cwd = scratchFolder();
  // In scenario 1 only the first of two tones works: it carries log2(1 + 15) bits, as water-filling finds too.
  const problem = { gain: { shape: [2, 2, 1, 1], data: [1, 1, 15, 0] }, noise: 1, budget: 1 };
  writeProblemFile(join(cwd, 'batch.npz'), problem);
  writeProblemFile(join(cwd, 'weaker.npz'), { ...problem, budget: 0.1 });
  succeed(cwd, 'solve', 'batch.npz', '-o', 'result.npz');

  expect(succeed(cwd, 'report', 'batch.npz', 'result.npz', '--scenario', '1')).toBe('batch.html\n');
  const { texts, rows } = readPage(join(cwd, 'batch.html'));
  expect(rows(0)).toEqual([['user 0', '4.00', '4.00', '0.0%', '1,000', '1,000']]);
  expect(texts('svg > title')).toContain('Convergence of fipdb: total rate');

  expect(fipdb(['report', 'weaker.npz', 'result.npz'], { cwd })).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/result\.npz: .*Give the problem/),
  });
  expect(readdirSync(cwd)).not.toContain('weaker.html');
});
