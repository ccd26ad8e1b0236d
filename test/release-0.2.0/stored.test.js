// Everything in stored/ but the two YAML files was written by release 0.2.0, and is never written again. whole.csv is the
// lines.csv of the whole study.
import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import Papa from 'papaparse';
import { expect, test } from 'vitest';
import { benchmarkTable } from '../../src/benchmark/table.js';
import { binderProblem, openProblem, openStudy, parseBinder, readResult, runStudy, solve } from '../../src/node.js';
import { parseRegion } from '../../src/regions/region-file.js';
import { mergeShards } from '../../src/study/merge.js';
import { root, scratchFolder } from '../support/cli.js';
import { csvOf, rowsOf, writeStudy } from '../support/studies.js';

const stored = (name) => join(root, 'test/release-0.2.0/stored', name);
const textOf = (name) => readFileSync(stored(name), 'utf8');
const near = (values, digits = 3) => values.map((value) => expect.closeTo(value, digits));
const flatBits = async (problem) => [...(await solve(problem, { algorithm: 'flat', threads: 1 })).bits];

/** As that release printed them: without and with the exported masks. */
const FLAT_BITS = [126.74750585847491, 240];
const MASKED_BITS = [135.81023047322077, 240];

test.each(['binder.yaml', 'problem.npz'])('%s is the same problem', async (name) => {
  const { problem, close } = await openProblem(stored(name), { onWarning: expect.unreachable });
  expect([problem.names, await flatBits(problem).finally(close)]).toEqual([['CO', 'Süd'], near(FLAT_BITS)]);
});

test.each(['npz', 'mat', 'csv', 'json'])('result.%s opens whole', async (extension) => {
  const { power, status, names, ...numbers } = await readResult(stored(`result.${extension}`));
  const stated = JSON.parse(textOf('result.json'));
  expect([[...power.data], status, names]).toEqual([stated.power.flat(2), stated.status, stated.names]);
  for (const [field, name] of Object.entries({ bits: 'bits', goalValue: 'goal_value', upperBound: 'upper_bound' }))
    expect([...numbers[field]]).toEqual(stated[name].flat());
  if (extension !== 'csv') expect(numbers.settings).toMatchObject(stated.settings);
});

test.each(['export.json', 'export.csv'])('%s gives the same masks', async (name) => {
  const binder = parseBinder(`${textOf('binder.yaml')}masks: ${name}\n`, { readFile: textOf });
  expect(await flatBits(binderProblem(binder))).toEqual(near(MASKED_BITS));
});

test('a region and a benchmark open whole', () => {
  expect(parseRegion(textOf('region.json'))).toMatchObject(JSON.parse(textOf('region.json')));
  const benchmark = JSON.parse(textOf('benchmark.json'));
  expect(benchmarkTable(benchmark).rows).toHaveLength(benchmark.rows.length);
});

test("a study's shard is merged with one of today's", async () => {
  const [first, merged] = [scratchFolder(), scratchFolder()];
  cpSync(stored('shard-1'), first, { recursive: true });
  const second = scratchFolder();
  // That release's back-off bound only its own algorithm.
  const study = writeStudy(scratchFolder(), `${textOf('study.yaml')}back-off-binds: false\n`);
  await runStudy(study, second, { threads: 1, spectra: 1, shard: '2/2', onWarning() {} });
  await mergeShards([second, first], merged, () => {});
  expect(csvOf(merged).startsWith(csvOf(stored('shard-1')))).toBe(true);
  expect((await openStudy(merged)).manifest).toMatchObject({ scenarios: 8 });
  const whole = Papa.parse(textOf('whole.csv'), { header: true, dynamicTyping: true, skipEmptyLines: true }).data;
  const flat = (rows) => rows.filter((row) => row.algorithm === 'flat').map((row) => row.bits);
  expect(flat(rowsOf(merged))).toEqual(near(flat(whole)));
});
