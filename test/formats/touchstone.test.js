import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { root } from '../support/cli.js';
import { POWERS, read } from '../support/files.js';

const near = (values) => values.map((value) => expect.closeTo(value, 12));
const FORMS = {
  RI: (re, im) => [re, im],
  MA: (re, im) => [Math.hypot(re, im), (Math.atan2(im, re) * 180) / Math.PI],
  DB: (re, im) => [10 * Math.log10(re ** 2 + im ** 2), (Math.atan2(im, re) * 180) / Math.PI],
};

/** No two parameters are alike, and lines run from port 1 to 3 and from 2 to 4. Ports count from 1. */
const s = (k, to, from) => [((Math.abs(to - from) === 2 ? 50 : 0) + 4 * to + from) / 100 / k, -to / 100];
const power = (k, to, from) => s(k, to, from)[0] ** 2 + s(k, to, from)[1] ** 2;
const pairs = (form, k, places) => places.flatMap(([to, from]) => FORMS[form](...s(k, to, from))).join(' ');
const ROWS = [1, 2, 3, 4].map((to) => [1, 2, 3, 4].map((from) => [to, from]));
const fourPorts = (rows = ROWS) =>
  [1, 2].map((k) => `${k} ${rows.map((row) => pairs('MA', k, row)).join('\n')}\n`).join('');
// prettier-ignore
const twoPorts = (form, places = [[1, 1], [2, 1], [1, 2], [2, 2]]) => [1, 2].map((k) => `${k} ${pairs(form, k, places)}\n`).join('');
const version2 = (ports, keywords, data) =>
  `[Version] 2.0\n# MHz S MA R 50\n[Number of Ports] ${ports}\n[Number of Frequencies] 2\n${keywords}\n[Network Data]\n${data}[End]\n`;
const S21 = near([power(1, 2, 1), power(2, 2, 1)]);

describe('two ports are one line, whose gain is S21', () => {
  test('whatever --gain-unit says', async () => {
    const file = readFileSync(join(root, 'test/formats/faults/pair.s2p'));
    expect(await read(file, { gainUnit: 'db', noise: '-100dBm', budget: '10dBm' }, 'pair.s2p')).toMatchObject({
      shape: [1, 5, 1],
      gain: near([-14.14, -20, -24.49, -28.28, -31.62].map((db) => 10 ** (db / 10))),
      toneSpacingHz: 5e5,
      notes: expect.stringMatching(/each frequency is one tone, 500000 Hz wide.*Ignored --gain-unit/s),
    });
  });

  test.each([
    ['# Hz S RI R 100', 'RI', 1],
    ['#khz s db r 50.0', 'DB', 1e3],
    ['# R 75 MA S MHZ ! any order', 'MA', 1e6],
    ['#', 'MA', 1e9],
  ])('under %s', async (options, form, hz) => {
    const { gain, frequencyHz } = await read(`! title\n${options}\n${twoPorts(form)}`, POWERS, 'a.S2P');
    expect([gain, [...frequencyHz]]).toEqual([S21, [hz, 2 * hz]]);
  });

  test.each([
    ['without its extension', `! title\n# MHz S MA R 50\n${twoPorts('MA')}`],
    ['with noise figures', `# MHz S MA R 50\n${twoPorts('MA')}1 2 .3 40 .5\n2 2 .3 40 .5\n`],
    ['with decimal commas', `# MHz S MA R 50\n${twoPorts('MA').replaceAll('.', ',')}`],
    ['in version 2', version2(2, '[Two-Port Data Order] 21_12\n[Reference] 50\n75', twoPorts('MA'))],
    [
      'in version 2, by rows',
      version2(
        2,
        '[TWO-PORT DATA ORDER] 12_21',
        twoPorts(
          'MA',
          ROWS.slice(0, 2).flatMap((row) => row.slice(0, 2)),
        ),
      ),
    ],
    [
      'in version 2, with information and noise',
      version2(
        2,
        '[Two-Port Data Order] 21_12\n[Begin Information]\n[End]\n[End Information]',
        `${twoPorts('MA')}[Noise Data]\n9 1 1 1 1\n`,
      ),
    ],
  ])('%s', async (_, text) => {
    expect((await read(text, POWERS)).gain).toEqual(S21);
  });

  test('or S12, if --ports says so', async () => {
    const { gain } = await read(`# S MA\n${twoPorts('MA')}`, { ...POWERS, ports: '2:1' });
    expect(gain).toEqual(near([power(1, 1, 2), power(2, 1, 2)]));
  });

  test('and a tone spacing that differs from the sweep is pointed out', async () => {
    const { notes } = await read(`# MHz S MA\n${twoPorts('MA')}`, { ...POWERS, toneSpacing: '4312.5Hz' });
    expect(notes).toMatch(/lie 1000000 Hz apart, but each is solved as one tone of 4312.5 Hz/);
  });
});

describe('more ports', () => {
  const version1 = `# MHz S MA R 100\n${fourPorts()}`;
  const gainsOf = (entry) =>
    near([1, 2].flatMap((k) => [3, 4].flatMap((to) => [1, 2].map((from) => entry(k, to, from)))));

  test.each(['cable.s4p', 'cable.txt'])('of %s are paired by the flag that the refusal suggests', async (name) => {
    await expect(read(version1, POWERS, name)).rejects.toThrow(/suggest --ports 1:3,2:4\./);
    expect(await read(version1, { ...POWERS, ports: '1:3,2:4' }, name)).toMatchObject({
      shape: [1, 2, 2],
      gain: gainsOf(power),
      notes: expect.not.stringMatching(/weaker/),
    });
    expect((await read(version1, { ...POWERS, ports: '1:2,3:4' }, name)).notes).toMatch(/weaker than another/);
  });

  test.each([
    ['Lower', (to, from) => from <= to, power],
    ['Upper', (to, from) => from >= to, (k, to, from) => power(k, from, to)],
  ])('may be a %s triangle', async (format, isKept, entry) => {
    const data = fourPorts(ROWS.map((row) => row.filter((place) => isKept(...place))));
    const { gain } = await read(version2(4, `[Matrix Format] ${format}`, data), { ...POWERS, ports: '1:3,2:4' });
    expect(gain).toEqual(gainsOf(entry));
  });

  test('may be the wires of one balanced pair', async () => {
    // Sdd21 = (S31 − S32 − S41 + S42) / 2, and the imaginary parts cancel.
    const sdd21 = (k) => ((s(k, 3, 1)[0] - s(k, 3, 2)[0] - s(k, 4, 1)[0] + s(k, 4, 2)[0]) / 2) ** 2;
    expect((await read(version1, { ...POWERS, ports: '1/2:3/4' })).gain).toEqual(near([sdd21(1), sdd21(2)]));
  });

  test('may be modes, of which the common ones are left out', async () => {
    const { gain } = await read(version2(4, '[Mixed-Mode Order] D1,2 C1,2\nD3,4 C3,4', fourPorts()), POWERS);
    expect(gain).toEqual(near([power(1, 3, 1), power(2, 3, 1)]));
  });

  test.each(['1:3,1:4', '1:5', '1,3', '1:2:3', 'a:b', '0:1'])('cannot be paired as %s', async (ports) => {
    await expect(read(version1, { ...POWERS, ports })).rejects.toThrow(/--ports is/);
  });
});

test.each([
  ['a.s2p', `# MHz Z MA\n${twoPorts('MA')}`, /Z-parameters/],
  ['a.s2p', twoPorts('MA'), /no option line/],
  ['a.s2p', `# THz S MA\n${twoPorts('MA')}`, /option "thz"/],
  ['a.s2p', `#\n${twoPorts('MA')}3 1 0 1 0`, /line 4 has 4 numbers, where 2 ports need 8/],
  ['a.s2p', `#\n${twoPorts('MA')}${twoPorts('MA')}`, /Line 4 has the frequency 1/],
  ['a.s2p', `#\n${fourPorts()}`, /where 2 ports need 8/],
  ['a.s1p', '#\n1 0.5 0\n', /one port/],
  ['a.ts', version2(2, '', twoPorts('MA')), /S21 or S12 comes first/],
  ['a.ts', version2(4, '', fourPorts()).replace('Frequencies] 2', 'Frequencies] 3'), /is 3, but the file holds 2/],
])('a faulty %s is refused with its cause (%#)', async (name, text, message) => {
  await expect(read(text, POWERS, name)).rejects.toThrow(message);
});

test('a table whose header is a comment of units stays a table', async () => {
  expect((await read('# MHz dB\n1 -10\n2 -20\n3 -30\n', { ...POWERS, gainUnit: 'db' })).gain).toEqual(
    near([0.1, 0.01, 0.001]),
  );
});
