import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { parseBinder, parseBinders } from '../../src/dsl/channels/binder-file.ts';
import { CABLES, insertionGain } from '../../src/dsl/channels/cables.ts';
import { writtenOut } from '../../src/model/gains.ts';
import { parseStudy } from '../../src/study/study-file.ts';
import { channelOf, decibels, modemRatesMbps } from '../support/binders.js';
import { root } from '../support/cli.js';

const file = (keys, ...lines) => `{ version: 2, ${keys}, lines: [${lines.map((line) => `{ ${line} }`)}] }`;
const mean = (values) => values.reduce((a, b) => a + b) / values.length;
const openTones = ({ tones, maskDbmPerHz }, n) => tones.filter((tone) => maskDbmPerHz(tone, n) > -Infinity);
const range = (first, last) => Array.from({ length: last - first + 1 }, (_, i) => first + i);

describe('rate against reach', () => {
  // The docs' table: a profile and a cable, which later rows repeat, a length, the published rate, and three of fipdb's.
  const rows = readFileSync(join(root, 'docs/binders.md'), 'utf8')
    .match(/^\|.*\*\*\d.*/gm)
    .map((row) => row.split('|').map((cell) => cell.trim()))
    .map(([, , length, published, crowded, , alone], i, all) => {
      const [profile, cable] = all.findLast((row, j) => j <= i && row[1])[1].match(/(?<=`)[\w+-]+/g);
      const isAlone = alone.startsWith('**');
      const shown = (isAlone ? alone : crowded).replaceAll('*', '');
      return {
        profile,
        cable,
        length,
        count: isAlone ? 1 : 25,
        shown,
        published: published.match(/[\d.]+/g).map(Number),
      };
    });

  test('the docs have every case', () => expect(rows).toHaveLength(13));

  test.each(rows)('$profile on $length of $cable is near the published rate', (row) => {
    const { profile, cable, length, count, shown, published } = row;
    const rate = mean(
      modemRatesMbps(file(`profile: ${profile}, cable: ${cable}`, `count: ${count}, length: ${length}`)),
    );
    expect(Math.abs(rate / mean(published) - 1)).toBeLessThan(0.31);
    expect(rate.toFixed(shown.includes('.') ? 1 : 0)).toBe(shown);
  });

  test.each([
    ['adsl', 'down', 8],
    ['adsl', 'up', 1],
    ['adsl2+', 'down', 24],
    ['adsl2+', 'up', 1.4],
  ])('%s %s reaches its ceiling and no more, also among VDSL2', (profile, direction, ceiling) => {
    for (const binder of [profile, 'vdsl2-17a']) {
      const [rate] = modemRatesMbps(
        file(`profile: ${binder}, direction: ${direction}`, `length: 50 m, profile: ${profile}`),
      );
      expect(rate).toBeCloseTo(ceiling, 9);
    }
  });

  test('a ceiling takes nothing from a line below it', () => {
    const rateUnder = (keys) => modemRatesMbps(file(`profile: adsl, cable: 26awg${keys}`, 'length: 3 km'));
    expect(rateUnder('')).toEqual(rateUnder(', max-bits-per-tone: 15'));
  });
});

test.each(['adsl', 'adsl2+'])('a faster neighbour never raises the rate of %s', (profile) => {
  for (const direction of ['down', 'up']) {
    for (const length of [300, 1000, 2000, 3000, 4500]) {
      const rateWith = (...others) =>
        modemRatesMbps(
          file(`profile: ${profile}, cable: 26awg, direction: ${direction}`, `length: ${length} m`, ...others),
        )[0];
      for (const other of ['adsl2+', 'vdsl2-17a'])
        expect(rateWith(`length: 3 km, profile: ${other}`), `${length} m ${direction}`).toBeLessThan(
          1.001 * rateWith(),
        );
    }
  }
});

describe('defaults', () => {
  test('signals lie at the template, and the gap holds a margin of 6 dB', () => {
    const { problem, maskDbmPerHz } = channelOf(file('profile: adsl', 'length: 1 km, min-rate: 3.68 Mbit/s'));
    expect(maskDbmPerHz(100)).toBeCloseTo(-40);
    expect(problem).toMatchObject({ gapDb: 12.75, symbolRateHz: 3680, minBits: [1000] });
  });

  test('each can be changed', () => {
    const keys = 'profile: adsl, signal: mask, margin: 9 dB, coding-gain: 4, efficiency: 80%, min-rate-mode: hold';
    const { problem, maskDbmPerHz } = channelOf(file(`${keys}, max-bits-per-tone: 15`, 'length: 1 km'));
    expect(maskDbmPerHz(100)).toBeCloseTo(-36.5);
    expect(problem).toMatchObject({ gapDb: 14.75, symbolRateHz: 3200, maxBitsPerTone: 15, minRateMode: 'hold' });
  });

  test.each([
    ['direction: down', 28 / 36],
    ['direction: up', 7 / 36],
    ['direction: up, frame: { symbols: 23, down-symbols: 12 }', 10 / 23],
  ])('G.fast with %s has its share of the time, and sends at its mask', (keys, share) => {
    const { problem, maskDbmPerHz } = channelOf(file(`profile: gfast-106b, ${keys}`, 'length: 50 m'));
    expect(problem.symbolRateHz).toBeCloseTo(48000 * 0.92 * share);
    expect(maskDbmPerHz(100)).toBeCloseTo(-65);
  });

  test('typical crosstalk is 15 ± 6 dB under the worst case, where 24 disturbers add 8.3 dB to one', () => {
    const offsets = (crosstalk, count) => {
      const keys = `profile: adsl, tones: 232-232, crosstalk: ${crosstalk}`;
      const { gainDb } = channelOf(file(keys, `count: ${count}, length: 1 km`));
      const pairs = range(0, count - 1).flatMap((n) => range(0, count - 1).map((m) => [n, m]));
      return pairs.filter(([n, m]) => n !== m).map(([n, m]) => gainDb(232, n, m) - gainDb(232, n) + 45.95);
    };
    expect(offsets('worst-case', 2)[0]).toBeCloseTo(0, 1);
    expect(offsets('worst-case', 25)[0] + decibels(24)).toBeCloseTo(6 * Math.log10(24), 1);
    const typical = offsets('typical', 60);
    expect(mean(typical)).toBeCloseTo(-15, 0);
    expect(Math.sqrt(mean(typical.map((db) => (db + 15) ** 2)))).toBeCloseTo(6, 0);
  });
});

describe('loops', () => {
  // From a separate calculation with 2×2 matrices. Tones are 0.2 MHz apart here.
  const keys = 'profile: vdsl2-17a, tone-spacing: 200 kHz, tones: 5-50, cable: 0.4 mm';
  test.each([
    ['length: 400 m', { 5: 10.17, 16: 18.8, 32: 27.07, 50: 34.12 }],
    ['length: 400 m, taps: [{ at: 400 m, length: 15 m, cable: 24awg }]', { 5: 10.57, 16: 34.56, 32: 27.51, 50: 47.31 }],
    ['length: 400 m, taps: [{ length: 15 m, cable: "0,50mm" }]', { 16: 34.56 }],
    ['sections: [{ length: 300 m }, { length: 300 m, cable: 24awg }]', { 5: 13.74, 50: 45.83 }],
    ['length: 600 m, offset: 1 km, cable: 24awg, sections: [{ length: 300 m, cable: 26awg }]', { 5: 13.74, 50: 45.83 }],
    ['length: 1 km, cable: 24awg', { 5: 20.38, 50: 67.46 }],
  ])('{ %s } has its known loss', (line, losses) => {
    const { gainDb } = channelOf(file(keys, line));
    for (const [tone, loss] of Object.entries(losses)) expect(-gainDb(Number(tone), 0)).toBeCloseTo(loss, 1.7);
  });

  test.each(['down', 'up'])('a tap of no length changes no gain %sstream', (direction) => {
    const gains = (tap) => {
      const lines = ['length: 900 m', 'offset: 300 m, length: 200 m', 'offset: 400 m, length: 800 m'];
      return writtenOut(channelOf(file(`${keys}, direction: ${direction}`, ...lines.map((line) => line + tap))).batch);
    };
    const plain = gains('');
    gains(', taps: [{ at: 150 m, length: 0 m }]').forEach((gain, i) => expect(gain / plain[i]).toBeCloseTo(1, 5));
  });

  test("crosstalk runs on the disturber's cable up to the victim, and then on the victim's", () => {
    const lines = ['offset: 300 m, length: 300 m, cable: 24awg', 'length: 2 km'];
    const { gainDb } = channelOf(file(`${keys}, crosstalk: worst-case`, ...lines));
    expect(gainDb(5, 0, 1)).toBeCloseTo(-45.95 + decibels(0.3) - 13.74, 1);
    expect(decibels(insertionGain(CABLES['24awg'], 1e6)(300))).toBeCloseTo(gainDb(5, 0), 4);
  });
});

describe('profiles and notches', () => {
  test.each([
    ['vdsl2-8b', 'down', 'pots', 33, 1971, 20.5, 4312.5],
    ['vdsl2-8b', 'up', 'isdn', 28, 1205, 14.5, 4312.5],
    ['vdsl2-17a', 'up', 'pots', 7, 2782, 14.5, 4312.5],
    ['vdsl2-17a', 'down', 'isdn', 64, 4095, 14.5, 4312.5],
    ['vdsl2-30a', 'up', 'pots', 435, 3478, 14.5, 8625],
    ['vdsl2-35b', 'down', 'pots', 33, 8191, 17, 4312.5],
    ['adsl', 'down', 'pots', 33, 255, 19.9, 4312.5],
    ['adsl2+', 'up', 'isdn', 33, 63, 13.3, 4312.5],
  ])('%s %s over %s', (profile, direction, plan, first, last, dbm, spacingHz) => {
    const channel = channelOf(file(`profile: ${profile}, direction: ${direction}, band-plan: ${plan}`, 'length: 1 m'));
    expect([channel.tones[0], channel.tones.at(-1), channel.problem.toneSpacingHz]).toEqual([first, last, spacingHz]);
    expect(channel.budgetDbm()).toBeCloseTo(dbm);
  });

  test("the file's tones and notches hold on every line, whatever its profile", () => {
    const lines = ['', ', profile: vdsl2-17a', ', profile: adsl2+', ', tones: 1-9000'].map(
      (own) => `length: 3 km${own}`,
    );
    const channel = channelOf(
      file('profile: vdsl2-17a, tones: [40-99, 200-500], notches: [amateur, 1-1.1 MHz]', ...lines),
    );
    // Tone 232 is at 1000.5 kHz, 255 at 1099.7, 417 at 1798.3 and 464 at 2001.0. Each is 4.3 kHz wide.
    const open = [...range(40, 99), ...range(200, 231), ...range(256, 416), ...range(465, 500)];
    lines.forEach((_, n) => expect(openTones(channel, n)).toEqual(open));
  });

  test("without a version, a line that repeats the file's profile keeps the file's tones", () => {
    const lines = '[{ length: 1 km, profile: adsl }, { length: 1 km, profile: adsl2+ }]';
    const channel = channelOf(`{ profile: adsl, tones: [32-40, 50-60], lines: ${lines} }`);
    expect(openTones(channel, 0)).toEqual([...range(32, 40), ...range(50, 60)]);
    expect(openTones(channel, 1)).toEqual(range(32, 511));
  });
});

describe('both directions', () => {
  const text = file('profile: adsl, direction: both', 'length: 1 km, min-rate: { down: 2 Mbit/s, up: 0.5 Mbit/s }');

  test('are two binders, of which a program picks one', () => {
    expect(parseBinders(text).map(({ lines }) => lines[0].minRateBitPerS)).toEqual([2e6, 5e5]);
    expect(parseBinder(text, { direction: 'up' }).profile.direction).toBe('up');
    expect(() => parseBinder(text)).toThrow(/both directions. Pick one/);
  });

  test("are the last axis of a study's sweep, which keeps a named model", () => {
    const swept = text.replace('lines', 'crosstalk: worst-case, sweep: { crosstalk.spread: [0, 3] }, lines');
    const { sweep, points } = parseStudy({ fileName: 's.yaml', text: swept, files: {}, overrides: {} });
    expect(sweep.map(({ key }) => key)).toEqual(['crosstalk.spread', 'direction']);
    expect(points.map(({ labels }) => labels.join())).toEqual(['0,down', '0,up', '3,down', '3,up']);
    expect(points[3].template).toMatchObject({ profile: { direction: 'up' }, crosstalk: { meanDb: 0, spreadDb: 3 } });
    expect(points[3].settings.minRateMode).toBe('floor');
  });
});

describe('errors', () => {
  const adsl = (keys, line = 'length: 1 km') => file(`profile: adsl, ${keys}`, line);
  test.each([
    ['{ profile: adsl, margin: 3, lines: [{ length: 1 km }] }', /margin: this needs "version: 2"/],
    ['{ profile: vdsl2-35b, lines: [{ length: 1 km }] }', /profile: this needs "version: 2"/],
    ['{ profile: adsl, lines: [{ length: 1 km, cable: 26awg }] }', /lines\[0\]\.cable: this needs "version: 2"/],
    [adsl('gap: 10, margin: 3'), /gap: .*Give it or them/],
    [adsl('direction: both', 'length: 1 km, min-rate: 1 Mbit/s'), /min-rate: .*Say which/],
    [adsl('seed: 1', 'length: 1 km, min-rate: { down: 1 }'), /min-rate\.down: "1" has no unit/],
    [adsl('seed: 1', 'length: 1 km, taps: [{ at: 2 km, length: 5 m }]'), /taps\[0\]\.at: the line may end at 1000 m/],
    [adsl('seed: 1', 'length: 1 km, sections: [{ length: 2 km }]'), /sections: they add up to 2000 m/],
    [adsl('seed: 1', 'name: A'), /lines\[0\]: the key length is missing/],
    [adsl('notches: 0-2 MHz'), /lines\[0\]: .*leave this line none/],
    [adsl('notches: 7-6 MHz'), /notches: .*rising range/],
    [adsl('efficiency: 92'), /percentage from 1% to 100%/],
    [adsl('frame: { down-symbols: 20 }'), /only G.fast/],
    [adsl('dpbo: on'), /dpbo: no line has an offset/],
    [adsl('direction: up, upbo: { a: 50, b: 10 }'), /ADSL has no upstream/],
    [file('profile: vdsl2-17a, upbo: { a: 50, b: 10 }', 'length: 1 km'), /Add "direction: up"/],
    [file('profile: vdsl2-17a, upbo: { a: 50 }', 'length: 1 km'), /give both a and b/],
    [file('profile: vdsl2-17a, upbo: { us1: { a: 4730, b: 1 } }', 'length: 1 km'), /us1\.a: .*from 40 to 80.95/],
  ])('%s', (text, message) => expect(() => parseBinders(text)).toThrow(message));

  const suggestion = (keys) => {
    try {
      parseBinder(file(keys, 'length: 1 km'));
    } catch ({ message }) {
      return /is not known\.(?: Did you mean (\S+)\?)?/.exec(message)[1] ?? 'nothing';
    }
  };

  test.each([
    ...['18awg', '30 AWG', '0.2 mm', '4mm', 'cat6', 'cat5e', 't05x', 'b05b'].map((name) => [name, 'nothing']),
    ...Object.entries({ '26agw': '26awg', awg24: '24awg', 26: '26awg', bo5a: 'b05a' }),
  ])('for the cable %s, %s is suggested', (name, meant) =>
    expect(suggestion(`profile: adsl, cable: ${name}`)).toBe(meant),
  );

  test.each([
    ...['vdsl', 'sdsl', 'adsl3', 'vdsl2-12c', 'vdsl2-8e', 'gfast-106c', 'gfast-17a'].map((name) => [name, 'nothing']),
    ...Object.entries({ adls: 'adsl', adsl2plus: 'adsl2+', '17a': 'vdsl2-17a', 'vdsl-35b': 'vdsl2-35b' }),
  ])('for the profile %s, %s is suggested', (name, meant) => expect(suggestion(`profile: ${name}`)).toBe(meant));
});

describe('wide files', () => {
  const binder = 'profile: adsl\nlines: [{ length: 1 km }]\n';
  const keys = (count) => range(1, count).map((i) => `k${i}: 1`);
  test.each([
    ['a list', `a: &a [${'x,'.repeat(1100)}]\nb: [${'*a,'.repeat(1000)}]\n`, /line 2: the aliases stand for over/],
    ['a text', `a: &a ${'x'.repeat(20000)}\nb: [${'*a,'.repeat(1000)}]\n`, /line 2: the aliases stand for over/],
    ['a merge', `a: &a {${keys(600)}}\nb: [${'{<<: *a},'.repeat(1000)}]\n`, /line 2: the aliases stand for over/],
    ['itself', 'a: &a [*a]\n', /line 1: this alias contains itself/],
    ['nothing', 'a: *b\n', /line 1: no anchor/],
  ])('aliases of %s are refused before they are written out', (_, text, message) =>
    expect(() => parseBinder(text + binder)).toThrow(message),
  );

  test('aliases and merges within the limit are read, and a repeated key is not', () => {
    const lines = '[&one { length: 1 km, weight: &w 2 }, { <<: *one, length: 2 km }, { length: 3 km, weight: *w }]';
    expect(parseBinder(`{ profile: adsl, lines: ${lines} }`).lines).toMatchObject(
      [1000, 2000, 3000].map((lengthM) => ({ lengthM, weight: 2 })),
    );
    expect(() => parseBinder(`${binder}profile: adsl2+`)).toThrow(/line 3: this key is given twice/);
  });

  test('a long file cannot be swept over many points', () => {
    const text = `noise: &a [${'[1 Hz, -140 dBm/Hz], '.repeat(100)}]\nprofile: adsl\nsweep: { seed: [${range(1, 999)}] }
lines: [${'{ length: 1 km, noise: *a }, '.repeat(100)}]`;
    expect(() => parseStudy({ fileName: 's.yaml', text, files: {}, overrides: {} })).toThrow(/Split the sweep/);
  });
});

test('a binder without a version is told, in one line, which model it gets', () => {
  const warningsOf = (start) => {
    const warnings = [];
    parseBinder(`${start}profile: adsl\nlines: [{ length: 1 km }]`, { onWarning: (line) => warnings.push(line) });
    return warnings;
  };
  expect(warningsOf('')).toEqual([expect.stringMatching(/^The file has no version.*model of version 1.*$/)]);
  expect([warningsOf('version: 1\n'), warningsOf('Version: 2\n')]).toEqual([[], []]);
});
