import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { binderProblem, parseBinder, solve } from '../../src/index.js';
import { fipdb, scratchFolder } from '../support/cli.js';

const STREET = `version: 2
profile: adsl2+
dpbo: { esel: 30.2 dB }
lines:
  - { name: CO, length: 3.5 km, min-rate: 5 Mbit/s }
  - { name: RT, count: 2, offset: 2 km, length: 1 km }
`;

function exportOf(binder, ...flags) {
  const cwd = scratchFolder();
  writeFileSync(join(cwd, 'binder.yaml'), binder);
  const run = fipdb(['export', 'binder.yaml', '-o', 'out.json', '--json', '--threads', '1', ...flags], { cwd });
  const read = (name) => readFileSync(join(cwd, name), 'utf8');
  return { ...run, read, summary: run.status === 0 && JSON.parse(run.stdout).directions[0] };
}

async function ratesReadBack(binder, name, readFile) {
  const problem = binderProblem(parseBinder(`${binder}masks: ${name}\n`, { readFile }));
  const { bits } = await solve(problem, { algorithm: 'back-off', threads: 1 });
  return Array.from(bits, (own) => expect.closeTo((own * problem.symbolRateHz) / 1e6, 4));
}

test('masks keep the promises and the objective, and read back to the rates that were reported', async () => {
  const { summary, read } = exportOf(STREET, '-o', 'out.csv');
  expect(summary.kept).toBeGreaterThan(0.98);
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
  const { summary, stderr, read } = exportOf(binder, '--algorithm', 'back-off');
  expect(stderr).toMatch(/CO gets [\d.]+ Mbit\/s down, and misses its promised 20/);
  expect(summary.lines[0].holds).toBe(false);
  const bare = binder.replace(/dpbo.*\n/, '');
  expect(summary.lines.map((line) => line.back_off_mbps)).toEqual(await ratesReadBack(bare, 'out.json', read));
});

test('a group shares one mask, and a fixed line has none', () => {
  const { read } = exportOf(STREET.replace('min-rate: 5 Mbit/s', 'fixed: true'), '--per', 'group');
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
