import {
  appendFileSync,
  cpSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { mkdtempSync, utimesSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parquetReadObjects } from 'hyparquet';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { openProblem, solve } from '../../src/node.ts';
import { mergeShards } from '../../src/study/merge.js';
import { runStudy } from '../../src/study/run.js';
import { fipdb, scratchFolder } from '../support/cli.js';
import { csvOf, rowsOf, snapshotOf, writeStudy } from '../support/studies.js';

const STUDY = `
version: 1
profile: adsl
tones: 32-47
crosstalk: {spread: 5 dB}
lines:
  - {name: '=1+1 <b>', length: {uniform: [3 km, 5 km]}, min-rate: 300 kbit/s}
  - {name: RT, count: {uniform: [1, 2]}, offset: 2 km, length: {uniform: [1 km, 2 km]}}
sweep: {effort: [fast], gap: [9 dB, 12 dB]}
scenarios: 6
algorithms: [fipdb, flat]
`;
const OPTIONS = { backend: 'simd', threads: 1, spectra: 2 };
const FLAGS = ['--backend', 'simd', '--spectra', '2'];

const home = mkdtempSync(join(tmpdir(), 'fipdb-test-'));
const [file, whole] = [writeStudy(home, STUDY), join(home, 'whole')];
let run;
beforeAll(() => {
  run = fipdb(['study', file, '-o', whole, ...FLAGS, '--threads', '2', '--json']);
});
afterAll(() => rmSync(home, { recursive: true }));

describe('a finished study', () => {
  test('has its files, and prints a summary', () => {
    expect(run).toMatchObject({
      status: 0,
      stderr: expect.stringMatching(/^0\/12 scenarios\n(.*left\n)*12\/12 scenarios\n$/),
    });
    expect(readdirSync(whole, { recursive: true }).sort()).toEqual([
      ...['lines.csv', 'lines.parquet', 'manifest.json', 'progress.json', 'report.html', 'spectra'],
      ...['0-fipdb', '0-flat', '1-fipdb', '1-flat'].map((name) => join('spectra', `${name}.npz`)),
    ]);
    const flat = rowsOf(whole).filter((row) => row.algorithm === 'flat');
    const meanRateMbps = expect.closeTo(flat.reduce((sum, row) => sum + row.rate_mbps, 0) / flat.length, 9);
    expect(JSON.parse(run.stdout).summaries[1]).toMatchObject({ algorithm: 'flat', meanRateMbps, targets: 12 });
  });

  test('has a row for each scenario, algorithm and line, in that order', () => {
    const rows = rowsOf(whole);
    const expected = Array.from({ length: 12 }, (_, scenario) => {
      const lines = rows.filter((row) => row.scenario === scenario).length === 4 ? [0, 1] : [0, 1, 2];
      const gap = scenario % 2 ? '12 dB' : '9 dB';
      return ['fipdb', 'flat'].flatMap((algorithm) =>
        lines.map((line) => ({ scenario, algorithm, line, 'sweep.gap': gap })),
      );
    });
    expect(rows).toMatchObject(expected.flat());
    for (const row of rows) {
      expect(row.rate_mbps).toBeCloseTo(row.bits * 0.004, 7);
      expect(row.target_met).toBe(row.rate_mbps >= row.target_mbps * (1 - 1e-9));
      expect(row.power_mw).toBeLessThan(row.budget_mw * (1 + 1e-11));
    }
  });

  test('has the same rows as Parquet, where names need no guard against spreadsheets', async () => {
    const rows = rowsOf(whole);
    expect(rows[0]).toMatchObject({ name: "'=1+1 <b>", group: "'=1+1 <b>" });
    const unguarded = rows.map((row) => (row.line === 0 ? { ...row, name: '=1+1 <b>', group: '=1+1 <b>' } : row));
    const bytes = new Uint8Array(readFileSync(join(whole, 'lines.parquet')));
    expect(await parquetReadObjects({ file: bytes.buffer })).toEqual(unguarded);
  });

  test('gives any scenario the result that it has when pulled out and solved alone', () => {
    const [problem, result] = ['one.npz', 'result.npz'].map((name) => join(home, name));
    const pulled = fipdb(['generate', whole, '--scenario', '1', '--factored', '-o', problem]);
    expect(pulled.stderr).toMatch(/fipdb solve --effort fast$/m);
    expect(fipdb(['solve', problem, '-o', result, '--effort', 'fast', '--backend', 'simd']).status).toBe(0);
    expect(readFileSync(result)).toEqual(readFileSync(join(whole, 'spectra/1-fipdb.npz')));
  });

  test.each([[[]], [['--factored']]])('generate %j writes a batch of scenarios with unlike paths', async (flags) => {
    const lines = '[{ count: 4, offset: { choice: [0 m, 1 km] }, length: { choice: [2 km, 3 km] } }]';
    const study = writeStudy(scratchFolder(), `{ profile: adsl, lines: ${lines}, scenarios: 6, algorithms: [flat] }`);
    const [folder, path] = [scratchFolder(), join(scratchFolder(), 'batch.npz')];
    await runStudy(study, folder, { threads: 1 });
    expect(fipdb(['generate', study, '-o', path, ...flags]).status).toBe(0);
    const { problem, close } = await openProblem(path);
    const { bits } = await solve(problem, { algorithm: 'flat', threads: 1 }).finally(close);
    expect(problem.gain?.shape).toEqual(flags.length > 0 ? undefined : [6, 224, 4, 4]);
    expect([...bits]).toEqual(rowsOf(folder).map((row) => expect.closeTo(row.bits, 3)));
  });
});

test('a run that is stopped, and has a torn row, carries on to the same bytes', async () => {
  const folder = scratchFolder();
  const controller = new AbortController();
  const onProgress = ({ done }) => done > 0 && controller.abort();
  const stopped = await runStudy(file, folder, { ...OPTIONS, signal: controller.signal, onProgress });
  expect(stopped).toMatchObject({ done: 1, total: 12, summaries: undefined });
  appendFileSync(join(folder, 'lines.csv'), '1,fipdb,0,torn');
  const seen = [];
  const respelt = writeStudy(scratchFolder(), `# A comment\n${STUDY.replace('2 km', '2000 m')}`, 'copy.yaml');
  await runStudy(respelt, folder, { ...OPTIONS, onProgress: ({ done }) => seen.push(done) });
  expect([seen[0], seen.at(-1)]).toEqual([1, 12]);
  expect(csvOf(folder)).toBe(csvOf(whole));
});

describe('a folder is refused and left untouched', () => {
  async function expectRefusal(folder, message, options, study = file) {
    const before = snapshotOf(folder);
    await expect(runStudy(study, folder, { ...OPTIONS, ...options })).rejects.toThrow(message);
    expect(snapshotOf(folder)).toEqual(before);
  }

  test.each([
    [{ seed: 2 }, /different study/],
    [{ scenarios: 7 }, /different study/],
    [{ algorithms: ['flat'] }, /different study/],
    [{ shard: '1/2' }, /same --shard/],
    [{ backend: 'reference' }, /begun on the backend simd/],
  ])('with %j', (options, message) => expectRefusal(whole, message, options));

  test('once the file has changed', () =>
    expectRefusal(whole, /different study/, {}, writeStudy(scratchFolder(), STUDY.replace('5 km', '6 km'))));

  test("if it has someone else's lines.csv", async () => {
    const folder = scratchFolder();
    writeFileSync(join(folder, 'lines.csv'), 'mine');
    await expectRefusal(folder, /not this study's/);
  });

  test('while a run on another machine keeps its lock fresh', async () => {
    const folder = scratchFolder();
    const lock = join(folder, '.lock-7-1-1-elsewhere');
    writeFileSync(lock, '');
    const touch = () => utimesSync(lock, new Date(), new Date(Date.now() + 1000));
    await expect(runStudy(file, folder, { ...OPTIONS, onWarning: touch })).rejects.toThrow(/process 7 on elsewhere/);
    expect(readdirSync(folder)).toEqual(['.lock-7-1-1-elsewhere']);
  });
});

test('a study that fails at once names the scenario, and leaves its folder free', async () => {
  const folder = scratchFolder();
  const exact = writeStudy(scratchFolder(), `${STUDY}budget-mode: exact`);
  const refusal = { name: 'InputError', message: expect.stringMatching(/^Scenario 0 of the study: .*mask/) };
  await expect(runStudy(exact, folder, OPTIONS)).rejects.toMatchObject(refusal);
  expect(readdirSync(folder)).toEqual([]);
});

describe('shards', () => {
  const shard = (i) => join(home, 'shards', String(i));
  beforeAll(async () => {
    mkdirSync(join(home, 'shards'));
    for (const i of [0, 1, 2]) await runStudy(file, shard(i), { ...OPTIONS, shard: `${i}/3` });
  });

  test('merge into the files of a single run', () => {
    const merged = scratchFolder();
    expect(fipdb(['merge', join(home, 'shards'), '-o', merged])).toMatchObject({ status: 0, stderr: '' });
    for (const name of ['lines.csv', 'lines.parquet', 'report.html', 'spectra/1-flat.npz']) {
      expect(readFileSync(join(merged, name)).equals(readFileSync(join(whole, name))), name).toBe(true);
    }
  });

  test('are refused when one is missing, repeated, damaged or of another study', async () => {
    const [output, changed] = [join(scratchFolder(), 'merged'), scratchFolder()];
    const merge = (...paths) => expect(mergeShards(paths, output)).rejects;
    await merge(shard(1), shard(0)).toThrow(/Scenarios 4 to 7 are missing/);
    await merge(shard(0), shard(1), shard(2), shard(1)).toThrow(/both hold scenario 0/);
    cpSync(shard(2), changed, { recursive: true });
    const edit = (name, from, to) =>
      writeFileSync(join(changed, name), readFileSync(join(changed, name), 'utf8').replace(from, to));
    edit('manifest.json', '5 km', '6 km');
    await merge(shard(0), shard(1), changed).toThrow(/differ in their study/);
    edit('lines.csv', 'flat', 'FLAT');
    await merge(shard(0), shard(1), changed).toThrow(/not as it was written/);
    expect(existsSync(output)).toBe(false);
  });
});
