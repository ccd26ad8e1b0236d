// Everything in stored/ but the two YAML files was written by release 0.1.0, and is never written again.
import { appendFileSync, cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { version } from '../../package.json';
import { benchmarkTable } from '../../src/benchmark/table.js';
import { openProblem, openStudy, readResult, runStudy, solve } from '../../src/node.js';
import { parseRegion } from '../../src/regions/region-file.js';
import { mergeShards } from '../../src/study/merge.js';
import { credit, versionRanges } from '../../src/study/versions.js';
import { root, scratchFolder } from '../support/cli.js';
import { csvOf, rowsOf, snapshotOf } from '../support/studies.js';

const stored = (name) => join(root, 'test/release-0.1.0/stored', name);
const near = (values) => values.map((value) => expect.closeTo(value, 5));
const manifestOf = (folder) => JSON.parse(readFileSync(join(folder, 'manifest.json'), 'utf8'));
const byRelease = (first, count) => ({ fipdbVersion: '0.1.0', range: { first, count } });

/** As that release printed them. */
const FLAT_BITS = [61.26016707851333, 120];
const SOLVED_BITS = [111.77369931126559, 120];

async function solveStored(name, options) {
  const { problem, close } = await openProblem(stored(name));
  return solve(problem, { threads: 1, ...options }).finally(close);
}

test.each(['binder.yaml', 'problem.npz'])('%s is the same problem', async (name) => {
  expect([...(await solveStored(name, { algorithm: 'flat' })).bits]).toEqual(near(FLAT_BITS));
});

test.each(['npz', 'mat', 'csv', 'json'])('result.%s opens whole, and serves as a start', async (extension) => {
  const { power, bits, status, names } = await readResult(stored(`result.${extension}`));
  expect([[...bits], status, names]).toEqual([SOLVED_BITS, ['converged'], ['CO', 'RT']]);
  const again = await solveStored('problem.npz', { start: power, deadlineMs: 0 });
  expect(again.objective[0]).toBeCloseTo(SOLVED_BITS[0] + SOLVED_BITS[1], 4);
});

test('a region opens whole', () => {
  const text = readFileSync(stored('region.json'), 'utf8');
  expect(parseRegion(text)).toMatchObject(JSON.parse(text));
});

test('a benchmark still makes its table', () => {
  const { rows } = benchmarkTable(JSON.parse(readFileSync(stored('benchmark.json'), 'utf8')));
  expect(rows[0]).toEqual(expect.arrayContaining(['adsl', 'simd', '5269', '9004.8']));
});

describe('a study', () => {
  const options = { threads: 1, spectra: 1, onWarning() {} };

  function copyOf(name) {
    const folder = scratchFolder();
    cpSync(stored(name), folder, { recursive: true });
    return folder;
  }

  test('carries on, keeps its rows, and records both versions', async () => {
    const folder = copyOf('unfinished');
    appendFileSync(join(folder, 'lines.csv'), '1,fipdb,0,CO,CO,0,31');
    const warnings = [];
    await runStudy(stored('study.yaml'), folder, { ...options, onWarning: (line) => warnings.push(line) });
    expect(csvOf(folder).startsWith(csvOf(stored('unfinished')))).toBe(true);
    const rows = rowsOf(folder);
    expect(rows.map((row) => row.scenario)).toEqual(Array.from({ length: 32 }, (_, i) => Math.floor(i / 4)));
    // The later scenarios are those that 0.1.0 would have drawn.
    const flat = (all) => all.filter((row) => row.algorithm === 'flat' && row.scenario < 4).map((row) => row.bits);
    expect(flat(rows)).toEqual(near(flat(rowsOf(stored('finished-shard')))));
    expect(manifestOf(folder)).toMatchObject({ fipdbVersion: version, earlierVersions: [byRelease(0, 1)] });
    expect((await openStudy(folder)).manifest).toEqual(manifestOf(folder));
    expect(warnings).toEqual([
      expect.stringContaining('has no version'),
      expect.stringContaining('rows that fipdb 0.1.0 solved'),
    ]);
  });

  test('is merged from shards of both versions, and a finished shard is left as it was', async () => {
    const [first, second, merged] = [copyOf('finished-shard'), copyOf('unfinished-shard'), scratchFolder()];
    await runStudy(stored('study.yaml'), first, { ...options, shard: '1/2' });
    await runStudy(stored('study.yaml'), second, { ...options, shard: '2/2' });
    expect(manifestOf(first)).toEqual(manifestOf(stored('finished-shard')));
    await mergeShards([second, first], merged, () => {});
    expect(rowsOf(merged)).toEqual([...rowsOf(stored('finished-shard')), ...rowsOf(second)]);
    expect(manifestOf(merged)).toMatchObject({
      fipdbVersion: version,
      earlierVersions: [byRelease(0, 4), byRelease(4, 1)],
    });
  });

  test('is still refused with other flags, or after a later release has had it', async () => {
    const folder = copyOf('unfinished');
    await expect(runStudy(stored('study.yaml'), folder, { ...options, seed: 2 })).rejects.toThrow('different study');
    writeFileSync(join(folder, 'manifest.json'), JSON.stringify({ ...manifestOf(folder), fipdbVersion: '10.0.0' }));
    const before = snapshotOf(folder);
    await expect(runStudy(stored('study.yaml'), folder, options)).rejects.toThrow(/10\.0\.0.*Upgrade/);
    expect(snapshotOf(folder)).toEqual(before);
  });

  test('credits each scenario to one release through further upgrades, and none that was lost', () => {
    const manifest = { fipdbVersion: '0.2.0', earlierVersions: [byRelease(12, 3)], range: { first: 10, count: 20 } };
    const bySecond = (first, count) => ({ fipdbVersion: '0.2.0', range: { first, count } });
    expect(credit(versionRanges(manifest, 9), '0.10.0')).toEqual({
      fipdbVersion: '0.10.0',
      earlierVersions: [bySecond(10, 2), byRelease(12, 3), bySecond(15, 4)],
    });
    expect(credit(versionRanges(manifest, 0), '0.2.0')).toEqual({ fipdbVersion: '0.2.0' });
  });
});
