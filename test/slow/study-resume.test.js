import { spawnSync } from 'node:child_process';
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parquetReadObjects } from 'hyparquet';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { cli, fipdb, root, scratchFolder } from '../support/cli.js';
import { csvOf, rowsOf, savedIn, snapshotOf, startFipdb, until } from '../support/studies.js';

const SCENARIOS = 800;
const example = (name) => join(root, 'examples', `${name}.yaml`);
const FLAGS = ['--scenarios', String(SCENARIOS), '--backend', 'simd', '--threads', '1'];
const study = (folder) => ['study', example('adsl-remote-terminal'), '-o', folder, ...FLAGS];

const whole = mkdtempSync(join(tmpdir(), 'fipdb-test-'));
beforeAll(() => {
  expect(fipdb([...study(whole), '--threads', '3']).status).toBe(0);
});
afterAll(() => rmSync(whole, { recursive: true }));

function expectToCarryOn(folder) {
  const saved = savedIn(folder);
  expect(saved).toBeLessThan(SCENARIOS);
  const resumed = fipdb([...study(folder), '--threads', '2']);
  expect(resumed).toMatchObject({
    status: 0,
    stderr: expect.stringContaining(`${saved} of ${SCENARIOS} scenarios are done`),
  });
  expect(csvOf(folder) === csvOf(whole)).toBe(true);
  expect(readdirSync(folder).sort()).toEqual(readdirSync(whole).sort());
}

test.each([
  ['SIGINT', 1],
  ['SIGHUP', 1],
  ['SIGKILL', null],
])('a study carries on after %s, twice over', async (signal, status) => {
  const folder = scratchFolder();
  for (let times = 0; times < 2; times++) {
    const [saved, run] = [savedIn(folder), startFipdb(study(folder))];
    await until(() => savedIn(folder) > saved);
    run.child.kill(signal);
    expect(await run.ended).toBe(status);
  }
  expectToCarryOn(folder);
});

test('a study carries on after a write has failed for want of room', () => {
  const folder = scratchFolder();
  const limited = ['-c', 'ulimit -f 1000; exec "$@"', 'sh', process.execPath, cli, ...study(folder)];
  const { status, stderr } = spawnSync('sh', limited, { encoding: 'utf8' });
  expect([status, stderr]).toEqual([1, expect.stringMatching(/Cannot write .*lines\.csv.*same command carries on/)]);
  expectToCarryOn(folder);
});

test('a folder that another run is using is refused and left untouched', async () => {
  const folder = scratchFolder();
  const first = startFipdb(study(folder));
  await until(() => savedIn(folder) > 0);
  first.child.kill('SIGSTOP');
  const before = snapshotOf(folder);
  expect(fipdb(study(folder))).toMatchObject({ status: 2, stderr: expect.stringContaining('Another run is using') });
  expect(snapshotOf(folder)).toEqual(before);
  first.child.kill('SIGCONT');
  expect(await first.ended).toBe(0);
  expect(csvOf(folder) === csvOf(whole)).toBe(true);
});

test('Parquet holds the same rows over several row groups', async () => {
  const file = new Uint8Array(readFileSync(join(whole, 'lines.parquet'))).buffer;
  expect(await parquetReadObjects({ file })).toEqual(rowsOf(whole));
});

test('rows that were edited are solved again', () => {
  const original = csvOf(whole);
  writeFileSync(join(whole, 'lines.csv'), original.replace('fipdb', 'edited'));
  expect(fipdb(study(whole)).stderr).toContain('not as it was written');
  expect(csvOf(whole) === original).toBe(true);
});

/** The weighted sum of bits that each algorithm gets in the first scenario of each point. */
function objectiveIn(name, ...flags) {
  const folder = scratchFolder();
  expect(fipdb(['study', example(name), '-o', folder, '--scenarios', '1', ...flags]).status).toBe(0);
  const rows = rowsOf(folder);
  return (algorithm) => rows.reduce((sum, row) => sum + (row.algorithm === algorithm) * row.weight * row.bits, 0);
}

test.each(['vdsl2-near-far', 'gfast-vectoring', 'wireless-links'])('fipdb beats flat spectra in %s', (name) => {
  const objective = objectiveIn(name);
  expect(objective('fipdb')).toBeGreaterThan(objective('flat'));
  expect(objective('flat')).toBeGreaterThan(0);
});

test('threads that share a GPU give the rates of the CPU', () => {
  const [gpu, cpu] = ['webgpu', 'simd'].map((backend) =>
    objectiveIn('wireless-links', '--effort', 'fast', '--backend', backend),
  );
  expect(gpu('fipdb') / cpu('fipdb')).toBeCloseTo(1, 2);
  expect(gpu('iwf') / cpu('iwf')).toBeCloseTo(1, 5);
});
