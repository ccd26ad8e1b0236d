import { expect, test } from 'vitest';
import { read } from './support.js';

const LINE = {
  id: '007',
  binder: 'Süd',
  lengthM: expect.closeTo(1219.2, 6),
  cable: '26awg',
  tier: { down: 50e6, up: 0 },
};

test.each([
  'id,cabinet,length_m,gauge,tier\n007,Süd,1219.2,0.4mm,50\n',
  '\ufeffsep=;\r\nLine ID;Cabinet;Length [m];Gauge (mm);Tier (Mbit/s)\r\n007;Süd;1.219,2;0,40;50,0\r\n;;;;\r\n',
  Buffer.from('\ufeffLoop\tBinder\tLoopLengthFeet\tAWG\tDown kbps\n007\tSüd\t4,000\t26\t50000\n', 'utf16le'),
  'Survey, March\n\ncircuit,dslam,distance,cable,speed\n="007",Süd,4 kft,26 AWG,50M\n',
  'id|node|length|wire gauge|rate\n||km|mm|Gbps\n007|Süd|1.2192|.4|0.05\n',
  'id,cabinet,length (km),gauge,tier\n,,,mm,\n007,Süd,1.2192E+00,4E-01,5E+01\n',
  'id, cabinet, length in metres, gauge, tier\n"007", "Süd", "1219.2", AWG26, 50 Mbit/s\n',
])('one line in the forms that people save: %#', async (content) => {
  expect(await read(content)).toMatchObject({ lines: [LINE], badRows: [] });
});

test.each([
  ['b,K,,0.4,16', /no length/],
  ['b,K,-5,0.4,16', /length_m: "-5" is not a positive number/],
  ['b,K,0.3,0.4,16', /out of range/],
  ['b,K,12.500,0.4,16', /could be 12.5 or 12500 m/],
  ['b,K,300,0.1,16', /gauge: "0.1 mm" is not known/],
  ['b,K,300,0.4 steel,16', /gauge: "0.4 steel" is not known/],
  ['b,K,300,0.4,Fibre 40', /--tier NAME=RATE/],
  ['b,K,300,0.4,40 Plus', /--tier NAME=RATE/],
  ['b,#REF!,300,0.4,16', /no cabinet/],
  ['b,n/a,300,0.4,16', /no cabinet/],
  ['b,K,300,0.4,16 MB/s', /the unit MB\/s/],
  ['b,K,300,0,4,16', /more cells than there are headings/],
  ['b,,300,0.4,16', /no cabinet/],
  ['a,K,300,0.4,16', /Row 2 has the same id/],
])('the bad row %s is named, and the others are read', async (row, fault) => {
  const { lines, badRows } = await read(`id,cabinet,length_m,gauge,tier\na,K,100,0.4,16\n\n${row}\na,L,100,,\n`);
  expect(lines.map((line) => line.row)).toEqual([2, 5]);
  expect(badRows).toMatchObject([{ row: 4, id: row[0], fault: expect.stringMatching(fault) }]);
});

test.each([
  ['id,length\na,300\n', /no unit.*--length-unit/],
  ['id,span\na,300\n', /among: id, span.*--column length=/],
  ['id,length_m,length_ft\na,300,984\n', /Both length_m and length_ft/],
  ['id,length_m\n"a,300\nb,200\n', /Row 2 has a quote/],
  [Buffer.from('id,cabinet,length_m\na,Süd,300\n', 'latin1'), /Row 2 .* not UTF-8/],
  ['PK\x03\x04 cut short', /damaged/],
])('a file that cannot be read says what to do: %#', async (content, message) => {
  await expect(read(content)).rejects.toThrow(message);
});

test('columns can be named, those left over are reported, and two may name a binder', async () => {
  const notes = [];
  const text = 'id,cabinet,binder,span_ft,street\na,K,1,1000,High\n';
  const { lines } = await read(text, { columns: { length: 'span_ft' } }, (note) => notes.push(note));
  expect(lines).toMatchObject([{ binder: 'K / 1', lengthM: 304.8 }]);
  expect(notes).toEqual([expect.stringMatching(/Ignored the columns street/)]);
});

test('spelling does not split a binder, and a row of totals is no line', async () => {
  const { lines, badRows } = await read('id,cabinet,length_m\na,Cab 1,100\nb,CAB-01,200\nTotal,,300\n');
  expect([lines.map(({ binder }) => binder), badRows]).toEqual([['Cab 1', 'Cab 1'], []]);
});

test("a profile may be its last part, or the usual profile's technology, but never another's", async () => {
  const cells = ['35b', 'VDSL 8b', 'VDSL2', 'ADSL', 'G.fast 106b', 'G.fast'];
  const text = `id,length_m,technology\n${cells.map((cell, i) => `${i},100,${cell}`).join('\n')}`;
  const { lines, badRows } = await read(text, { profile: 'vdsl2-17a' });
  expect(lines.map(({ profile }) => profile)).toEqual(['vdsl2-35b', 'vdsl2-8b', 'vdsl2-17a', 'adsl', 'gfast-106b']);
  expect(badRows).toMatchObject([{ id: '5', fault: expect.stringMatching(/"G.fast" is not known. The choices/) }]);
});

const fieldOf = async (heading, cell, options) =>
  (await read(`id;length_m;${heading}\na;300;${cell}\n`, options)).rows[0];

test.each(
  Object.entries({
    '19awg': ['19 AWG', '0.9mm', '0,91', '10/10'],
    '20awg': ['0.8', '8/10'],
    '22awg': ['22', '22 ga', '0.63 mm', '0.65'],
    '23awg': ['0.6', '6/10'],
    '24awg': ['0.5 mm Cu', '24/22', '0.55'],
    '26awg': ['26/24', '24-26', '0.5+0.4 mm', '4/10', '0.5mm Al', '26 gauge'],
    '28awg': ['0.32'],
  }).flatMap(([name, cells]) => cells.map((cell) => [cell, name])),
)('the gauge %s is %s, and never thicker than it says', async (cell, cable) => {
  expect(await fieldOf('gauge', cell)).toMatchObject({ cable, fault: undefined });
});

test('a column of metals thins the gauge, and those of taps and loading coils are heeded', async () => {
  expect(await fieldOf('gauge;material;bridged tap (ft)', '0.5;Aluminium;100')).toMatchObject({
    cable: '26awg',
    tapM: 30.48,
  });
  expect((await fieldOf('load coils', '2')).fault).toMatch(/DSL does not pass/);
  expect((await fieldOf('gauge;material', '0.5;CCS')).fault).toMatch(/copper or aluminium/);
});

test.each(
  Object.entries({ '8a': 'vdsl2-8a', '8d': 'vdsl2-8d', '12a': 'vdsl2-12a', ADSL2: 'adsl2', 'G.992.5': 'adsl2+' }),
)('the profile %s is %s', async (cell, profile) => expect(await fieldOf('profile', cell)).toMatchObject({ profile }));

test.each([
  ['25x5', { down: 25e6, up: 5e6 }],
  ['up to 25', { down: 25e6, up: 0 }],
  ['FIBRE  40', { down: 40e6, up: 10e6 }],
])('the tier %s', async (cell, tier) => {
  const products = new Map([['Fibre 40', { down: 40e6, up: 10e6 }]]);
  expect(await fieldOf('tier', cell, { products })).toMatchObject({ tier, fault: undefined });
});

test('only yes, a numbered group or a declared one is vectored', async () => {
  const groupOf = async (cell) => (await fieldOf('vectoring', cell, { vectored: ['North'] })).vectoringGroup;
  for (const cell of ['nein', 'disabled', 'non', 'planned', '2026', 'ei', '-1', '0', '#N/A'])
    expect(await groupOf(cell)).toBeUndefined();
  for (const cell of ['ja', 'Enabled', 'VG-2', '3', 'north']) expect(await groupOf(cell)).toBeDefined();
  expect(await fieldOf('vectoring', 'planned')).toMatchObject({
    fault: undefined,
    note: expect.stringMatching(/--vectored/),
  });
});

test('whole numbers under "Cable" are no gauges unless the user says so', async () => {
  const text = 'Circuit,Cable,Pair,Length (ft)\na,24,100,3000\nb,26,101,3000\n';
  expect((await read(text)).lines.map(({ cable }) => cable)).toEqual([undefined, undefined]);
  expect((await read(text, { columns: { gauge: 'cable' } })).lines.map(({ cable }) => cable)).toEqual([
    '24awg',
    '26awg',
  ]);
});

// 1 km loses 25.41 dB at 1 MHz as 26 AWG and 20.38 dB as 24 AWG. France Télécom reckons 15 dB at 300 kHz for 0.4 mm.
test.each([
  ['affaiblissement (dB)', '15', {}, 1000, 1100],
  ['kl0', '25,41', {}, 999, 1001],
  ['Loss at 1 MHz;gauge', '40.76 dB;24', {}, 1999, 2001],
  ['attenuation', '25.41', { attenuationHz: 1e6 }, 999, 1001],
])('the attenuation under %s gives a length', async (heading, cell, options, least, most) => {
  const [{ lengthM }] = (await read(`id;${heading}\na;${cell}\n`, options)).lines;
  expect(lengthM).toBeGreaterThan(least);
  expect(lengthM).toBeLessThan(most);
});

test('dB are never taken for metres', async () => {
  const options = { columns: { length: 'x (dB)' }, lengthUnit: 'm' };
  await expect(read('id,x (dB)\na,40\n', options)).rejects.toThrow(/--column attenuation=/);
});
