import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { densityAt } from '../../src/dsl/channels/spectrum.js';
import { binderProblem, parseBinder, solve } from '../../src/index.js';
import { fipdb, scratchFolder } from '../support/cli.js';

const STREET = `version: 2
profile: adsl2+
dpbo: { esel: 30.2 dB }
lines:
  - { name: CO, length: 3.5 km, min-rate: 5 Mbit/s }
  - { name: RT, count: 2, offset: 2 km, length: 1 km }
`;

const UNSHAPED = STREET.replace(/dpbo.*\n/, '');

function exportOf(binder, ...flags) {
  const cwd = scratchFolder();
  writeFileSync(join(cwd, 'binder.yaml'), binder);
  const run = fipdb(['export', 'binder.yaml', '-o', 'out.json', '--json', '--threads', '1', ...flags], { cwd });
  const read = (name) => readFileSync(join(cwd, name), 'utf8');
  return { ...run, read, summary: run.stdout && JSON.parse(run.stdout).directions[0] };
}

async function ratesUnder(binder, name, readFile, direction) {
  const problem = binderProblem(parseBinder(`${binder}masks: ${name}\n`, { readFile, direction }));
  const { bits } = await solve(problem, { algorithm: 'back-off', threads: 1 });
  return Array.from(bits, (own) => (own * problem.symbolRateHz) / 1e6);
}

async function ratesReadBack(...args) {
  return (await ratesUnder(...args)).map((rate) => expect.closeTo(rate, 4));
}

const fault = (name) => readFileSync(new URL(`faults/${name}.yaml`, import.meta.url), 'utf8');

test('masks keep the promises and the objective, and read back to the rates that were reported', async () => {
  const { summary, read } = exportOf(STREET, '-o', 'out.csv');
  expect(summary.kept).toBeGreaterThan(0.97);
  expect(summary.lines[0].masks_mbps).toBeGreaterThanOrEqual(5);
  expect(JSON.parse(read('out.json'))['bbf-vdsl:vdsl'].spectrum['downstream-power-back-off-profile']).toMatchObject([
    { dpboesel: 60 },
  ]);
  for (const name of ['out.csv', 'out.json']) {
    expect(summary.lines.map((line) => line.masks_mbps)).toEqual(await ratesReadBack(STREET, name, read));
  }
  await expect(ratesReadBack(STREET.replace('RT', 'Cab'), 'out.csv', read)).rejects.toThrow(
    /"RT 1", which the binder lacks/,
  );
});

test('the back-off alone reads back too, and a promise that it misses is named', async () => {
  const binder = STREET.replace('5 Mbit/s', '20 Mbit/s');
  const { summary, status, stderr, read } = exportOf(binder, '--algorithm', 'back-off');
  expect(status).toBe(3);
  expect(stderr).toMatch(/CO gets [\d.]+ Mbit\/s down, and misses its promised 20/);
  expect(summary.lines[0].holds).toBe(false);
  const bare = binder.replace(/dpbo.*\n/, '');
  expect(summary.lines.map((line) => line.back_off_mbps)).toEqual(await ratesReadBack(bare, 'out.json', read));
});

test("a cabinet's masks stay under its DPBO by themselves", () => {
  const binder = fault('dpbo').replace('count: 8', 'count: 2, min-rate: 30 Mbit/s');
  const { read } = exportOf(binder, '--goal', 'least-power');
  const { spectrum } = JSON.parse(read('out.json'))['bbf-vdsl:vdsl'];
  expect(spectrum['downstream-power-back-off-profile']).toHaveLength(1);
  for (const profile of spectrum['mode-specific-psd-profile']) {
    const points = profile['psd-mask-ds'].psdmask.map((point) => [point['sub-carrier'], -point['psd-level'] / 2]);
    // ADSL2+'s −36.5 dBm/Hz, less 1.5 km of cable at 0.5 and 1.1 MHz.
    expect(densityAt(points, 116)).toBeLessThan(-63.5);
    expect(densityAt(points, 255)).toBeLessThan(-76.4);
  }
});

test.each([
  ['its DPBO', fault('dpbo').replace('count: 8', 'count: 2'), ['dpbo-1']],
  ['no profile', 'version: 2\nprofile: gfast-106a\nlines: [{ length: 120 m }]\n', []],
])(
  "where today's spectra do better than masks, the export has %s and gives today's rates",
  async (_, binder, names) => {
    const { status, summary, read } = exportOf(binder, '-o', 'out.csv');
    expect([status, summary.today_is_better, summary.masks]).toEqual([0, true, summary.back_off]);
    expect(JSON.parse(read('out.json'))['fipdb:export'].profiles.map(({ name }) => name)).toEqual(names);
    for (const name of ['out.csv', 'out.json'])
      expect(summary.lines.map((line) => line.back_off_mbps)).toEqual(await ratesReadBack(binder, name, read));
  },
);

test('a line that is held at its minimum may lose more than its neighbour gains', () => {
  const { summary } = exportOf(`{ version: 2, profile: adsl2+, crosstalk: worst-case, min-rate-mode: hold,
    lines: [{ length: 1.5 km, min-rate: 1 Mbit/s }, { length: 1.5 km }] }`);
  expect(summary.masks.weighted_sum_mbps).toBeLessThan(summary.back_off.weighted_sum_mbps);
  expect(summary.lines[1].masks_mbps).toBeGreaterThan(summary.lines[1].back_off_mbps);
});

test('under least power, lines and directions without a minimum keep their service', async () => {
  const { status, stdout, read } = exportOf(fault('lp'), '--goal', 'least-power');
  expect(status).toBe(0);
  const masked = JSON.parse(read('out.json'))['fipdb:export'].profiles.map(
    ({ lines, directions }) => `${lines} ${directions}`,
  );
  expect(masked).toEqual(['Biz 1 down,up', 'Biz 2 down,up', 'Home 1 down', 'Home 2 down']);
  for (const { direction, lines } of JSON.parse(stdout).directions) {
    expect(lines.map((line) => line.masks_mbps)).toEqual(await ratesReadBack(fault('lp'), 'out.json', read, direction));
    for (const line of lines) expect(line.masks_mbps).toBeGreaterThanOrEqual(line.promised_mbps ?? line.back_off_mbps);
  }
});

test.each([10, 40])('promises made for percentile %d fail in about that share of other draws', async (percentile) => {
  const binder = `version: 2\nprofile: vdsl2-17a\ntones: 1206-1305\nlines:
    - { count: 4, length: 150 m, min-rate: 2.4 Mbit/s }\n    - { count: 4, length: 500 m, min-rate: 1.6 Mbit/s }\n`;
  const { status, summary, read } = exportOf(binder, '--goal', 'least-power', '--percentile', `${percentile}`);
  expect(status).toBe(0);
  const printed = summary.lines.map((line) => line.share_of_draws_held);
  expect(Math.min(...printed)).toBeGreaterThanOrEqual(1 - percentile / 100);
  let held = 0;
  for (let seed = 2; seed < 102; seed++) {
    const rates = await ratesUnder(`${binder}seed: ${seed}\n`, 'out.json', read);
    held += rates.filter((rate, n) => rate >= summary.lines[n].promised_mbps).length / 800;
  }
  expect(Math.abs(held - printed.reduce((a, b) => a + b) / 8)).toBeLessThan(0.04);
});

test('missed promises give exit code 3', () => {
  const { status, summary } = exportOf(fault('miss'));
  expect([status, summary.lines[0].holds, summary.lines[0].share_of_draws_held]).toEqual([3, false, 0]);
});

test('least power takes next to nothing from a line that misses its promise', () => {
  const { lines } = exportOf(fault('miss'), '--goal', 'least-power').summary;
  for (const line of lines) expect(line.masks_mbps).toBeGreaterThan(0.98 * line.back_off_mbps);
});

test('a promise may be as high as its ceiling, and no higher', async () => {
  const binder = `version: 2\nprofile: adsl2+\ncable: 26awg\nlines:
    - { profile: adsl, length: 1.2 km, min-rate: 8 Mbit/s }
    - { profile: adsl, length: 500 m, min-rate: 9 Mbit/s }
    - { length: 3 km, min-rate: 6 Mbit/s }
    - { offset: 1.5 km, length: 400 m }\n`;
  const { summary, read } = exportOf(binder);
  expect(summary.lines.map((line) => line.holds)).toEqual([true, false, true, undefined]);
  expect(summary.lines[0]).toMatchObject({ masks_mbps: 8, at_percentile_mbps: 8 });
  expect(summary.lines.map((line) => line.masks_mbps)).toEqual(await ratesReadBack(binder, 'out.json', read));
});

test.each([
  ['export-group', 'weighted-sum'],
  ['export-one-line', 'least-power'],
])('the masks of %s hold within a shared budget, also when read back', async (name, goal) => {
  const { status, summary, read } = exportOf(fault(name), '--goal', goal);
  expect(status).toBe(0);
  expect(summary.masks.watts).toBeLessThanOrEqual(summary.back_off.watts * (1 + 1e-6));
  expect(summary.lines.map((line) => line.masks_mbps)).toEqual(await ratesReadBack(fault(name), 'out.json', read));
});

test('masks that would starve a line are refused, unless that is asked for', () => {
  const binder = `{ version: 2, profile: adsl, tones: 60-99, crosstalk: worst-case,
    lines: [{ name: CO, length: 4 km, weight: 100 }, { name: RT, offset: 3 km, length: 3 km } ] }`;
  const { status, stderr, read } = exportOf(binder);
  expect([status, stderr]).toEqual([2, expect.stringMatching(/would take RT from [\d.]+ to 0.0\d .* min-rate/)]);
  expect(() => read('out.json')).toThrow(/ENOENT/);
  expect(exportOf(binder, '--allow-starving').status).toBe(0);
  expect(exportOf(binder.replace('length: 3 km', 'length: 3 km, min-rate: 50 kbit/s')).status).toBe(0);
});

test('a group shares one mask, and a fixed line has none', () => {
  const { read } = exportOf(UNSHAPED.replace('min-rate: 5 Mbit/s', 'fixed: true'), '--per', 'group');
  const masks = JSON.parse(read('out.json'))['fipdb:export'].profiles.filter(({ name }) => name.startsWith('mask'));
  expect(masks.map(({ lines }) => lines)).toEqual([['RT 1', 'RT 2']]);
});

test('masks for the most margin are fitted at that margin', () => {
  const binder = `{ version: 2, profile: vdsl2-30a, direction: up, cable: 26awg, tones: 435-1391, lines: [
    { count: 2, length: 80 m, min-rate: 30 Mbit/s }, { count: 2, length: 420 m, min-rate: 20 Mbit/s }] }`;
  const { optimised, masks } = exportOf(binder, '--goal', 'max-margin').summary;
  expect(optimised.goal_value).toBeGreaterThan(6);
  expect(masks.goal_value).toBeGreaterThan(optimised.goal_value - 0.3);
});

test.each([
  ['export', 'binder.yaml', '--algorithm', 'back-off', '-o', 'out.csv'],
  ['back-off', 'binder.yaml'],
  ['qualify', 'lines.csv', '--like', 'binder.yaml', '--threads', '1'],
])('%s passes on what was assumed of a measurement', (...args) => {
  const cwd = scratchFolder();
  const tones = Array.from({ length: 50 }, (_, tone) => `${tone},-30,-140`);
  writeFileSync(join(cwd, 'co.csv'), `tone,hlog,qln\n${tones.join('\n')}`);
  writeFileSync(join(cwd, 'lines.csv'), 'id,length_m\na,1000\n');
  writeFileSync(join(cwd, 'binder.yaml'), `${STREET.replace('min-rate: 5 Mbit/s', 'measurement: co.csv')}tones: 33-64`);
  const { status, stderr } = fipdb(args, { cwd });
  expect([status, stderr]).toEqual([0, expect.stringMatching(/co\.csv: It ends at 0.21 MHz/)]);
});

test('tones that no port has are refused', () => {
  const { status, stderr } = exportOf(`${STREET}tone-spacing: 5 kHz\n`);
  expect([status, stderr]).toEqual([2, expect.stringMatching(/tones of CO are not among/)]);
});
