import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { fieldsFromNpz } from '../../src/formats/npz-bytes.js';
import { readBatch } from '../../src/model/batch.js';
import { gainsOn } from '../../src/model/gains.js';
import { shapeProblem } from '../../src/model/shape.js';
import { openProblem, solve, writeProblem } from '../../src/node.js';
import { fipdb, scratchFolder } from '../support/cli.js';
import { mat5, npy, npz, saved } from '../support/files.js';
import { factoredProblem } from '../support/problems.js';

const { factored, dense } = factoredProblem(1, { scenarios: 2, tones: 4, users: 3, paths: 5 });
const MEMBERS = { path_gain: factored.pathGain, path_index: factored.pathIndex, coupling: factored.coupling };
const POWERS = { noise: '1e-9W', budget: '1W' };

function gainsOf(problem) {
  const batch = readBatch(shapeProblem(problem));
  const { scenarios, tones, users } = batch;
  const rows = Array.from({ length: scenarios * tones }, (_, row) => Array.from(gainsOn(batch, row)));
  return { shape: [scenarios, tones, users], gain: rows.flat() };
}

async function opened(path, options) {
  const { problem, close } = await openProblem(path, { ...POWERS, onWarning() {}, ...options });
  try {
    return gainsOf(problem);
  } finally {
    close();
  }
}

const read = (contents, options) => opened(saved(contents), options);
const EXPECTED = { shape: [2, 4, 3], gain: dense.gain.flat(3) };
const reversed = (array) => array[0][0].map((_, k) => array[0].map((_, j) => array.map((plane) => plane[j][k])));

describe('factored gains', () => {
  test.each([
    ...['<u1', '>i2', '<i4', '<f4'].map((type) => [
      type,
      npz({ ...MEMBERS, path_index: npy(factored.pathIndex, type) }),
    ]),
    ['Fortran order', npz({ ...MEMBERS, coupling: npy(factored.coupling, '<f8', true) }, 6)],
    ['a MAT struct', mat5({ run: MEMBERS })],
    ['JSON in camel case', JSON.stringify(factored)],
  ])('are read from %s', async (_, contents) => expect(await read(contents)).toEqual(EXPECTED));

  test('are read by the page', async () => {
    const { fields, notes } = await fieldsFromNpz(npz({ ...MEMBERS, noise: 1e-9, budget: 1 }));
    expect([gainsOf(fields), notes]).toEqual([EXPECTED, []]);
  });

  test.each(['npz', 'mat', 'h5', 'json'])('are saved as .%s with all other members', async (extension) => {
    const path = join(scratchFolder(), `problem.${extension}`);
    const whole = {
      ...factored,
      mask: [Infinity, 1, 2],
      selfGain: 1e-9,
      names: ['a', 'b', 'Zoë'],
      minRateMode: 'hold',
    };
    await writeProblem(path, whole);
    const { problem, close } = await openProblem(path, { onWarning() {} });
    expect(problem).toMatchObject({ names: whole.names, minRateMode: 'hold' });
    expect(readBatch(shapeProblem(problem))).toEqual(readBatch(shapeProblem(whole)));
    close();
  });

  test.each(['mat', 'h5', 'json'])('keep the axes of others in .%s, where all have one length', async (extension) => {
    const path = join(scratchFolder(), `problem.${extension}`);
    const cube = factoredProblem(2, { scenarios: 2, tones: 2, users: 2, paths: 2 }).factored;
    const whole = { ...cube, noise: [[1], [2]], weight: [[3], [4]], budget: [5, 6] };
    await writeProblem(path, whole);
    const { problem, close } = await openProblem(path, { onWarning() {} });
    expect(readBatch(shapeProblem(problem))).toEqual(readBatch(shapeProblem(whole)));
    close();
  });

  test('broadcast, have a coupling of 1 by default, and may be in dB', async () => {
    const shared = {
      path_gain: [
        [1, 0.5],
        [0.25, 0.125],
      ],
      path_index: [
        [0, 1],
        [1, 0],
      ],
    };
    const gain = [1, 0.5, 0.5, 1, 0.25, 0.125, 0.125, 0.25];
    expect(await read(npz(shared))).toEqual({ shape: [1, 2, 2], gain });
    const twice = await read(npz({ ...shared, coupling: [[[1]], [[2]]] }));
    expect(twice).toEqual({ shape: [2, 2, 2], gain: [...gain, ...gain.map((each) => 2 * each)] });
    const inDb = await read(npz({ path_gain_db: [0, -10], path_index: [0, 1], coupling_db: [[0], [-10]] }));
    expect(inDb.gain).toEqual([1, 0.1, 0.1, 0.01].map((each) => expect.closeTo(each, 12)));
  });

  test('come in any order that --axes states', async () => {
    const backwards = Object.fromEntries(Object.entries(MEMBERS).map(([name, array]) => [name, reversed(array)]));
    expect(await read(mat5(backwards), { axes: 'tx,rx,path,tone,scenario' })).toEqual(EXPECTED);
    await expect(read(mat5(backwards))).rejects.toThrow(/scenarios,tones,paths/);
  });

  test('have the last axes that MATLAB drops', async () => {
    const rows = [
      [1, 2, 3],
      [4, 5, 6],
    ];
    expect(await read(mat5({ path_gain: rows, path_index: 0 }))).toEqual({ shape: [2, 3, 1], gain: rows.flat() });
    const onePath = await read(
      mat5({
        path_gain: [[1], [2]],
        path_index: [
          [0, 0],
          [0, 0],
        ],
      }),
    );
    expect(onePath).toEqual({ shape: [1, 2, 2], gain: [1, 1, 1, 1, 2, 2, 2, 2] });
    expect(await read(mat5({ path_gain: rows, path_index: [[0], [2]] }))).toEqual({
      shape: [2, 2, 1],
      gain: [1, 4, 3, 6],
    });
  });

  test('stay in their file if they are many', async () => {
    const path = saved(
      npz({ path_gain: Array(300).fill(Array(300).fill(0.5)), path_index: [[299]], noise: 1, budget: 600 }),
    );
    const { problem, close } = await openProblem(path);
    expect(problem.pathGain).toHaveProperty('fd');
    expect((await solve(problem)).objective[0]).toBeCloseTo(300, 4);
    close();
  });

  test.each([
    [{ ...MEMBERS, gain: dense.gain }, /both gain and path_gain/],
    [{ path_gain: factored.pathGain, coupling: factored.coupling }, /no path_index/],
    [{ path_index: factored.pathIndex }, /no path_gain/],
  ])('are whole, and alone: %#', async (members, message) => {
    await expect(read(npz(members))).rejects.toThrow(message);
  });

  test('leave their names to dense gains where there is no index', async () => {
    expect(await read(npz({ path_gain: dense.gain }))).toEqual(EXPECTED);
    expect(await read(npz({ gain: dense.gain, coupling: [1, 2] }))).toEqual(EXPECTED);
  });

  test('are checked as their dense twin is, and an index out of range is named', () => {
    const check = (members) => fipdb(['check', saved(npz({ ...members, noise: 1e-9, budget: 1 })), '--json']);
    const hollow = (array) => array.map((scenario) => scenario.map((row, n) => (n === 1 ? row.map(() => 0) : row)));
    const [own, twin] = [
      { ...MEMBERS, path_gain: hollow(factored.pathGain) },
      { gain: dense.gain.map((tones) => tones.with(1, Array(3).fill([0, 0, 0]))) },
    ].map((members) => JSON.parse(check(members).stdout).problem);
    expect(own).toMatchObject({ paths: 5, perUser: twin.perUser });
    expect(own.perUser[0].deadTones).toBe(2);
    const run = check({
      ...MEMBERS,
      path_index: [
        [1, 2, 3],
        [1, 2, 3],
        [1, 2, 5],
      ],
    });
    expect(run).toMatchObject({ status: 2, stderr: expect.stringMatching(/\[0,2,2\].* is 5.*subtract 1/) });
  });
});
