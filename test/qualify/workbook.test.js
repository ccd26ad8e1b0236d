import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { strToU8, zipSync } from 'fflate';
import { expect, test } from 'vitest';
import { peakMiB, scratchFolder } from '../support/cli.js';
import { read } from './support.js';

const text = (value) => `<c t="inlineStr"><is><t>${value}</t></is></c>`;
const number = (value, style = 0) => `<c s="${style}"><v>${value}</v></c>`;
const row = (...cells) => `<row>${cells.join('')}</row>`;
const HEADINGS = row(...['cabinet', 'id', 'length (m)', 'offset (m)', 'tier (kbit/s)'].map(text));

/** Style 1 is a date, 2 pads to five digits, and 3 shows a unit. */
function workbook(rows, after = '') {
  const link = (type, target) => `<Relationship Id="${type}" Type="x/${type}" Target="${target}"/>`;
  const files = {
    'xl/workbook.xml': '<workbook><sheets><sheet name="Lines" r:id="worksheet"/></sheets></workbook>',
    'xl/_rels/workbook.xml.rels': `<Relationships>${link('worksheet', '/xl/a.xml')}${link('styles', 'styles.xml')}${link('sharedStrings', 's.xml')}</Relationships>`,
    'xl/styles.xml': `<styleSheet><numFmts><numFmt numFmtId="164" formatCode="00000"/><numFmt numFmtId="165" formatCode="0 &quot;m&quot;"/></numFmts>
      <cellStyleXfs><xf numFmtId="14"/></cellStyleXfs><cellXfs>${[0, 16, 164, 165].map((id) => `<xf numFmtId="${id}"/>`).join('')}</cellXfs></styleSheet>`,
    'xl/s.xml': '<sst><si><r><t>R&amp;</t></r><r><t>D</t></r><rPh><t>ruby</t></rPh></si></sst>',
    'xl/a.xml': `<worksheet><sheetData>${HEADINGS}${rows}</sheetData>${after}</worksheet>`,
  };
  const members = Object.entries(files).map(([name, xml]) => [name, strToU8(xml)]);
  return zipSync(Object.fromEntries(members), { level: 1 });
}

test("openpyxl's workbook: the sheet with the lines, its rows by their numbers, and ids as text", async () => {
  const { lines, badRows } = await read(readFileSync(new URL('openpyxl.xlsx', import.meta.url)));
  expect(lines).toMatchObject([
    { row: 4, id: '007', lengthM: 300, cable: '26awg' },
    { row: 5, id: '441234567890', lengthM: 1250, cable: '24awg', tier: { down: 25e6, up: 5e6 } },
  ]);
  expect(badRows).toMatchObject([{ row: 6, id: 'bad' }]);
});

test('shared strings and number formats read as they are shown', async () => {
  const { lines } = await read(workbook(row('<c t="s"><v>0</v></c>', number(42, 2), number(300, 3))));
  expect(lines).toMatchObject([{ binder: 'R&D', id: '00042', lengthM: 300 }]);
});

test('a merged cell stands in each of its rows', async () => {
  const rows = ['K', '', '', 'L'].map((name, i) => row(name ? text(name) : '<c/>', number(i), number(300)));
  const { lines } = await read(workbook(rows.join(''), '<mergeCells><mergeCell ref="A2:A4"/></mergeCells>'));
  expect(lines.map(({ binder }) => binder)).toEqual(['K', 'K', 'K', 'L']);
});

test.each([
  ['an error', '<c t="e"><f>#REF!</f><v>#REF!</v></c>', /offset \(m\): "#REF!"/],
  ['a formula without a value', '<c><f>Z9</f></c>', /offset \(m\): "#NO VALUE"/],
  ['a formula with an empty one', '<c><f>Z9</f><v/></c>', /offset \(m\): "#NO VALUE"/],
  ['a tier that became a date', `<c/>${number(45802, 1)}`, /"2025-05-25"/],
])('%s makes a bad row', async (_, cells, fault) => {
  const { badRows } = await read(workbook(row(text('K'), text('a'), number(300), cells)));
  expect(badRows).toMatchObject([{ id: 'a', lengthM: 300, fault: expect.stringMatching(fault) }]);
});

test('cells far outside the table are refused before they fill the memory', async () => {
  const far = (value) => Array.from({ length: 600 }, (_, i) => row(`<c r="XFD${i + 2}">${value}</c>`)).join('');
  await expect(read(workbook(far('<v>1</v>')))).rejects.toThrow(/Delete what lies outside/);
  expect((await read(workbook(far('')))).rows).toEqual([]);
});

test('a million empty formatted rows take little memory', () => {
  const path = join(scratchFolder(), 'lines.xlsx');
  const empty = '<row s="1" customFormat="1"><c s="1"/></row>'.repeat(1e6);
  writeFileSync(path, workbook(row(text('K'), text('a'), number(300)) + empty));
  expect(peakMiB(['qualify', path, '--profile', 'adsl'], 1)).toBeLessThan(300);
}, 60_000);
