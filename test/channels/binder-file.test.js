import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { parseBinder } from '../../src/dsl/channels/binder-file.js';
import { InputError } from '../../src/model/errors.js';
import { channelOf } from '../support/binders.js';
import { root } from '../support/cli.js';

const SEVEN_LINES = readFileSync(join(root, 'examples/seven-lines.yaml'), 'utf8');
const withLine = (line, head = '') => `profile: adsl\n${head}\nlines:\n  - ${line}\n`;

test('the seven lines have their layout, and no cap on bits', () => {
  const { lines } = parseBinder(SEVEN_LINES);
  expect(lines.map((line) => line.lengthM)).toEqual([5000, 4000, 3500, 3000, 3000, 2500, 3000]);
  expect(lines.map((line) => line.offsetM)).toEqual([0, 0, 500, 500, 3000, 3000, 3000]);
  expect(channelOf(SEVEN_LINES).batch).toMatchObject({ tones: 224, users: 7, maxBitsPerTone: Infinity });
});

test('a file that was pasted with its Markdown fence is the same file', () => {
  expect(parseBinder(`\`\`\`yaml\n${SEVEN_LINES}\`\`\`\n`)).toEqual(parseBinder(SEVEN_LINES));
});

describe('lines', () => {
  test.each([
    ['1500 m', 1500],
    ['1.5km', 1500],
    ['1,5 KM', 1500],
    ['1000 ft', 304.8],
    ['9 kft', 2743.2],
    ['1e3 m', 1000],
  ])('a length of %s is %d m', (written, metres) => {
    expect(parseBinder(withLine(`length: ${written}`)).lines[0].lengthM).toBeCloseTo(metres, 9);
  });

  test('counts are numbered, and lines without a name get one', () => {
    const text = withLine('{name: RT, count: 2, length: 1 km}\n  - {length: 1 km}\n  - {name: 007, length: 1 km}');
    expect(channelOf(text).problem.names).toEqual(['RT 1', 'RT 2', 'line 3', '007']);
  });

  test('a minimum rate becomes bits per symbol', () => {
    const { batch } = channelOf(withLine('{length: 1 km, min-rate: 2 Mbit/s, weight: 0.5}\n  - length: 1 km'));
    expect([...batch.minBits, ...batch.weight]).toEqual([500, 0, 0.5, 1]);
  });

  test('a fixed line sends the spectrum that it is given, or its flat one', () => {
    const { batch, maskDbmPerHz, budgetDbm } = channelOf(
      withLine('{length: 1 km, fixed: -50 dBm/Hz}\n  - {length: 1 km, fixed: true}\n  - {length: 1 km, fixed: no}'),
    );
    expect([...batch.fixed]).toEqual([1, 1, 0]);
    expect(maskDbmPerHz(100, 0)).toBeCloseTo(-50);
    expect(maskDbmPerHz(100, 1)).toBeCloseTo(20.4 - 10 * Math.log10(224 * 4312.5));
    expect(budgetDbm(1)).toBeCloseTo(20.4);
  });

  test("a measurement replaces a line's gain and noise, and leaves crosstalk to the model", () => {
    const table = (data) => ({ downstream: { groupsize: 64, data } });
    const dump = JSON.stringify({ hlog: table([-10, -20, null, -40]), qln: table([-110, -120, -130, -135]) });
    const text = (more) => withLine(`{length: 1 km${more}}\n  - length: 2 km`);
    const measured = channelOf(text(', measurement: modem.json'), {
      readFile: (path) => ({ 'modem.json': dump })[path],
    });
    expect([measured.gainDb(100, 0), measured.noiseDbmPerHz(100)]).toEqual([expect.closeTo(-20), expect.closeTo(-120)]);
    expect(measured.gainDb(150, 0)).toBe(-Infinity);
    expect(measured.gainDb(100, 0, 1)).toBe(channelOf(text('')).gainDb(100, 0, 1));
  });
});

describe('text as people save it', () => {
  test.each([
    ['a byte-order mark and CRLF', (text) => `\ufeff${text.replaceAll('\n', '\r\n')}`],
    ['a title', (text) => `Binder 12 on the north route\n\n${text}`],
    ['blank rows', (text) => text.replaceAll('\n', '\n  \n')],
    [
      'other cases',
      (text) =>
        text.replace(/\b(profile|adsl|24awg|lines(?=:)|length|km|dBm\/Hz|off)\b/g, (word) => word.toUpperCase()),
    ],
    ['other separators', (text) => text.replace('max-bits-per-tone', 'Max_Bits per tone').replace('24awg', '24 AWG')],
    ['a typographic minus and no-break spaces', (text) => text.replace('-140 dBm', '−140\u00a0dBm')],
    ['decimal commas', (text) => text.replace(/(\d)\.(\d) (km|dB)/g, '$1,$2 $3')],
  ])('reads the same with %s', (_, change) => {
    expect(change(SEVEN_LINES)).not.toBe(SEVEN_LINES);
    expect(parseBinder(change(SEVEN_LINES))).toEqual(parseBinder(SEVEN_LINES));
  });
});

describe('errors', () => {
  test.each([
    [withLine('lenght: 1 km'), /b\.yaml, line 4: lines\[0\]\.lenght: .*Did you mean length\?/],
    [withLine('length: 1 km', 'cable: 24agw'), /line 2: cable: .*Did you mean 24awg\?/],
    [withLine('length: 1200'), /line 4: lines\[0\]\.length: .*no unit.*m, km, ft/],
    [withLine('length: 1,200 m'), /could be 1200 or 1\.2/],
    [withLine('{length: 1,200 m}'), /could be 1200 or 1\.2/],
    [withLine('length: -5 m'), /out of range/],
    [withLine('name: a'), /line 4: lines\[0\]: the key length is missing/],
    [withLine('length: 1 km', 'budget: 100 MW'), /line 2: budget: .*unit MW/],
    [withLine('length: 1 km', 'noise: -140 dBm'), /line 2: noise: .*dBm\/Hz/],
    [withLine('{length: 1 km, min-rate: 2 MB/s}'), /min-rate: .*unit MB\/s/],
    [withLine('{length: 1 km, vectoring-group: a}'), /line 4: .*cancellation/],
    [withLine('{length: 1 km, profile: gfast-106a}'), /line 4: .*Hz apart/],
    [withLine('{length: 1 km, measurement: dump.txt}'), /line 4: .*dump\.txt cannot be read/],
    [withLine('{name: a, length: 1 km}\n  - {name: a, length: 2 km}'), /line 5: lines\[1\]\.name/],
    [withLine('length: {uniform: [1 km, 2 km]}'), /line 4: .*fipdb study/],
    [withLine('length: 1 km', 'version: 3\nfuture: key'), /line 2: version: .*Upgrade/],
    [withLine('length: 1 km', 'mask: [[2 MHz, -40 dBm/Hz], [1 MHz, -50 dBm/Hz]]'), /mask\[1\]: .*order/],
    [withLine('{length: 1 km'), /not valid YAML/],
    [withLine('length: 1 km', 'name: &a [*a]'), /alias/],
    [`lines: ${'['.repeat(40)}`, /levels of nesting/],
    [`Gap 9 dB\n${withLine('length: 1 km')}`, /line 1: this is not valid YAML/],
    [withLine('length: 1 km', 'mask: [[1,5 MHz, -40 dBm/Hz]]'), /line 2: a comma/],
    ['', /no settings/],
  ])('file %# is refused with its place and its cure', (text, message) => {
    expect(() => parseBinder(text, { fileName: 'b.yaml' })).toThrow(
      expect.objectContaining({ name: 'InputError', message: expect.stringMatching(message) }),
    );
  });

  test('a damaged file gives a problem or an InputError', () => {
    const edit = fc.tuple(fc.nat(SEVEN_LINES.length), fc.nat(6), fc.string({ maxLength: 3 }));
    const outcomeOf = (edits) => {
      const text = edits.reduce((old, [at, cut, put]) => old.slice(0, at) + put + old.slice(at + cut), SEVEN_LINES);
      try {
        return channelOf(text).batch.pathGain.every(Number.isFinite);
      } catch (error) {
        return error instanceof InputError;
      }
    };
    fc.assert(
      fc.property(fc.array(edit, { minLength: 1, maxLength: 3 }), (edits) => void expect(outcomeOf(edits)).toBe(true)),
      { seed: 1, numRuns: 100 },
    );
  });
});
