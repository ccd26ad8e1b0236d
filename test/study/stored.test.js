// Files and a folder in version 1 of their formats. They must keep their meaning, random draws included.
import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { binderProblem } from '../../src/dsl/channels/binder.js';
import { parseBinder } from '../../src/dsl/channels/binder-file.js';
import { solve } from '../../src/solve/solver.js';
import { openStudy } from '../../src/study/folder.js';
import { formatHeader } from '../../src/study/rows.js';
import { runStudy } from '../../src/study/run.js';
import { drawScenario } from '../../src/study/study.js';
import { readStudyFile } from '../../src/study/study-file.js';
import { root, scratchFolder } from '../support/cli.js';
import { csvOf, rowsOf } from '../support/studies.js';

const stored = (name) => join(root, 'test/study/stored', name);
const flatBits = async (problem) => [...(await solve(problem, { algorithm: 'flat', threads: 1 })).bits];
const near = (values) => values.map((value) => expect.closeTo(value, 4));

test('a binder file gives the same rates to both readers', async () => {
  const problem = binderProblem(parseBinder(readFileSync(stored('binder-v1.yaml'), 'utf8')));
  expect(await flatBits(problem)).toEqual(near([77.53642, 75.59191, 3136, 72.84198]));
  expect(drawScenario(readStudyFile(stored('binder-v1.yaml')).study, 0).problem()).toEqual(problem);
});

test('a wireless study draws the same links', async () => {
  const { study } = readStudyFile(stored('wireless-v1.yaml'));
  expect(await flatBits(drawScenario(study, 0).problem())).toEqual(near([1.62284, 0.18521, 3.00379]));
});

test('a study file draws the scenarios in its folder, which can still be read', async () => {
  const folder = await openStudy(stored('folder-v1'));
  // Its rows hold users at their minimums, which was the default then.
  expect(folder.study).toEqual(readStudyFile(stored('study-v1.yaml'), {}, { 'min-rate-mode': 'hold' }).study);
  const manifest = JSON.parse(readFileSync(stored('folder-v1/manifest.json'), 'utf8'));
  expect(folder.manifest).toMatchObject({ ...manifest, formatVersion: 2 });
  expect(csvOf(folder.path).startsWith(formatHeader(folder.study))).toBe(true);
  const rows = [];
  for await (const scenario of folder.scenarios()) {
    const flat = scenario.filter((row) => row.algorithm === 'flat').map((row) => row.bits);
    expect(await flatBits(folder.draw(scenario[0].scenario).problem)).toEqual(near(flat));
    rows.push(...scenario.map((row) => [row.scenario, row.name, row.lengthM, row.rateMbps, row.powerMw]));
  }
  expect(rows).toEqual(
    rowsOf(folder.path).map((row) => [row.scenario, row.name, row.length_m, row.rate_mbps, row.power_mw]),
  );
});

test('an unfinished folder carries on under the defaults that it began with, and a new one has floors', async () => {
  const [begun, fresh] = [scratchFolder(), scratchFolder()];
  cpSync(stored('folder-v1/manifest.json'), join(begun, 'manifest.json'));
  const modeIn = async (folder) => {
    await runStudy(stored('study-v1.yaml'), folder, { threads: 1, onWarning() {} });
    return (await openStudy(folder)).draw(0).settings.minRateMode;
  };
  expect([await modeIn(begun), await modeIn(fresh)]).toEqual(['hold', 'floor']);
});

test('a folder of a later version asks for an upgrade', async () => {
  const folder = scratchFolder();
  cpSync(stored('folder-v1'), folder, { recursive: true });
  writeFileSync(join(folder, 'manifest.json'), '{ "format": "fipdb-study", "formatVersion": 3 }');
  await expect(openStudy(folder)).rejects.toThrow(/format version 3.*Upgrade/);
});
