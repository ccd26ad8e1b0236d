import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import Papa from 'papaparse';
import { describe, expect, test } from 'vitest';
import { writeProblemFile } from '../../src/formats/node/problem-file.js';
import { readResult } from '../../src/formats/node/read-result.js';
import { openResultFile, writeResult } from '../../src/formats/node/result-file.js';
import { resultToNpz } from '../../src/formats/npz-bytes.js';
import { DEFAULT_SETTINGS } from '../../src/model/settings.js';
import { root, scratchFolder } from '../support/cli.js';
import { FLAT_GAIN, GAIN, read, saved } from '../support/files.js';

const stored = (name) => join(root, 'test/formats/stored', name);
const EXTENSIONS = ['npz', 'mat', 'csv', 'json'];

const PROBLEM = {
  gain: GAIN,
  noise: [1e-6, 2e-6],
  budget: [1, 2],
  mask: [Infinity, 0.5],
  weight: [0.8, 0.2],
  gapDb: 3,
  minBits: [4, 0],
  maxBitsPerTone: 15,
  fixed: [0, 1],
  vectoringGroup: [1, 1],
  cancellationDb: 20,
  names: ['Zoë', '=1+1, "far"'],
  frequencyHz: [1e3, 2e3, 3e3],
  toneSpacingHz: 1e3,
  symbolRateHz: 4e3,
};

const RESULT = {
  scenarios: 2,
  tones: 3,
  users: 2,
  power: Float64Array.from({ length: 12 }, (_, i) => i / 7),
  bits: Float64Array.of(1.5, 2.5, 3.5, 4.5),
  goalValue: Float64Array.of(4, 8),
  objective: Float64Array.of(4, 8),
  status: ['converged', 'deadline'],
  rounds: Uint32Array.of(7, 9),
  shortfall: Float64Array.of(2.5, 0, 0.5, 0),
  settings: { ...DEFAULT_SETTINGS, budgetMode: 'exact' },
  backend: 'simd',
  faults: [],
};

function expectResult(result, extension) {
  const { power, bits, objective, status } = RESULT;
  expect(result).toMatchObject({
    power: { shape: [2, 3, 2], data: power },
    bits,
    objective,
    status,
    names: PROBLEM.names,
  });
  if (extension === 'csv') return;
  expect(result).toMatchObject({ settings: { budgetMode: 'exact' }, backend: 'simd', shortfall: RESULT.shortfall });
}

function expectProblem(problem) {
  const { noise, mask, frequencyHz } = PROBLEM;
  const perTone = { noise: [noise, noise, noise].flat(), mask: [mask, mask, mask].flat() };
  expect(problem).toMatchObject({
    ...PROBLEM,
    ...perTone,
    gain: FLAT_GAIN,
    frequencyHz: Float64Array.from(frequencyHz),
    notes: '',
  });
}

describe.each(EXTENSIONS)('a result as .%s', (extension) => {
  test('reads back as it was written', async () => {
    const path = join(scratchFolder(), `result.${extension.toUpperCase()}`);
    await writeResult(path, RESULT, PROBLEM);
    expectResult(await readResult(path), extension);
  });

  test('of version 1 still reads', async () => {
    expectResult(await readResult(stored(`result.${extension}`)), extension);
  });

  test('is whole if it is longer than its buffers', async () => {
    const path = join(scratchFolder(), `long.${extension}`);
    const power = Float64Array.from({ length: 2 * 8000 * 2 }, (_, i) => i / 7);
    await writeResult(path, { ...RESULT, tones: 8000, power }, { names: ['Zoë', '回線'] });
    const result = await readResult(path);
    expect([result.names, result.power.data.every((watts, i) => watts === power[i])]).toEqual([['Zoë', '回線'], true]);
  });

  test('is the same file when written a scenario at a time', async () => {
    const [whole, parts] = ['whole', 'parts'].map((name) => join(scratchFolder(), `${name}.${extension}`));
    await writeResult(whole, RESULT, PROBLEM);
    const file = openResultFile(parts, RESULT, PROBLEM);
    for (const b of [0, 1]) {
      const half = (name) => [
        name,
        RESULT[name].slice((b * RESULT[name].length) / 2, ((b + 1) * RESULT[name].length) / 2),
      ];
      const arrays = ['power', 'bits', 'objective', 'goalValue', 'status', 'rounds', 'shortfall'].map(half);
      file.write({ ...RESULT, ...Object.fromEntries(arrays), scenarios: 1 }, b);
    }
    file.finish(RESULT);
    expect(readFileSync(parts)).toEqual(readFileSync(whole));
  });

  test('leaves an earlier file alone if it is abandoned', () => {
    const folder = scratchFolder();
    const path = saved('earlier', `result.${extension}`, folder);
    const file = openResultFile(path, RESULT);
    file.write(RESULT, 0);
    file.abandon();
    expect([readdirSync(folder), readFileSync(path, 'utf8')]).toEqual([[`result.${extension}`], 'earlier']);
  });
});

test('a browser writes the same bytes', async () => {
  const path = join(scratchFolder(), 'result.npz');
  await writeResult(path, RESULT, PROBLEM);
  expect(Buffer.from(resultToNpz(RESULT, PROBLEM))).toEqual(readFileSync(path));
});

test('a name in a CSV result cannot become a formula', async () => {
  const path = join(scratchFolder(), 'result.csv');
  await writeResult(path, RESULT, PROBLEM);
  const { data } = Papa.parse(readFileSync(path, 'utf8'), { header: true });
  expect(data[1]).toMatchObject({ user: '1', name: `'=1+1, "far"`, frequency_hz: '1000', user_rate_mbps: '0.01' });
});

test('a CSV result from a later release is refused by its version', async () => {
  const path = join(scratchFolder(), 'later.csv');
  writeFileSync(path, readFileSync(stored('result.csv'), 'utf8').replaceAll(',1\n', ',2\n'));
  await expect(readResult(path)).rejects.toThrow('format version 2');
});

test('a path that cannot take a result fails before any solving', () => {
  const folder = scratchFolder();
  mkdirSync(join(folder, 'folder.npz'));
  expect(() => openResultFile(join(folder, 'result.xlsx'), RESULT)).toThrow(/End its name in .npz/);
  expect(() => openResultFile(join(folder, 'absent/result.npz'), RESULT)).toThrow(/no such file or folder/);
  expect(() => openResultFile(join(folder, 'folder.npz'), RESULT)).toThrow(/it is a folder/);
});

test('every member of a problem reads back as it was written', async () => {
  const path = join(scratchFolder(), 'problem.npz');
  await writeProblemFile(path, PROBLEM);
  expectProblem(await read(readFileSync(path)));
});

test('a problem of version 1 still reads', async () => {
  expectProblem(await read(readFileSync(stored('problem.npz'))));
});

test.each(['npy', 'mat', 'h5', 'json', 'csv'])('stored gains as .%s still read', async (extension) => {
  const problem = await read(readFileSync(stored(`gain.${extension}`)), { noise: 1, budget: 1 });
  expect(problem).toMatchObject({ shape: [1, 3, 2], gain: FLAT_GAIN });
});
