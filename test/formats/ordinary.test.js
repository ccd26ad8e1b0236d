// Files as other programs save them. The figures are those of the same numbers in a clean .npz file, or of a measurement's
// plain table. Everything in ordinary/ is made up.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { zipSync } from 'fflate';
import { describe, expect, test } from 'vitest';
import { readMeasured } from '../../src/formats/measurements/modem.js';
import { openProblem, solve } from '../../src/node.js';
import { fipdb, root } from '../support/cli.js';
import { FLAT_GAIN, GAIN, npy, npz, pack, POWERS, read, saved } from '../support/files.js';

const ordinary = (name) => join(root, 'test/formats/ordinary', name);
const textOf = (name) => readFileSync(ordinary(name), 'utf8');
const count = (length) => Array.from({ length }, (_, i) => i);

async function solved(name, options, settings = {}) {
  const notes = [];
  const { problem, close } = await openProblem(ordinary(name), { ...options, onWarning: (note) => notes.push(note) });
  const result = await solve(problem, { backend: 'simd', threads: 1, ...settings }).finally(close);
  return { ...result, mean: result.goalValue.reduce((a, b) => a + b) / result.scenarios, notes: notes.join('\n') };
}

const TONES = { axes: 'tone,rx,tx', noise: '1e-12W', budget: '10mW' };
const LINKS = { noise: 0.01, budget: 1 };

test.each([
  ['pandas-tones.csv', TONES, 1, 594.607],
  ['pandas-tones-index.csv', TONES, 1, 594.607],
  ['pandas-tones-db.csv', { ...TONES, gainUnit: 'db' }, 1, 594.607],
  ['pandas-no-index.csv', { ...LINKS, axes: 'scenario,rx,tx' }, 20, 8.902],
  ['pandas-default.csv', { ...LINKS, axes: 'scenario,rx,tx' }, 20, 8.902],
  ['pandas-matrix.csv', LINKS, 1, 9.181],
  ['pandas-matrix-no-index.csv', LINKS, 1, 9.181],
  ['parallel-channels.csv', { axes: 'scenario,tone', noise: 1, budget: 10 }, 30, 8.88],
  ['matlab-literal.txt', { noise: 0.4, budget: 4 }, 1, 7.178],
  ['links.safetensors', LINKS, 20, 8.902],
])('%s solves as its clean twin does', async (name, options, scenarios, mean) => {
  const result = await solved(name, options);
  expect(result.scenarios).toBe(scenarios);
  // A search may find a little more. A header that is read as a tone adds 5%.
  expect(result.mean).toBeGreaterThan(0.9999 * mean);
  expect(result.mean).toBeLessThan(1.005 * mean);
});

describe('labels that a program adds to a table', () => {
  const table = (header, rows, separator = ',') => [header, ...rows].map((row) => row.join(separator)).join('\n');
  const rows = GAIN.map((matrix) => matrix.flat());
  const labelled = (labels) => rows.map((row, k) => [labels[k], ...row]);

  test.each([
    ['pandas with semicolons', table(['', 0, 1, 2, 3], labelled([0, 1, 2]), ';').replaceAll('.', ',')],
    ['pandas, printed', table([' ', 0, 1, 2, 3], labelled([0, 1, 2]), '  ')],
    ['pandas, read and saved again', table(['Unnamed: 0', 0, 1, 2, 3], labelled([0, 1, 2]))],
    ['pandas after a filter', table(['', 0, 1, 2, 3], labelled([7, 3, 12]))],
    ['pandas with a named index', table(['tone', 0, 1, 2, 3], labelled([32, 33, 34]))],
    ['pandas after reset_index', table(['index', 0, 1, 2, 3], labelled([0, 1, 2]))],
    ['pandas with named columns', table(['', 'g11', 'g12', 'g21', 'g22'], labelled([0, 1, 2]))],
    ["R's write.csv", table(['""', '"V1"', '"V2"', '"V3"', '"V4"'], labelled(['"1"', '"2"', '"3"']))],
    ["MATLAB's writetable", table(['Row', 'G_1', 'G_2', 'G_3', 'G_4'], labelled(['a', 'b', 'c']))],
    ['a spreadsheet that shows decimals', table(['', '0.0', '1.0', '2.0', '3.0'], labelled(['0.0', '1.0', '2.0']))],
    ['a title in code', `weights = [1, 2]\n${table([0, 1, 2, 3], rows)}`],
    ['a spreadsheet', `Gains\n${table([1, 2, 3, 4], rows)}`],
  ])('are no data: %s', async (_, text) => {
    expect((await read(text, POWERS)).gain).toEqual(FLAT_GAIN);
  });

  test.each([(i) => i, (i) => `Var${i + 1}`])('may pass nine, where they look like pairs: %#', async (name) => {
    const wide = count(3).map((k) => count(16).map((i) => (k + 1) / (i + 2.5)));
    expect((await read(table(count(16).map(name), wide), POWERS)).gain).toEqual(wide.flat());
  });

  test('may stand beside members, on both sides of a matrix, and in a file of values', async () => {
    const withNoise = table(
      [0, 1, 2, 3, 'noise'],
      rows.map((row) => [...row, 0.5]),
    );
    expect(await read(withNoise, { budget: 1 })).toMatchObject({ gain: FLAT_GAIN, noise: Array(6).fill(0.5) });
    for (const text of [',a,b\na,0.5,0.1\nb,0.2,0.7', ',5,9\n5,0.5,0.1\n9,0.2,0.7'])
      expect((await read(text, POWERS)).gain).toEqual([0.5, 0.1, 0.2, 0.7]);
    const weight = saved(',0\n0,0.25\n1,0.75\n', 'weight.csv');
    expect((await read(npy(GAIN), { ...POWERS, weight })).weight).toEqual([0.25, 0.75]);
  });

  test('are not made of a first row of data, nor of two unnamed indexes', async () => {
    expect((await read('0,1\n1,0.5\n2,0.25\n', POWERS)).gain).toEqual([1, 0.5, 0.25]);
    expect((await read('1,2,3\n4,5,6\n7,8,9\n', POWERS)).gain).toEqual(count(9).map((i) => i + 1));
    await expect(read(',,0\n0,0,0.5\n0,1,0.4\n1,0,0.3\n1,1,0.2', POWERS)).rejects.toThrow(/scenario and tone/);
  });
});

describe('an array in code', () => {
  test.each([
    '[0.5 0.001; 0.002 0.25]',
    '% gains\nclear all\nH = [ .5, ...\n 1e-3\n 2E-3 0.25 ]; % two links\n',
    'Two links\n```matlab\nG = [0.5 0.001; 0.002 0.25]\n```',
    '[[0.5   0.001]\n [0.002 0.25 ]]',
    'array([[0.5  , 0.001],\n       [0.002, 0.25 ]], dtype=float32)',
    "import torch\nG = torch.tensor([[5.e-1, 1.e-3],\n  [2.e-3, 0.25]], device='cuda:0')  # links",
  ])('is read: %j', async (text) => {
    expect((await read(text, POWERS)).gain).toEqual(GAIN[0].flat());
  });

  test('may have other members beside it', async () => {
    const text = 'gain = [1 0.1; 0.2 2];\nnoise = 0.4; budget = [4; 5];';
    expect(await read(text)).toMatchObject({ gain: [1, 0.1, 0.2, 2], noise: [0.4, 0.4], budget: [4, 5] });
  });

  test.each([
    ["G = [1 0.1; 0.2 2]';", /Line 1 has "'"/],
    ['G = [1 0.1\n0.2 2] * 1e-3;', /Line 2 has "\*"/],
    ['G = [1 - 0.1; 0.2 2];', /has "-"/],
    ['G = [1 0.1; 0.2];', /G\[1\] must be a list of 2/],
    ['[[1. 2. ... 3.]\n [4. 5. ... 6.]]', /shortened in print/],
    ['G =\n\n   1.0e-03 *\n\n    0.5 0.1\n    0.2 0.7\n', /MATLAB's display/],
  ])('is never evaluated or guessed: %j', async (text, message) => {
    await expect(read(text, POWERS)).rejects.toThrow(message);
  });
});

test('safetensors hold any member, in bfloat16 too', async () => {
  const entries = {
    __metadata__: { format: 'pt' },
    gain: { dtype: 'BF16', shape: [2, 2], data_offsets: [0, 8] },
    budget: { dtype: 'I32', shape: [2], data_offsets: [8, 16] },
  };
  const header = Buffer.from(JSON.stringify(entries));
  const data = [pack('<u2', [0x3f80, 0x3e00, 0x3e80, 0x3f40]), pack('<i4', [2, 3])];
  const file = Buffer.concat([pack('<u4', [header.length, 0]), header, ...data]);
  expect(await read(file, { noise: 1 })).toMatchObject({ gain: [1, 0.125, 0.25, 0.75], budget: [2, 3] });
  await expect(read(file.subarray(0, -1), { noise: 1 })).rejects.toThrow(/cut short/);
});

test.each([
  [readFileSync(ordinary('lfs-pointer.mat')), /Git LFS pointer.*git lfs pull/],
  [zipSync({ 'model/data.pkl': Uint8Array.of(0x80, 2), 'model/data/0': new Uint8Array(8) }), /PyTorch.*numpy.savez/],
  [Buffer.from('80028a0a6cfc9c46f9206aa850192e', 'hex'), /PyTorch/],
  [zipSync({ 'gains.mat': new Uint8Array(8) }), /packed with ZIP/],
  ['\n<!DOCTYPE html>\n<html>404</html>', /web page/],
  ...['draytek.txt', 'dslam-delt.txt', 'fritz-support.txt', 'tr181.json'].map((name) => [textOf(name), /measurement/]),
])('a file that holds no arrays is named for what it is: %#', async (contents, message) => {
  await expect(read(contents, POWERS)).rejects.toThrow(message);
});

describe('direct gains that were saved apart', () => {
  const options = { noise: 'sigma2', budget: 'pmax' };

  test('are asked for, and leave the diagonal as self-interference', async () => {
    await expect(solved('cellfree-uplink.mat', options)).rejects.toThrow('--variable ck --direct-gain bk');
    const flags = { ...options, variable: 'ck', directGain: 'bk', axes: 'tx,rx' };
    // The fixed point of p = (Cᵀp + σ²)/b, scaled to the budget, gives 2.59974 bits in NumPy.
    expect((await solved('cellfree-uplink.mat', flags, { goal: 'max-min' })).mean).toBeCloseTo(2.5997, 2);
  });

  test('share the unit of the gains, and are suggested under any name', async () => {
    const text = JSON.stringify({
      a: [0, 10],
      c: [
        [-10, -20],
        [-30, -40],
      ],
    });
    expect((await read(text, POWERS)).notes).toMatch('--variable c --direct-gain a');
    const { gain, selfGain } = await read(text, { ...POWERS, directGain: 'a', gainUnit: 'db' });
    expect([...gain, ...selfGain]).toEqual([1, 0.01, 0.001, 10, 0.1, 1e-4].map((each) => expect.closeTo(each, 12)));
    await expect(read(text, { ...POWERS, directGain: 'a', selfGain: 0.1 })).rejects.toThrow(/Keep one/);
  });
});

describe('warnings', () => {
  test('name one gain that amplifies among lossy ones, and none that are ratios to the noise', async () => {
    const { notes } = await solved('one-outlier.npy', { axes: 'rx,tx', noise: '-100dBm', budget: '20dBm' });
    expect(notes).toMatch(/receiver 2, transmitter 2 .* is \+16 dB, where the direct gains are about -60 dB/);
    expect(
      (
        await read(
          npz({
            gain: [
              [900, 3],
              [2, 400],
            ],
            noise: 1,
            budget: 1,
          }),
        )
      ).notes,
    ).toBe('');
  });

  test('say that draws are read as tones, and say nothing of a spectrum', async () => {
    const notesOf = async (level) =>
      (await read(npz({ gain: count(100).map((k) => [[level(k)]]), noise: 0.1, budget: 1 }))).notes;
    expect(await notesOf((k) => 0.1 + ((k * 37) % 11) / 20)).toMatch(/one scenario of 100 tones.*--axes scenario,/);
    expect(await notesOf((k) => 0.9 ** k)).toBe('');
  });

  test('take only a near name for a slip', async () => {
    expect((await solved('workspace-hint.mat')).notes).toMatch(/^Ignored max_I \[1,3\]\.$/m);
    const notesOf = async (name) => (await read(JSON.stringify({ gain: [[1]], [name]: 1 }), POWERS)).notes;
    expect(await notesOf('height')).not.toMatch(/rename/);
    for (const name of ['maks', 'wieght']) expect(await notesOf(name)).toMatch(/rename it to (mask|weight)/);
  });

  test('join the right ports into a pair, and give the reference impedance', async () => {
    const options = { noise: '-140dBm/Hz', budget: '0dBm' };
    expect((await solved('pair-thru.s4p', { ...options, ports: '1/2:3/4' })).notes).toMatch('--ports 1/3:2/4.');
    const { notes } = await solved('pair-thru.s4p', { ...options, ports: '1/3:2/4' });
    expect(notes).toMatch('50 ohms a port, which is 100 ohms across a pair');
    expect(notes).not.toMatch('weaker');
  });
});

test('check takes powers that lie beside the gains', () => {
  const flags = ['--variable', 'X', '--axes', 'rx,tx,scenario', '--noise', '1', '--budget', '1', '--json'];
  const run = fipdb(['check', ordinary('gains-and-labels.mat'), '--power', 'Y', ...flags]);
  expect(run).toMatchObject({ status: 0, stderr: expect.not.stringMatching(/Ignored/) });
  // From SciPy's loadmat and the formula.
  expect(JSON.parse(run.stdout).result).toMatchObject({ scenarios: 20, objective: expect.closeTo(1.01899553, 6) });
});

describe('a measurement', () => {
  const measured = (text, tones, direction = 'down') =>
    readMeasured(text, { direction, toneSpacingHz: 4312.5, tones: count(tones) }, () => {});
  const expectLike = (text, reference, direction) => {
    const tones = reference === 'adsl' ? 512 : 4096;
    const [own, plain] = [measured(text, tones, direction), measured(textOf(`${reference}-reference.csv`), tones)];
    for (const name of ['hlogDb', 'qlnDbmPerHz'])
      expect(Array.from(own[name], (db) => db.toFixed(6))).toEqual(Array.from(plain[name], (db) => db.toFixed(6)));
  };

  test.each([
    ['lantiq-squeezed-hlog.txt', 'adsl'],
    ['lantiq-hlog-group-1.txt', 'vdsl'],
    ['fritz-support.txt', 'vdsl'],
    ['draytek.txt', 'vdsl'],
    ['tr181.json', 'vdsl'],
    ['tr181-text.txt', 'vdsl'],
    ['dslam-delt.txt', 'adsl'],
  ])('in %s is that of the %s table', (name, reference) => expectLike(textOf(name), reference));

  test('whose groups may be of any size is refused until the size is stated', () => {
    const text = textOf('lantiq-group-1.txt');
    expect(() => measured(text, 4096)).toThrow(/firmware.*"Group size: 8"/);
    expectLike(`Group size: 8\n${text}`, 'vdsl');
  });

  test('of TR-181 may be XML, in dB or in tenths, or of the upstream', () => {
    const { TestParams: codes } = JSON.parse(textOf('tr181.json')).DSL.Lines[0];
    const levels = (scale) => ({
      ...codes,
      HLOGpsds: codes.HLOGpsds.split(',').map((code) => (60 - code) / scale),
      QLNpsds: codes.QLNpsds.split(',').map((code) => (-230 - 5 * code) / scale),
    });
    const xml = Object.entries(codes).map(
      ([key, value]) => `<Name>A.1.${key}</Name>\n<Value t="xsd:s">${value}</Value>`,
    );
    for (const text of [xml.join('\n'), JSON.stringify(levels(1)), JSON.stringify(levels(10), null, 2)])
      expectLike(text, 'vdsl');
    expectLike(JSON.stringify(codes).replaceAll('ds"', 'us"'), 'vdsl', 'up');
    expect(() => measured(JSON.stringify([codes, levels(1)]), 4096)).toThrow(/2 different HLOGpsds/);
  });

  test.each([
    ['trendchip-log.txt', (text) => text, /has no Hlog or QLN/],
    ['draytek.txt', (text) => text.replace(/bin= 504.*\n?$/, ''), /Hlog has no bin 504/],
    ['draytek.txt', (text) => text.split('> adsl status hlog')[0], /no Hlog/],
    ['fritz-support.txt', (text) => text.replace(/DS Bands.*/, ''), /needs DS Bands/],
    ['fritz-support.txt', (text) => text.replace('348,511', '348,1e999'), /group size that gives/],
    ['dslam-delt.txt', (text) => text.replace(/^ 20 .*\n/m, ''), /tone 20 is missing/],
  ])('that lacks something says what: %s', (name, edit, message) => {
    expect(() => measured(edit(textOf(name)), 512)).toThrow(message);
  });
});
