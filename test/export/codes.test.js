import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { parseHTML } from 'linkedom';
import { describe, expect, test } from 'vitest';
import { fitBreakpoints, levelsAt } from '../../src/dsl/export/breakpoints.js';
import { encodeDpbo, encodeMask, encodeUpbo, portsOf } from '../../src/dsl/channels/ports/codes.js';
import { exportCsv, readExportCsv } from '../../src/dsl/channels/ports/export-csv.js';
import { exportJson, readExportJson } from '../../src/dsl/channels/ports/export-json.js';
import { readPorts } from '../../src/dsl/channels/ports/read-export.js';
import { systemOf } from '../../src/dsl/channels/ports/systems.js';
import { exportXml } from '../../src/dsl/channels/ports/export-xml.js';
import { rulesOf } from '../../src/dsl/channels/ports/rules.js';

const UPBO = {
  bands: [
    { a: 44.5, b: 29.3, kl0RefDb: 23.7 },
    { a: 45.5, b: 16.6 },
  ],
  kl0Db: 12.3,
};
const DPBO = {
  eselDb: 25,
  a: 14 / 256,
  b: 234 / 256,
  c: 8 / 256,
  epsdDbmPerHz: -36.5,
  musDbmPerHz: -112,
  fminHz: 276e3,
  fmaxHz: 1104e3,
};

const mask = (standard, direction, points, off, budgetDbm) =>
  encodeMask({ points, off, budgetDbm }, rulesOf(standard, direction, standard === 'gfast' ? 0 : 3.5));
const PROFILES = [
  [
    'mask-1',
    'vdsl2',
    [
      ...mask(
        'vdsl2',
        'down',
        [
          [33, -40],
          [4095, -60.5],
        ],
        [[100, 200]],
      ),
      ...mask(
        'vdsl2',
        'up',
        [
          [870, -55],
          [2782, -95],
        ],
        [[7, 32]],
        3,
      ),
    ],
  ],
  [
    'mask-2',
    'adsl2+',
    [
      ...mask(
        'adsl2+',
        'down',
        [
          [33, -40],
          [511, -50],
        ],
        [[40, 42]],
      ),
      ...mask(
        'adsl2+',
        'up',
        [
          [6, -40],
          [31, -40],
        ],
        [],
      ),
    ],
  ],
  [
    'mask-3',
    'gfast',
    mask(
      'gfast',
      'down',
      [
        [39, -65],
        [2048, -90],
      ],
      [[43, 50]],
    ),
  ],
  ['upbo-1', 'vdsl2', encodeUpbo(UPBO, 2, 'vdsl2')],
  ['upbo-2', 'gfast', encodeUpbo(UPBO, 1, 'gfast')],
  ['dpbo-1', 'vdsl2', encodeDpbo(DPBO, 'vdsl2')],
].map(([name, standard, entries]) => ({
  name,
  standard,
  entries,
  lines: [`=${name}, "é";+1`],
  system: name.startsWith('mask') ? systemOf({ name: 'vdsl2-17a' }, standard) : undefined,
}));
const FILE = { profiles: PROFILES, rates: [] };

test("the JSON has the Broadband Forum's names and codes", () => {
  const {
    'bbf-vdsl:vdsl': { spectrum: vdsl },
    'bbf-fast:fast': { spectrum: fast },
  } = JSON.parse(exportJson(FILE));
  const points = (...pairs) => ({ psdmask: pairs.map(([at, level]) => ({ 'sub-carrier': at, 'psd-level': level })) });
  const spans = (...pairs) => pairs.map(([start, stop]) => ({ 'start-index': start, 'stop-index': stop }));
  expect(vdsl['mode-specific-psd-profile']).toEqual([
    {
      name: 'mask-1',
      ts: 'xts58',
      classmask: 'class6',
      limitmask: 'o5b1',
      'psd-mask-ds': points([33, 80], [4095, 121]),
      'psd-mask-us': points([870, 110], [2782, 190]),
      'maximum-aggregate-transmit-power-us': 30,
    },
    { name: 'mask-2', ts: 'xts41', 'psd-mask-ds': points([33, 80], [511, 100]), 'maximum-nominal-psd-us': -435 },
  ]);
  expect(vdsl['line-spectrum-profile']).toMatchObject([
    { 'vdsl2-carmask': spans([0, 6], [33, 99], [201, 8191]) },
    { carmaskds: [40, 41, 42] },
  ]);
  expect(vdsl['upstream-power-back-off-profile']).toEqual([
    {
      name: 'upbo-1',
      'upbopsd-pb': [
        { band: 1, 'upbopsd-a': 4450, 'upbopsd-b': 2930 },
        { band: 2, 'upbopsd-a': 4550, 'upbopsd-b': 1660 },
      ],
      'upbo-reference-electrical-length-pb': [{ band: 1, 'upbo-reference-electrical-length': 237 }],
      'upbo-electrical-length': 123,
      'upbo-force-electrical-length': true,
    },
  ]);
  expect(vdsl['downstream-power-back-off-profile']).toEqual([
    {
      name: 'dpbo-1',
      dpboepsd: points([64, 73], [256, 73]),
      dpboesel: 50,
      dpboescm: { dpboescma: 270, dpboescmb: 490, dpboescmc: 264 },
      dpbomus: 224,
      dpbofmin: 64,
      dpbofmax: 256,
    },
  ]);
  expect(fast['line-spectrum-profile'][0].downstream).toEqual({
    mibpsdmask: [
      { 'sub-carrier-index': 39, 'psd-level': 130 },
      { 'sub-carrier-index': 2048, 'psd-level': 180 },
    ],
    carmask: spans([43, 50]),
  });
  expect(fast['upstream-power-back-off-profile']).toMatchObject([
    { 'upbopsd-a': 450, 'upbopsd-b': 2930, 'upbo-upstream-electrical-length': 123 },
  ]);
});

test('the XML has only what the modules define, with each key first, and names the lines in comments', () => {
  const { document } = parseHTML(exportXml({ profiles: [{ ...PROFILES[0], lines: ['a --> <b>'] }, PROFILES[2]] }));
  expect([...document.children].map((root) => [root.localName, root.getAttribute('xmlns')])).toEqual([
    ['vdsl', 'urn:bbf:yang:bbf-vdsl'],
    ['fast', 'urn:bbf:yang:bbf-fast'],
  ]);
  const leaves = (selector) =>
    [...document.querySelector(selector).children].map((leaf) => `${leaf.localName} ${leaf.textContent}`);
  expect(leaves('mode-specific-psd-profile').slice(0, 4)).toEqual([
    'name mask-1',
    'ts xts58',
    'classmask class6',
    'limitmask o5b1',
  ]);
  expect(leaves('psdmask')).toEqual(['sub-carrier 33', 'psd-level 80']);
  expect(JSON.parse(document.firstChild.data.replace('mask-1:', ''))).toEqual(['a --> <b>']);
});

function expectMasks(profiles) {
  const [down] = portsOf(profiles, 'down');
  expect(down.mask.breakpoints).toEqual([
    [33 * 4312.5, -43.5],
    [4095 * 4312.5, -64],
  ]);
  expect(down.mask.offHz).toContainEqual([100 * 4312.5, 200 * 4312.5]);
  expect(portsOf(profiles.slice(0, 3), 'up').map(({ mask }) => [mask.breakpoints[0][1], mask.budgetDbm])).toEqual([
    [-58.5, 3],
    [-43.5, undefined],
  ]);
}

function expectBackOff(profiles) {
  const [vdsl, gfast] = portsOf(profiles, 'up');
  expect(vdsl.upbo).toEqual({ ...UPBO, bands: [...UPBO.bands, undefined, undefined] });
  expect(gfast.upbo.bands[0]).toEqual(UPBO.bands[0]);
  const { a, b, c, eselDb, musDbmPerHz, fminHz } = DPBO;
  expect(portsOf(profiles, 'down')[0].dpbo).toMatchObject({ cableModel: { a, b, c }, eselDb, musDbmPerHz, fminHz });
}

describe.each([
  ['csv', exportCsv, readExportCsv, /^mask-.*\n/gm],
  ['json', exportJson, readExportJson, /\{\s*"name": "mask-\d",\s*"standard"[^}]*\},/g],
])('%s reads back', (format, write, read, masks) => {
  test('as it is written', () => {
    const profiles = read(write(FILE));
    expect(profiles.map(({ lines }) => lines)).toEqual(PROFILES.map(({ lines }) => lines));
    expectMasks(profiles);
    expectBackOff(profiles.slice(3));
  });

  test('as version 1 stored it, whose masks take the place of its back-off', () => {
    const text = readFileSync(new URL(`stored/export-v1.${format}`, import.meta.url), 'utf8');
    expect(read(text).map(({ name }) => name)).toEqual(['mask-1', 'mask-2', 'mask-3']);
    expectMasks(read(text));
    expectBackOff(read(text.replace(masks, '')));
  });
});

test.each([
  [exportCsv(FILE).replace(',33,80,-40,', ',33,80,-45,'), /Row 5: its code means -40, but its value is -45/],
  [exportCsv(FILE).replace(',33,80,-40,', ',33,200,,'), /Row 5: psd-level has the code 200/],
  [exportJson(FILE).replace('"version": 2', '"version": 3'), /version 3. Upgrade/],
  [exportJson(FILE).replace('"sub-carrier": 33', '"tone": 33'), /no valid sub-carrier/],
  [exportJson(FILE).slice(0, 100), /not valid JSON/],
  [exportXml(FILE), /XML form is for a DSLAM/],
  ['id,length\n1,2\n', /no export/],
])('a damaged export is refused: %#', (text, message) => {
  expect(() => readPorts('x', 'down', false, () => text)).toThrow(message);
});

test.each(['"4,095"', '4.095', '4\u00a0095'])('a sub-carrier that a spreadsheet wrote as %s reads back', (written) => {
  expect(readExportCsv(exportCsv(FILE).replace(',4095,', `,${written},`))).toEqual(readExportCsv(exportCsv(FILE)));
});

test('a fit finds a shape that few breakpoints can have', () => {
  const indices = Array.from({ length: 201 }, (_, i) => 100 + 10 * i);
  const shape = indices.map((index) => -50 - Math.abs(index - 700) / 100);
  const samples = indices.map((index, i) => ({ index, dbmPerHz: shape[i], weight: 1 }));
  const points = fitBreakpoints(samples, [100, 2100], rulesOf('vdsl2', 'up', 3.5));
  levelsAt(points, indices).forEach((level, i) => expect(Math.abs(level - shape[i])).toBeLessThan(0.3));
});

test('a fit to any spectrum keeps to the count, the step, the slope and the range', () => {
  const levels = fc.array(fc.double({ min: -130, max: -20, noNaN: true }), { minLength: 2, maxLength: 60 });
  const property = fc.property(levels, (spectrum) => {
    const samples = spectrum.map((dbmPerHz, i) => ({ index: 33 + 3 * i, dbmPerHz, weight: 1 }));
    const points = fitBreakpoints(samples, [33, samples.at(-1).index], rulesOf('vdsl2', 'down', 3.5));
    const own = points.map(([, level]) => level);
    expect(points.length).toBeLessThanOrEqual(32);
    expect(own.every((level) => Number.isInteger(2 * level) && level >= -95)).toBe(true);
    expect(Math.max(...own) - Math.min(...own)).toBeLessThanOrEqual(40);
    expect(points.slice(1).every(([at, level], i) => Math.abs(level - own[i]) <= 0.75 * (at - points[i][0]))).toBe(
      true,
    );
  });
  fc.assert(property, { seed: 1, numRuns: 30 });
});
