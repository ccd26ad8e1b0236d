// Everything in stored/ but the YAML files was written by release 0.2.0, and is never written again. whole.csv is the
// lines.csv of the whole study.
import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import Papa from 'papaparse';
import { expect, test } from 'vitest';
import { benchmarkTable } from '../../src/benchmark/table.js';
import { binderProblem, openProblem, openStudy, parseBinder, readResult, runStudy, solve } from '../../src/node.js';
import { parseRegion } from '../../src/regions/region-file.js';
import { openShard } from '../../src/study/folder.js';
import { mergeShards } from '../../src/study/merge.js';
import { root, scratchFolder } from '../support/cli.js';
import { csvOf, rowsOf, snapshotOf, writeStudy } from '../support/studies.js';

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

const run = (study, folder, options) => runStudy(study, folder, { threads: 1, onWarning() {}, ...options });
const merge = (...shards) => mergeShards(shards, scratchFolder(), () => {});
const WITHOUT_BACK_OFF = { algorithms: ['fipdb', 'flat'] };

/** A first shard has the rows of a whole study that was stopped half way. */
function unfinished(name) {
  const folder = scratchFolder();
  cpSync(stored(name), folder, { recursive: true });
  const manifest = JSON.parse(textOf(`${name}/manifest.json`));
  const range = { first: 0, count: manifest.scenarios };
  writeFileSync(join(folder, 'manifest.json'), JSON.stringify({ ...manifest, range }));
  return folder;
}

test('a study carries on with back-off that binds no other algorithm, as in its first rows', async () => {
  const [begun, fresh] = [unfinished('unbound-shard-1'), scratchFolder()];
  for (const folder of [begun, fresh]) await run(stored('unbound.yaml'), folder, WITHOUT_BACK_OFF);
  const sent = (folder) =>
    rowsOf(folder).flatMap((row) => (row.algorithm === 'flat' && row.name === 'RT' ? row.power_mw : []));
  expect(csvOf(begun).startsWith(csvOf(stored('unbound-shard-1')))).toBe(true);
  // Eight tones at −40 dBm/Hz.
  expect(sent(begun)).toEqual(near([3.45, 3.45, 3.45, 3.45]));
  expect(Math.max(...sent(fresh))).toBeLessThan(1);
  expect((await openStudy(begun)).manifest.source.defaults).toEqual({ 'back-off-binds': 'false' });
});

test('a study of ADSL carries on under the cap on bits that stood for its ceiling', async () => {
  const [begun, fresh] = [unfinished('adsl-shard-1'), scratchFolder()];
  for (const folder of [begun, fresh]) await run(stored('adsl.yaml'), folder);
  const rates = (folder) => rowsOf(folder).map((row) => row.rate_mbps);
  // As that release printed them for the whole study.
  expect(rates(begun)).toEqual(near([7.9930336, 6.3115375, 7.9930336, 6.3109501]));
  expect(rates(fresh)).toEqual(near([8, 7.6, 8, 7.6], 1));
});

test("a shard is merged with one of today's only if that has the same defaults", async () => {
  const [bound, unbound] = [scratchFolder(), scratchFolder()];
  const options = { ...WITHOUT_BACK_OFF, shard: '2/2' };
  await run(stored('unbound.yaml'), bound, options);
  await run(writeStudy(scratchFolder(), `${textOf('unbound.yaml')}back-off-binds: false\n`), unbound, options);
  await expect(merge(stored('unbound-shard-1'), bound)).rejects.toThrow(
    /only some were begun under the default back-off-binds: false/,
  );
  expect(await merge(stored('unbound-shard-1'), unbound)).toMatchObject({ done: 4, total: 4 });
});

test('rows of the earlier algorithm back-off open whole, and get none of the later one beside them', async () => {
  const bits = [];
  for await (const rows of (await openShard(stored('shard-1'))).scenarios()) bits.push(...rows.map((row) => row.bits));
  expect(bits).toEqual(rowsOf(stored('shard-1')).map((row) => row.bits));

  const folder = unfinished('shard-1');
  const before = snapshotOf(folder);
  await expect(run(stored('study.yaml'), folder, { spectra: 1 })).rejects.toThrow(
    /begun by fipdb 0\.2\.0, and the algorithm back-off means/,
  );
  expect(snapshotOf(folder)).toEqual(before);

  const second = scratchFolder();
  await run(writeStudy(scratchFolder(), `${textOf('study.yaml')}back-off-binds: false\n`), second, {
    spectra: 1,
    shard: '2/2',
  });
  await expect(merge(stored('shard-1'), second)).rejects.toThrow(/the algorithm back-off means something else/);
  // The same binders are still drawn.
  const whole = Papa.parse(textOf('whole.csv'), { header: true, dynamicTyping: true, skipEmptyLines: true }).data;
  const flat = (rows) => rows.filter((row) => row.algorithm === 'flat' && row.scenario >= 4).map((row) => row.bits);
  expect(flat(rowsOf(second))).toEqual(near(flat(whole)));
});
