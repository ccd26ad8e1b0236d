import { describe, expect, test } from 'vitest';
import { decodeText } from '../../src/formats/text.js';
import { FLAT_GAIN, GAIN, POWERS, read } from '../support/files.js';

const LONG = GAIN.flatMap((matrix, k) => matrix.flatMap((row, n) => row.map((gain, m) => [k, n, m, gain])));
const WIDE = GAIN.map((matrix, k) => [k, ...matrix.flat()]);
const LONG_HEADER = ['tone', 'receiver', 'transmitter', 'gain'];
const csv = (rows, separator = ',') => `${rows.map((row) => row.join(separator)).join('\n')}\n`;
const gainOf = async (text, flags) => (await read(text, { ...POWERS, ...flags })).gain;

const SAVED_AS = {
  clean: (text) => text,
  'a byte-order mark and CRLF': (text) => `\ufeff${text.replaceAll('\n', '\r\n')}`,
  'UTF-16': (text) => Buffer.from(`\ufeff${text}`, 'utf16le'),
  'big-endian UTF-16': (text) => Buffer.from(`\ufeff${text}`, 'utf16le').swap16(),
  'semicolons and decimal commas': (text) => text.replaceAll(',', ';').replaceAll('.', ','),
  'tabs and decimal commas': (text) => text.replaceAll(',', '\t').replaceAll('.', ','),
  'aligned spaces': (text) => text.replace(/^|,/gm, '   '),
  'a title in a code page': (text) =>
    Buffer.from(`Gain of c\xe2ble 7, "east", 2024\nLines: 2\nDate,2024-05-01\n\n${text}`, 'latin1'),
  'a title over spaces': (text) => `Tone gains of binder 7\n${text.replaceAll(',', ' ')}`,
  'blank rows and comments': (text) => `# export\n${text.replaceAll('\n', '\n\n,,,\n% note\n')}`,
  capitals: (text) => text.toUpperCase(),
  'quotes and a last separator': (text) => text.replace(/[^,\n]+/g, '"$&"').replaceAll('\n', ',\n'),
  'an empty first column': (text) => text.replace(/^(?=.)/gm, ','),
};

describe.each([
  ['long form', [LONG_HEADER, ...LONG]],
  ['long form under other names', [['k', 'n', 'm', 'gain'], ...LONG]],
  ['long form without a header', LONG],
  ['one row a tone', [['tone', 'g11', 'g12', 'g21', 'g22'], ...WIDE]],
  ['one row a tone without a header', WIDE],
  ['one row a tone without its number', WIDE.map((row) => row.slice(1))],
])('a table in %s', (_, rows) => {
  test.each(Object.keys(SAVED_AS))('reads the same with %s', async (form) => {
    expect(await read(SAVED_AS[form](csv(rows)), POWERS)).toMatchObject({ shape: [1, 3, 2], gain: FLAT_GAIN });
  });
});

describe('long form', () => {
  test('takes rows and columns in any order, counted from anywhere', async () => {
    const rows = LONG.map(([k, n, m, gain]) => ['fixed', gain, m + 1, n + 1, 9 + k]).reverse();
    expect(await gainOf(csv([['Remark', 'Gain', 'TX', 'RX #', 'Tone index'], ...rows]))).toEqual(FLAT_GAIN);
  });

  test("takes NumPy's header in a comment, and the order of bare columns from --axes", async () => {
    const swapped = LONG.map(([k, n, m, gain]) => [k, m, n, gain].map((value) => value.toExponential(18)));
    expect(await gainOf(`# tone tx rx gain\n${csv(swapped, ' ')}`)).toEqual(FLAT_GAIN);
    expect(await gainOf(csv(swapped), { axes: 'tone,transmitter,receiver' })).toEqual(FLAT_GAIN);
  });

  test('holds scenarios, names, units and the other members', async () => {
    const text = `scenario,rx,tx,gain,noise,budget\n,,,dB,dBm,mW
      1,near,near,-10,0,100\n1,near,far,-30,,\n1,far,far,-20,10,200\n2,near,near,0,20,300\n2,far,far,-10,30,400`;
    expect(await read(text)).toMatchObject({
      shape: [2, 1, 2],
      gain: [0.1, 0.001, 0, 0.01, 1, 0, 0, 0.1],
      noise: [0.001, 0.01, 0.1, 1],
      budget: [0.1, 0.2, 0.3, 0.4],
      names: ['near', 'far'],
      notes: expect.stringMatching(/no row for 3 of its crosstalk gains/),
    });
  });

  test('holds complex amplitudes', async () => {
    expect(await gainOf('tone,rx,tx,re,im\n0,0,0,3,4\n1,0,0,0,-2')).toEqual([25, 4]);
  });

  test.each([
    [[...LONG, LONG[1]], /Lines 3 and 14 both give tone 0, receiver 0, transmitter 1/],
    [LONG.slice(0, -1), /no direct gain for tone 2, user 1/],
    [LONG.with(0, [0, 0, 0, '#N/A']), /Line 2: gain is "#N\/A"/],
    [LONG.with(4, ['#REF!', 0, 0, 1]), /Line 6: tone is "#REF!"/],
    [LONG.with(4, [1, 0, 0]), /Line 6 has 3 cells/],
    [LONG.with(4, [1, 0, 0, '"1,234"']), /Line 6.*both points and commas/],
    [LONG.with(4, [1, 0, 0, '"1']), /Line 6 opens a quote/],
    [LONG.map((row) => row.with(3, String(row[3]).replace('.', ','))), /header names 4 columns, but the rows have 5/],
  ])('refuses a faulty table, naming the place (%#)', async (rows, message) => {
    await expect(gainOf(csv([LONG_HEADER, ...rows]))).rejects.toThrow(message);
  });
});

describe('one row a tone', () => {
  const transposed = WIDE.map(([k, a, b, c, d]) => [k, a, c, b, d]);

  test('says which order it assumed, and takes the other from --axes or from the names', async () => {
    const padded = `#\t00\t\t01\t\t10\t\t11\t\n${csv(transposed, ' \t')}`;
    expect((await read(padded, POWERS)).notes).toMatch(/add --axes tone,transmitter,receiver/);
    expect(await gainOf(padded, { axes: 'tone,transmitter,receiver' })).toEqual(FLAT_GAIN);
    expect(await gainOf(csv([['tone', 'tx1_rx1', 'tx1_rx2', 'tx2_rx1', 'tx2_rx2'], ...transposed]))).toEqual(FLAT_GAIN);
    expect(await gainOf(csv([['k', 'H(1,1)', 'H(2,1)', 'H(1,2)', 'H(2,2)'], ...transposed], ';'))).toEqual(FLAT_GAIN);
  });

  test('takes frequencies and noise from their columns', async () => {
    const rows = WIDE.map(([k, ...gains]) => [100 + k, ...gains, 2, 1]);
    const problem = await read(csv([['f (kHz)', 'g00', 'g01', 'g10', 'g11', 'noise2', 'noise1'], ...rows]), {
      budget: 1,
    });
    expect(problem).toMatchObject({
      gain: FLAT_GAIN,
      noise: [1, 2, 1, 2, 1, 2],
      frequencyHz: Float64Array.of(100e3, 101e3, 102e3),
    });
  });

  test('does not take the tone numbers for gains when a column is missing', async () => {
    await expect(gainOf(csv(WIDE.map((row) => row.slice(0, -1))))).rejects.toThrow(/3 columns of gains/);
  });

  test('is told from a single matrix, or asks', async () => {
    expect(await read(csv(GAIN[0]), POWERS)).toMatchObject({ shape: [1, 1, 2], gain: GAIN[0].flat() });
    const square = csv([...GAIN, GAIN[0]].map((matrix) => matrix.flat()));
    await expect(gainOf(square)).rejects.toThrow(/could be receivers or tones. Add --axes/);
    expect((await read(square, { ...POWERS, axes: 'rx,tx' })).shape).toEqual([1, 1, 4]);
    expect((await read(square, { ...POWERS, axes: 'scenario,rx,tx' })).shape).toEqual([4, 1, 2]);
  });
});

describe('JSON', () => {
  test.each([GAIN, { gain: GAIN }, { run: { GAIN } }, { gain: { shape: [3, 2, 2], data: FLAT_GAIN } }])(
    'holds gains (%#)',
    async (value) => {
      expect(await gainOf(SAVED_AS['UTF-16'](JSON.stringify(value)))).toEqual(FLAT_GAIN);
    },
  );

  test('takes null and Infinity for no mask, and two parts for complex numbers', async () => {
    const text = '{"gain": {"re": [[3, 0], [0, 1]], "im": [[4, 0], [0, 1]]}, "mask": [null, Infinity], "weight": null}';
    expect(await read(text, POWERS)).toMatchObject({ gain: [25, 0, 0, 2], mask: [Infinity, Infinity], weight: [1, 1] });
  });

  test('names the place of a fault', async () => {
    await expect(gainOf('{"gain": [[1, 2], [3]]}')).rejects.toThrow(/gain\[1\] must be a list of 2/);
    await expect(gainOf('{\n"gain": [[1]],\n}')).rejects.toThrow(/broken on line 3/);
  });
});

test('bytes that are not UTF-8 are named by their line, with the cure, and the rest is kept', () => {
  const notes = [];
  expect(decodeText(Buffer.from('a,b\r\nS\xfcd,1', 'latin1'), (note) => notes.push(note))).toBe('a,b\nS\ufffdd,1');
  expect(notes).toEqual([expect.stringMatching(/^Line 2 of the file is not UTF-8.*Save it as UTF-8/)]);
  expect(() => decodeText(Buffer.from('a,b', 'utf16le'))).toThrow(/Save it as UTF-8/);
});
