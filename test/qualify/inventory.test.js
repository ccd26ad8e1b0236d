import { readFileSync } from 'node:fs';
import { strFromU8, strToU8, unzipSync, zipSync } from 'fflate';
import { expect, test } from 'vitest';
import { readInventory } from '../../src/dsl/qualify/inventory.js';

const read = (content, options = {}, note = () => {}) => readInventory(Buffer.from(content), options, note);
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

test('a workbook: the sheet with the lines, its rows by their numbers, and ids as text', async () => {
  const { lines, badRows } = await read(readFileSync(new URL('openpyxl.xlsx', import.meta.url)));
  expect(lines).toMatchObject([
    { row: 4, id: '007', lengthM: 300, cable: '26awg' },
    { row: 5, id: '441234567890', lengthM: 1250, cable: '24awg', tier: { down: 25e6, up: 5e6 } },
  ]);
  expect(badRows).toMatchObject([{ row: 6, id: 'bad' }]);
});

test.each([
  ['b,K,,0.4,16', /no length/],
  ['b,K,-5,0.4,16', /length_m: "-5" is not a positive number/],
  ['b,K,0.3,0.4,16', /out of range/],
  ['b,K,12.500,0.4,16', /could be 12.5 or 12500 m/],
  ['b,K,300,0.9,16', /gauge: "0.9 mm" is not known/],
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

test('a stray cell far outside the table is refused before it fills the memory', async () => {
  const files = unzipSync(readFileSync(new URL('openpyxl.xlsx', import.meta.url)));
  const name = 'xl/worksheets/sheet2.xml';
  const withCell = (cell) => {
    const xml = strFromU8(files[name]).replace('</sheetData>', `<row r="2000">${cell}</row></sheetData>`);
    return read(zipSync({ ...files, [name]: strToU8(xml) }));
  };
  await expect(withCell('<c r="XFD2000"><v>1</v></c>')).rejects.toThrow(/row 2000 and column 16384/);
  expect((await withCell('<c r="XFD2000" s="0"/>')).lines).toHaveLength(2);
});

test('letter case does not split a binder, and a row of totals is no line', async () => {
  const { lines, badRows } = await read('id,cabinet,length_m\na,Cab 1,100\nb,CAB  1,200\nTotal,,300\n');
  expect([lines.map(({ binder }) => binder), badRows]).toEqual([['Cab 1', 'Cab 1'], []]);
});

test("a profile may be its last part, or the usual profile's technology, but never another's", async () => {
  const cells = ['35b', 'VDSL 8b', 'VDSL2', 'ADSL', 'G.fast 106b', 'G.fast'];
  const text = `id,length_m,technology\n${cells.map((cell, i) => `${i},100,${cell}`).join('\n')}`;
  const { lines, badRows } = await read(text, { profile: 'vdsl2-17a' });
  expect(lines.map(({ profile }) => profile)).toEqual(['vdsl2-35b', 'vdsl2-8b', 'vdsl2-17a', 'adsl', 'gfast-106b']);
  expect(badRows).toMatchObject([{ id: '5', fault: expect.stringMatching(/"G.fast" is not known. The choices/) }]);
});
