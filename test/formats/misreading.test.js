// Ordinary files that have more than one reading. The small inputs in faults/ are made up, in layouts found in public.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { solve } from '../../src/index.js';
import { openProblem, openProblemFile } from '../../src/input/open-problem.js';
import { seededRandom } from '../../src/model/random.js';
import { fipdb, root } from '../support/cli.js';
import { FLAT_GAIN, GAIN, mat5, npy, npz, POWERS, read, saved } from '../support/files.js';

const json = JSON.stringify;
const faultPath = (name) => join(root, 'test/formats/faults', name);
const fault = (name) => readFileSync(faultPath(name));
const near = (values) => values.map((value) => expect.closeTo(value, 10 - Math.log10(Math.abs(value) || 1)));
const filled = (shape, entry) =>
  shape.length === 0 ? entry() : Array.from({ length: shape[0] }, () => filled(shape.slice(1), entry));

async function variablesOf(path) {
  const file = await openProblemFile(path, {});
  const values = ({ kind, type, shape, read }) => {
    if (kind === 'other' || kind === 'text') return read?.() ?? type;
    const { data, imaginary } = read();
    return imaginary ? [shape, [...data], [...imaginary]] : [shape, [...data]];
  };
  const variables = Object.fromEntries(file.variables.map((each) => [each.name, values(each)]));
  file.close();
  return variables;
}

describe("Octave's HDF5", () => {
  test.each(['octave-hdf5.mat', 'octave-v7.mat'])(
    '%s gives the same rates, from its own noise and budget',
    async (name) => {
      const { problem, close } = await openProblem(faultPath(name), { axes: 'receiver,transmitter', onWarning() {} });
      const { bits } = await solve(problem, { algorithm: 'flat', threads: 1 });
      close();
      expect([...bits]).toEqual([expect.closeTo(6.644, 3), expect.closeTo(1.84, 3)]);
    },
  );

  test.each([
    { variable: 'gain/value', noise: 0.01, budget: 1 },
    { noise: 'noise/value:W', budget: 'budget/value', variable: 'gain/value' },
  ])('is read as plain HDF5, with a warning, through the paths of %j', async (options) => {
    const { gain, notes } = await read(fault('octave-hdf5.mat'), { ...options, axes: 'transmitter,receiver' });
    expect(gain).toEqual((await read(fault('octave-v7.mat'), { axes: 'receiver,transmitter' })).gain);
    expect(notes).toMatch(/axes reversed/);
  });

  // Saved by Octave 7.3 with save -hdf5. The first is reshape(1:12, 3, 2, 2) / 16.
  test('holds every type as Octave shows it', async () => {
    // prettier-ignore
    expect(await variablesOf(saved(gunzipSync(fault('octave-types.h5.gz'))))).toMatchObject({
      gain: [[3, 2, 2], [1, 7, 4, 10, 2, 8, 5, 11, 3, 9, 6, 12].map((value) => value / 16)],
      H: [[2, 2], [1, 3, 4, 0], [2, 0, 0, 5]],
      f: [[2, 2], [1, 2, 3, 4]], 's.a': [[2, 2], [1, 2, 3, 4]], 's.b.c': [[], [3]],
      b: [[1, 2], [1, 0]], n: [[1, 3], [1, 2, 3]], r: [[1, 3], [1, 2, 3]], e: [[0, 0], []],
      names: ['near', 'far'], t: ['10 mW'], rows: ['ab', 'cd'], es: [''],
      sp: expect.stringMatching(/sparse/), c: expect.stringMatching(/cell/), sa: expect.stringMatching(/structs/),
    });
  });
});

describe('a unit in a name', () => {
  test('is read from a header in capitals, which has no megawatts', async () => {
    const { notes, ...upper } = await read(fault('upper-case-units.csv'));
    expect(await read(fault('gains.csv'))).toMatchObject({ ...upper, budget: [0.0015, 0.0025] });
    expect(notes).toMatch(/BUDGET \(MW\) is in milliwatts/);
    expect((await read('TONE,G11,BUDGET (MW)\n1,0.5,3\n', { noise: 1 })).budget).toEqual([0.003]);
  });

  test.each([
    ['Mask (MW)', /write mW/],
    ['maks_dbm', /rename it to mask_dBm\./],
    ['mask_psd_dBm_per_Hz', /rename it to mask_dBm_per_Hz\./],
    ['mask (dBm/MHz)', /convert it from dBm\/MHz/],
    ['mask_db', /convert it from db/],
    ['weight_dB', /convert it from dB/],
    ['min_bits_Mbps', /convert it from Mbps/],
    ['maskLimit', /is the mask in W, rename it to mask\./],
    ['mask_rms', /square it/],
    ['gain_db', /^(?!.*rename)/s],
    ['gap_linear', /^(?!.*rename)/s],
  ])('is never dropped by the advice for %s', async (name, advice) => {
    expect((await read(json({ gain: GAIN, [name]: 3 }), POWERS)).notes).toMatch(advice);
  });

  test.each([
    ['Pmax_dBm', 0.01],
    ['PmaxdBW', 10],
    ['P (mW)', 0.01],
  ])('leaves the array %s of a flag in watts, with advice that gives the unit', async (name, watts) => {
    const file = json({ gain: GAIN, [name]: 10 });
    const { budget, notes } = await read(file, { noise: 1, budget: name });
    expect(budget).toEqual([10, 10]);
    const [, advised] = /is read in W, although.* give --budget (.*)\./.exec(notes);
    expect((await read(file, { noise: 1, budget: advised })).budget).toEqual(near([watts, watts]));
  });

  test.each(['P_dB', 'Budget (MW)'])('is asked for when a flag names %s', async (name) => {
    const file = json({ gain: GAIN, [name]: 2 });
    expect(await read(file, { noise: 1, budget: name })).toMatchObject({
      budget: [2, 2],
      notes: expect.stringMatching(/write its unit after a colon/),
    });
    expect((await read(file, { noise: 1, budget: `${name}:mW` })).budget).toEqual([0.002, 0.002]);
  });

  test('tells losses from gains in the columns of a table', async () => {
    expect((await read('tone,attenuation (dB)\n1,10\n2,20\n', POWERS)).gain).toEqual(near([0.1, 0.01]));
  });
});

describe('a table that a flag names', () => {
  const noiseIn = (text) => read(npy(GAIN), { budget: 1, noise: saved(text, 'noise.csv') });

  test('does not give its column of tones to the first user, and keeps its unit', async () => {
    expect((await noiseIn('tone,noise (mW)\n1,5\n2,6\n3,7\n')).noise).toEqual([
      0.005, 0.005, 0.006, 0.006, 0.007, 0.007,
    ]);
    expect((await noiseIn('1,5\n2,6\n3,7\n')).notes).toMatch(/noise.csv: Assumed that the first column holds values/);
  });

  test.each([
    ['tone,noise\n2,5\n1,6\n3,7\n', /Line 3 is out of order/],
    ['a (mW),b (dBm)\n5,5\n', /different units/],
  ])('is refused as %j', async (text, message) => {
    await expect(noiseIn(text)).rejects.toThrow(message);
  });
});

describe('complex gains saved in two parts', () => {
  const flags = { gainUnit: 'amplitude', axes: 'scenario,rx,tx', noise: 0.01, budget: 1 };
  const cure = /--variable H_r --imaginary H_i/;

  test('are joined by the flag that the messages name', async () => {
    const file = fault('split-complex.npz');
    await expect(read(file, flags)).rejects.toThrow(cure);
    for (const variable of ['H_r', 'H_i']) expect((await read(file, { ...flags, variable })).notes).toMatch(cure);
    const { H_r, H_i } = await variablesOf(faultPath('split-complex.npz'));
    expect(await read(file, { ...flags, variable: 'H_r', imaginary: 'H_i' })).toMatchObject({
      gain: near(H_r[1].map((real, i) => real ** 2 + H_i[1][i] ** 2)),
      notes: expect.not.stringMatching(/H_i/),
    });
  });

  test.each(['Hre Him', 'real_H imag_H', 'channelReal channelImag', 'H.real H.imag', 'Hr Hi', 'H_I H_Q', 'reH imH'])(
    'are recognised as %s',
    async (names) => {
      const [real, imaginary] = names.split(' ');
      await expect(read(npz({ [imaginary]: GAIN, [real]: GAIN }), POWERS)).rejects.toThrow(
        `--variable ${real} --imaginary ${imaginary}`,
      );
    },
  );

  test('must have one shape', async () => {
    await expect(read(npz({ a: GAIN, b: GAIN[0] }), { imaginary: 'b' })).rejects.toThrow(/one shape/);
  });

  test('may lie along an axis', async () => {
    const file = npy(filled([5, 3, 3], () => [3, -4]));
    const { notes } = await read(file, { ...POWERS, gainUnit: 'amplitude' });
    const [, axes] = /imaginary parts, give --axes (\S+)\./.exec(notes);
    expect(await read(file, { ...POWERS, axes })).toMatchObject({ shape: [5, 1, 3], gain: Array(45).fill(25) });
  });
});

describe('the array of gains', () => {
  test('is not replaced by another when it has five axes', async () => {
    for (const variable of [undefined, 'H_dB']) {
      await expect(read(fault('five-axes.mat'), { ...POWERS, variable })).rejects.toThrow(
        /H_dB \[4,3,3,2,5\] has five axes/,
      );
    }
  });

  test.each([
    ['cells', { H: new Set([GAIN[0], GAIN[1]]), distance: GAIN }, /H \(a cell array/],
    ['rows of N² gains', { channel: GAIN.map((matrix) => matrix.flat()), distance: GAIN[0] }, /channel \[3,4\]/],
  ])('is not replaced by another when it is %s', async (_, variables, message) => {
    await expect(read(mat5(variables), POWERS)).rejects.toThrow(message);
  });

  test('names every array that it was preferred to, however many others there are', async () => {
    const scalars = Object.fromEntries(Array.from({ length: 20 }, (_, i) => [`a${i}`, i]));
    const { notes } = await read(mat5({ gain: 15, ...scalars, X: GAIN, runs: new Set([GAIN]) }), POWERS);
    expect(notes).toMatch(/Passed over X \[3,2,2\], runs \(a cell array/);
  });

  test('is never a stray scalar', async () => {
    await expect(read(fault('router.json'), POWERS)).rejects.toThrow(/No array could be the gains(?!.*--variable)/);
    await expect(read(json({ ports: 1, port: [{}] }), POWERS)).rejects.toThrow(/No array could be the gains/);
    expect((await read(json({ x: 0.5, noise: 1, budget: 1 }))).gain).toEqual([0.5]);
  });

  test('is not the crosstalk alone', async () => {
    await expect(read(fault('cell-free.mat'), { noise: 1, budget: 'Pmax' })).rejects.toThrow(
      /signal \[1,3\].* --direct-gain signal, which takes the diagonal of \w+ for self-interference/,
    );
    const hollow = JSON.parse('[[0, 0.1], [0.2, 0]]');
    for (const direct of ['direct', 'gain']) {
      await expect(read(json({ [direct]: [1, 2], crosstalk: hollow }), POWERS)).rejects.toThrow(
        `--variable crosstalk --direct-gain ${direct}.`,
      );
    }
    expect((await read(json({ a: [1, 2], b: hollow }), POWERS)).notes).toMatch(/Every direct gain .* is zero/);
    expect((await read(json({ signal: [0.5, 0.25], coupling: GAIN[0] }), POWERS)).gain).toEqual(GAIN[0].flat());
  });
});

describe('an axis of N² gains', () => {
  const columnsOf = (flatten) => [0, 1, 2, 3].map((pair) => GAIN.map((matrix) => flatten(matrix)[pair]));
  const byRows = columnsOf((matrix) => matrix.flat());
  const byColumns = columnsOf(([[a, b], [c, d]]) => [a, c, b, d]);

  test('may come before the scenarios', async () => {
    const flags = { axes: 'rx,tx,scenario', gainUnit: 'amplitude', noise: 1, budget: 1 };
    expect((await read(fault('samples-last.mat'), flags)).shape).toEqual([40, 1, 3]);
    await expect(read(fault('samples-last.mat'), POWERS)).rejects.toThrow(/--axes receiver,transmitter,scenario/);
  });

  test.each([
    ['MATLAB', mat5({ X: byColumns }), 'receiver'],
    ['NumPy', npy(byRows), 'transmitter'],
    ['a table', byRows.join('\n'), 'transmitter'],
  ])('is split as %s would, aloud', async (_, file, fastest) => {
    const { gain, notes } = await read(file, { ...POWERS, axes: 'rx,tx,tone' });
    expect(gain).toEqual(FLAT_GAIN);
    expect(notes).toMatch(`the ${fastest} varies fastest`);
    const swapped = await read(file, { ...POWERS, axes: /does, give --axes (\S+)\./.exec(notes)[1] });
    expect(swapped.gain).toEqual(GAIN.flatMap(([[a, b], [c, d]]) => [a, c, b, d]));
  });

  test('that is as long as the other is told apart aloud', async () => {
    const { shape, notes } = await read(mat5({ X: filled([4, 4], () => 0.1) }), { ...POWERS, axes: 'rx,tx,scenario' });
    expect([shape, notes]).toEqual([
      [1, 1, 4],
      expect.stringMatching(/has 4 users and one scenario. If it has 2 users/),
    ]);
  });
});

describe('a tone far from its neighbours', () => {
  const smooth = (change) => Array.from({ length: 40 }, (_, k) => 1e-6 * 0.9 ** k * (change[k] ?? 1));
  const notesOn = async (members) => (await read(npz({ noise: 1e-12, budget: 1, ...members }))).notes;

  test('is named', async () => {
    expect((await read(fault('spike.txt'), { gainUnit: 'db', noise: '-104dBm', budget: '20dBm' })).notes).toMatch(
      /gain of tone 12, receiver 1, transmitter 1 .* is 93 dB above/,
    );
    for (const change of [{ 0: 1e5 }, { 39: 1e5 }, { 7: 1e5, 8: 1e5 }]) {
      expect(await notesOn({ gain: smooth(change).map((gain) => [[gain]]) })).toMatch(/(49|5\d) dB above/);
    }
    const gain = smooth({}).map((each) => [[each]]);
    expect(await notesOn({ gain, noise: smooth({ 5: 1e-4 }).map((each) => [each]) })).toMatch(
      /noise of tone 5.* below/,
    );
  });

  test('is found by check in the last scenario of an array that stays in its file', () => {
    const gain = Array.from({ length: 14_000 }, (_, b) => smooth(b === 13_999 ? { 7: 1e5 } : {}).map((own) => [[own]]));
    const { stdout, stderr } = fipdb(['check', saved(npz({ gain, noise: 1e-9, budget: 1 }), 'large.npz')]);
    expect(stdout + stderr).toMatch(/gain of scenario 13999, tone 7/);
  });

  test('is not seen in fading, at the edge of a band, or beside a dead tone', async () => {
    const random = seededRandom(1);
    const fading = filled([50, 16, 2, 2], () => -Math.log(random()) * 10 ** (-6 * random()));
    const stepped = smooth({ 3: 0, 5: 0 }).map((gain, k) => [[k < 20 ? gain : gain * 1e-6]]);
    for (const gain of [fading, stepped]) expect(await notesOn({ gain })).not.toMatch(/neighbouring/);
  });
});

test('a key that stands twice in one JSON object is named, and one that two objects share is not', async () => {
  const withKeys = (keys) => read(`{"gain": ${json(GAIN)}, "noise": 1, ${keys}}`);
  expect(await withKeys('"budget": 1, "a": {"b": "c:d"}, "budget" : 2')).toMatchObject({
    budget: [2, 2],
    notes: expect.stringMatching(/more than one budget\. Assumed that the last holds/),
  });
  const apart = await withKeys('"a": {"budget": 3}, "b": [{"c": 1}, {"c": "c"}], "budget": 1');
  expect(apart.notes).not.toMatch(/more than one/);
});

test.each([
  ['a column that stands twice', 'rx,tx,gain,noise,noise,budget\n1,1,0.5,1e-3,1e-6,1\n', /more than one noise/],
  [
    'a MAT variable that stands twice',
    Buffer.concat([mat5({ gain: GAIN, noise: 1, budget: 1 }), mat5({ budget: 2 }).subarray(128)]),
    /more than one budget/,
  ],
  ['a point among decimal commas', 'tone;g11;noise;budget\n1;0,5;0,001;1.000\n', /Assumed that 1.000 is 1\./],
  [
    'a mask that switches tones',
    json({ gain: GAIN, noise: 1, budget: 10, mask: [[true], [false], [true]] }),
    /limits a tone to 1 W/,
  ],
])('%s is not read in silence', async (_, contents, warning) => {
  expect((await read(contents)).notes).toMatch(warning);
});

describe('a terminal escape in a name', () => {
  const UNPRINTABLE = /[^\P{Cc}\n]|[\u202a-\u202e]/u;

  test('stays text in an error and in a warning', async () => {
    const error = await read(fault('escape-in-name.csv'), POWERS).catch((thrown) => thrown);
    expect(error.message).toMatch(/user a \[31m/);
    const { notes } = await read(json({ gain: GAIN, 'a\x1b]0;title\x07\x9b2J\u202e': 1 }), POWERS);
    expect(notes).toMatch(/Ignored a/);
    expect(notes).not.toMatch(UNPRINTABLE);
  });

  test.each(['check --json', 'solve --\x1b[2J'])('stays text in %j', (command) => {
    const args = command.split(' ');
    const path = saved(json({ gain: GAIN, noise: 1, budget: 1, names: ['a\x1b[31m', 'b\x9b2J\u202e'], 'c\x9b': 1 }));
    const { stdout, stderr } = fipdb([args[0], path, ...args.slice(1)]);
    expect(stdout + stderr).toMatch(/\S/);
    expect(stdout + stderr).not.toMatch(UNPRINTABLE);
  });
});
