import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { root } from '../support/cli.js';
import { FLAT_GAIN, GAIN, mat5, npy, npz, POWERS, read, saved } from '../support/files.js';

const json = JSON.stringify;
const close = (values) => values.map((value) => expect.closeTo(value, -Math.log10(Math.abs(value)) + 10));
const lists = (shape, entry, index = []) =>
  index.length === shape.length
    ? entry(index)
    : Array.from({ length: shape[index.length] }, (_, i) => lists(shape, entry, [...index, i]));
const mapped = (convert) => lists([3, 2, 2], ([k, n, m]) => convert(GAIN[k][n][m]));
const CONTRACT = { gain: GAIN, noise: 1e-6, budget: 1 };

describe('the axes of the gains', () => {
  test('come in any order that --axes states', async () => {
    const axes = ['scenario', 'tone', 'receiver', 'transmitter'];
    const value = (at) => 1 + 1000 * at.scenario + 100 * at.tone + 10 * at.receiver + at.transmitter;
    const length = fc.integer({ min: 1, max: 3 });
    const property = fc.asyncProperty(
      fc.shuffledSubarray(axes, { minLength: 4 }),
      length,
      length,
      length,
      async (order, b, k, n) => {
        const sizes = { scenario: b, tone: k, receiver: n, transmitter: n };
        const inOrder = (names) =>
          lists(
            names.map((name) => sizes[name]),
            (index) => value(Object.fromEntries(names.map((name, i) => [name, index[i]]))),
          );
        const problem = await read(npy(inOrder(order)), { ...POWERS, axes: order.join() });
        expect(problem).toMatchObject({ shape: [b, k, n], gain: inOrder(axes).flat(3) });
      },
    );
    await fc.assert(property, { seed: 1, numRuns: 40 });
  });

  test('are assumed aloud, except under the contract', async () => {
    expect((await read(npy(GAIN), POWERS)).notes).toMatch(
      /Assumed .* --axes tone,transmitter,receiver or --axes scenario,/,
    );
    expect((await read(npy(GAIN), { ...POWERS, axes: 'Tone, RX, TX', gainUnit: 'linear' })).notes).toBe('');
    expect((await read(npz(CONTRACT))).notes).toBe('');
  });

  test("may have the tones last, as is MATLAB's habit", async () => {
    const H = lists([2, 2, 3], ([n, m, k]) => GAIN[k][n][m]);
    const problem = await read(
      mat5({
        H,
        noise: [
          [1, 2, 3],
          [4, 5, 6],
        ],
        budget: 1,
      }),
    );
    expect(problem).toMatchObject({ gain: FLAT_GAIN, noise: [1, 4, 2, 5, 3, 6] });
    expect(problem.notes).toMatch(/are receiver, transmitter, tone/);
    await expect(read(npz({ ...CONTRACT, gain: H }))).rejects.toThrow(
      /shape \[2,2,3\].*--axes receiver,transmitter,tone/,
    );
  });

  test('are asked for when the lengths tell nothing', async () => {
    await expect(read(npy(GAIN.slice(0, 2)), POWERS)).rejects.toThrow(
      /ambiguous. Add --axes tone,receiver,transmitter or/,
    );
  });

  test('may be packed into rows, or describe one user', async () => {
    const rows = npy(GAIN.map((matrix) => matrix.flat()));
    expect((await read(rows, { ...POWERS, axes: 'tone,receiver,transmitter' })).gain).toEqual(FLAT_GAIN);
    expect((await read(rows, { ...POWERS, axes: 'scenario,tone' })).shape).toEqual([3, 4, 1]);
  });

  test.each(['tone,receiver', 'tone,tone,rx,tx', 'time,rx,tx', 'rx,tx,tone', 'rx,tx'])(
    'cannot be %s here',
    async (axes) => {
      await expect(read(npy(GAIN), { ...POWERS, axes })).rejects.toThrow(/--axes/);
    },
  );
});

describe('units', () => {
  test.each([
    ['db', (gain) => 10 * Math.log10(gain)],
    ['loss-db', (gain) => -10 * Math.log10(gain)],
    ['amplitude', (gain) => -Math.sqrt(gain)],
  ])('gains may be in %s', async (gainUnit, convert) => {
    expect((await read(npy(mapped(convert)), { ...POWERS, gainUnit })).gain).toEqual(close(FLAT_GAIN));
    expect((await read(npy(mapped(convert)), POWERS)).notes).toMatch(
      new RegExp(`(add|give|amplitudes,) --gain-unit ${gainUnit}`),
    );
  });

  test.each([
    [{ budget: '20dBm' }, { budget: [0.1, 0.1] }],
    [{ budget: '110mW,2 W' }, { budget: [0.11, 2] }],
    [{ budget: '0,5 w; −10 DBM' }, { budget: [0.5, 1e-4] }],
    [{ noise: '-140dBm/Hz', toneSpacing: '4.3125kHz' }, { noise: Array(6).fill(4.3125e-14) }],
    [
      { mask: '5µW', weight: '0.8,0.2' },
      { mask: Array(6).fill(5e-6), weight: [0.8, 0.2] },
    ],
  ])('flags %o override the file', async (flags, expected) => {
    const problem = await read(npz(CONTRACT), flags);
    for (const [field, values] of Object.entries(expected)) expect(problem[field]).toEqual(close(values));
  });

  test.each([
    [{ budget: '110MW' }, /--budget: .* the unit MW/],
    [{ budget: '20,4dBm' }, /decimals with a point/],
    [{ budget: '-40dBm/Hz' }, /the unit dBm\/Hz/],
    [{ budget: '1,2,3' }, /2 values for the users/],
    [{ noise: '-140' }, /looks like dB. Add its unit/],
    [{ noise: '-140dBm/Hz' }, /Add --tone-spacing/],
    [{ noise: 'sigma' }, /neither a number nor an array/],
    [{ gap: '12,9' }, /one number/],
    [{ toneSpacing: '0' }, /positive/],
    [{ gainUnit: 'nepers' }, /--gain-unit/],
  ])('flags %o are refused', async (flags, message) => {
    await expect(read(npz(CONTRACT), flags)).rejects.toThrow(message);
  });

  test('stand in names, in text, and after the name in a flag', async () => {
    const file = json({
      'Gain (dB)': [
        [-10, -30],
        [-40, -20],
      ],
      NOISE_DBM_PER_HZ: -90,
      toneSpacing: '1 kHz',
      Budgets: ['1 W', '20 dBm'],
      psd: -30,
    });
    const problem = await read(file, { mask: 'psd:dBm/Hz' });
    expect(problem).toMatchObject({
      gain: close([0.1, 1e-3, 1e-4, 0.01]),
      noise: close([1e-9, 1e-9]),
      budget: close([1, 0.1]),
      mask: close([1e-3, 1e-3]),
    });
  });

  test('are assumed aloud for a bare number', async () => {
    expect((await read(npz(CONTRACT), { budget: 20.4 })).notes).toMatch(/Assumed that --budget is in W/);
  });
});

describe('values for each user', () => {
  test.each([[[1, 2]], [[[1, 2]]], [[[1], [2]]]])('may be %j in any format', async (budget) => {
    for (const file of [npz, mat5, json]) {
      expect(await read(file({ gain: GAIN, noise: budget, budget }))).toMatchObject({
        budget: [1, 2],
        noise: [1, 2, 1, 2, 1, 2],
      });
    }
  });

  test('a column that fits tones and users alike broadcasts under the contract, and is per user elsewhere', async () => {
    const members = { gain: GAIN.slice(0, 2), noise: [[1], [2]], budget: 1 };
    expect(await read(npz(members))).toMatchObject({
      noise: [1, 1, 2, 2],
      notes: expect.stringMatching(/runs over tones/),
    });
    expect(await read(mat5(members))).toMatchObject({
      noise: [1, 2, 1, 2],
      notes: expect.stringMatching(/runs over users/),
    });
  });

  test('may come from other files', async () => {
    const both = saved(npz({ noise: [1, 2], budget: [3, 4] }), 'both.npz');
    const flags = { noise: both, budget: both, mask: `${saved('0\n10\n20\n', '1 mask.csv')}:dBW` };
    expect(await read(npy(GAIN), flags)).toMatchObject({
      noise: [1, 2, 1, 2, 1, 2],
      budget: [3, 4],
      mask: [1, 1, 10, 10, 100, 100],
    });
  });

  test('of the wrong length are refused by name', async () => {
    await expect(read(npz({ ...CONTRACT, noise: [1, 2, 3] }))).rejects.toThrow(
      /noise has shape \[3\].*\[3,1\] for the tones/,
    );
  });
});

describe('members', () => {
  test.each(['maks', 'wieght', 'mim_bits', 'gapdB2'])(
    'a misspelt %s is reported with its likely name',
    async (name) => {
      expect((await read(npz({ ...CONTRACT, [name]: 1 }))).notes).toMatch(
        new RegExp(`Ignored ${name} .* rename it to`),
      );
    },
  );

  test('missing ones are asked for by flag', async () => {
    await expect(read(npy(GAIN))).rejects.toThrow(/no noise and no budget. Add --noise .* Add --budget/);
  });

  test('bad values are left for the solver', async () => {
    expect(await read(npz({ gain: [[NaN]], noise: 0, budget: -1 }))).toMatchObject({
      gain: [NaN],
      noise: [0],
      budget: [-1],
    });
  });

  test('a newer format is refused', async () => {
    await expect(read(npz({ ...CONTRACT, format_version: 2 }))).rejects.toThrow(/Update fipdb/);
  });
});

test.each([
  [{ noise: -140 }, /noise is negative.*--noise noise:dBm/],
  [{ noise: 1e-30 }, /signal to noise ratio reaches about 29\d dB/],
  [{ noise: 1e-17, tone_spacing_hz: 4312.5 }, /below thermal noise/],
  [{ mask: 1e-7 }, /mask holds only/],
  [{ budget: 1e5 }, /budget is about/],
  [{ gap_db: 40 }, /gap is 40 dB/],
  [
    {
      gain: [
        [1e-6, 0.1],
        [0.1, 1e-6],
      ],
    },
    /Crosstalk is about 50 dB above/,
  ],
])('warns that %o is implausible', async (change, warning) => {
  expect((await read(npz({ ...CONTRACT, ...change }))).notes).toMatch(warning);
});

test('a binder file takes some flags and refuses the others', async () => {
  const binder = readFileSync(join(root, 'examples/seven-lines.yaml'));
  expect(await read(binder, { budget: '0dBm' })).toMatchObject({
    shape: [1, 224, 7],
    budget: close(Array(7).fill(1e-3)),
    notes: '',
  });
  await expect(read(binder, { axes: 'tone' }, 'b.YML')).rejects.toThrow(/--axes is for files of arrays/);
});
