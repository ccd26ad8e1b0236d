import { describe, expect, test } from 'vitest';
import { CABLES, insertionGain } from '../../src/dsl/channels/cables.js';
import { readCableName } from '../../src/dsl/channels/yaml/model-names.js';
import { channelOf, decibels } from '../support/binders.js';

const lossDb = (cable, hz, metres) => -decibels(insertionGain(CABLES[cable], hz)(metres));

describe('cables', () => {
  test.each([
    ['24awg', [7.47, 20.38, 67.46]],
    ['26awg', [10.72, 25.41, 85.31]],
  ])('1 km of %s has its tabulated loss at 0.1, 1 and 10 MHz', (cable, losses) => {
    [1e5, 1e6, 1e7].forEach((hz, i) => expect(lossDb(cable, hz, 1000)).toBeCloseTo(losses[i], 2));
  });

  // France Télécom's figures for its cables, which include more than a pair's own loss, as 26 AWG's 14.0 dB shows.
  test.each([
    ['0.4 mm', 15],
    ['0.5 mm', 12.4],
    ['0.6 mm', 10.3],
    ['0.8 mm', 7.9],
  ])('1 km of %s loses a little under %f dB at 300 kHz', (name, published) => {
    const share = lossDb(readCableName(name), 3e5, 1000) / published;
    expect(share).toBeGreaterThan(0.8);
    expect(share).toBeLessThan(1);
  });

  test.each([
    ['22awg', 0.6438],
    ['19awg', 0.9116],
    ['28awg', 0.3211],
  ])('%s has the resistance of two copper wires of %f mm', (name, millimetres) => {
    const ohmsPerKm = (2 * 17.6) / ((Math.PI / 4) * millimetres ** 2);
    expect(Math.abs(CABLES[name].r0c / ohmsPerKm - 1)).toBeLessThan(0.05);
  });

  // From the TNO/EAB formulas and the two-port's ABCD matrix, in NumPy.
  test.each([
    ['b05a', [3.2323, 12.0979, 43.855]],
    ['cat5', [3.2413, 9.8337, 26.3551]],
    ['t05u', [2.8359, 9.2837, 26.4215]],
  ])('100 m of %s has the loss of its model at 3, 30 and 200 MHz', (cable, losses) => {
    [3e6, 3e7, 2e8].forEach((hz, i) => expect(lossDb(cable, hz, 100)).toBeCloseTo(losses[i], 3));
  });

  test.each(Object.keys(CABLES))('%s loses nothing over 0 m, and stays finite over 100 km', (cable) => {
    expect(lossDb(cable, 1e6, 0)).toBeCloseTo(0, 9);
    expect(insertionGain(CABLES[cable], 2e8)(1e5)).toBe(0);
  });

  test('a file can change one parameter of a cable', () => {
    const loss = (cable) => channelOf(`{profile: adsl, cable: ${cable}, lines: [{length: 1 km}]}`).gainDb(32, 0);
    expect(loss('{base: 24awg, r0c: 174.55888}')).toBe(loss('24awg'));
    expect(loss('{base: 24awg, r0c: 350}')).toBeLessThan(loss('24awg') - 3);
  });
});

describe('crosstalk', () => {
  const AT_1_MHZ = 'profile: adsl\ntones: 100-200\ntone-spacing: 10 kHz\n';
  const TWIN_LINES = 'lines: [{count: 2, length: 1 km}]\n';

  test('couples at -45.95 dB at 1 MHz over 1 km, and 6 dB more an octave up', () => {
    const { gainDb } = channelOf(AT_1_MHZ + TWIN_LINES);
    expect(gainDb(100, 0, 1)).toBeCloseTo(-45.95 - 20.38, 1);
    expect(gainDb(200, 1, 0) - gainDb(200, 1)).toBeCloseTo(-45.95 + 6.02, 2);
  });

  // The lines run from 0 to 3 km and from 2 to 4 km, and so share 1 km.
  test.each([
    ['down', 1000, 4000],
    ['up', 4000, 1000],
  ])("travels %s from the disturber's transmitter to the victim's receiver", (direction, into0, into1) => {
    const lines = 'lines: [{length: 3 km}, {offset: 2 km, length: 2 km}]';
    const { gainDb } = channelOf(`${AT_1_MHZ}direction: ${direction}\n${lines}`);
    expect(gainDb(100, 0, 1)).toBeCloseTo(-45.95 - lossDb('24awg', 1e6, into0), 2);
    expect(gainDb(100, 1, 0)).toBeCloseTo(-45.95 - lossDb('24awg', 1e6, into1), 2);
  });

  test('is absent between lines that share no cable', () => {
    const { gainDb } = channelOf(`${AT_1_MHZ}lines: [{length: 1 km}, {offset: 2 km, length: 1 km}]`);
    expect([gainDb(100, 0, 1), gainDb(100, 1, 0)]).toEqual([-Infinity, -Infinity]);
  });

  test('has the coupling, the mean and the spread that the file gives', () => {
    const crosstalk = 'crosstalk: {coupling: -50 dB, mean: -10 dB, spread: 5 dB}';
    const { gainDb } = channelOf(`${AT_1_MHZ}${crosstalk}\nlines: [{count: 40, length: 1 km}]`);
    const offsets = [];
    for (let n = 0; n < 40; n++)
      for (let m = 0; m < 40; m++) if (m !== n) offsets.push(gainDb(100, n, m) - gainDb(100, n));
    const mean = offsets.reduce((sum, db) => sum + db) / offsets.length;
    expect(mean).toBeCloseTo(-60, 0);
    expect(Math.hypot(...offsets.map((db) => db - mean)) / Math.sqrt(offsets.length)).toBeCloseTo(5, 0);
  });

  test('falls by the cancellation inside a vectoring group, and only there', () => {
    const lines = ['a', 'a', 'b'].map((group) => `{length: 1 km, vectoring-group: ${group}}`);
    const { gainDb } = channelOf(`${AT_1_MHZ}cancellation: 25 dB\nlines: [${lines}, {count: 2, length: 1 km}]`);
    const couplings = [
      [0, 1],
      [1, 0],
      [0, 2],
      [0, 3],
      [3, 4],
    ].map(([n, m]) => (gainDb(100, n, m) - gainDb(100, n)).toFixed(2));
    expect(couplings).toEqual(['-70.95', '-70.95', '-45.95', '-45.95', '-45.95']);
  });
});

describe('profiles', () => {
  const ONE_LINE = 'lines: [{length: 100 m}]';

  // prettier-ignore
  test.each([
    ['adsl', 'down', [[32, 255]], 20.4, { 32: -36.5, 255: -36.5 }],
    ['adsl', 'up', [[6, 31]], 12.5, { 6: -34.5 }],
    ['adsl2+', 'down', [[32, 511]], 20.4, { 256: -36.5, 316: -41.5, 376: -46.5, 511: -47.8 }],
    ['vdsl2-17a', 'down', [[64, 869], [1206, 1970], [2783, 4095]], 14.5, { 512: -48, 869: -51.2, 1970: -54.8, 4095: -56.5 }],
    ['vdsl2-17a', 'up', [[28, 63], [870, 1205], [1971, 2782]], 14.5, { 63: -34.5, 870: -51.2, 1205: -52.7, 2782: -55.5 }],
    ['gfast-106a', 'down', [[43, 2047]], 4, { 579: -65, 580: -73, 2047: -76 }],
    ['gfast-212a', 'up', [[43, 4095]], 4, { 4095: -79 }],
  ])('%s %s has its tones, power, mask and cap', (profile, direction, bands, budgetDbm, mask) => {
    const channel = channelOf(`profile: ${profile}\ndirection: ${direction}\n${ONE_LINE}`);
    const tones = bands.flatMap(([first, last]) => Array.from({ length: last - first + 1 }, (_, i) => first + i));
    expect(channel.tones).toEqual(tones);
    expect(channel.budgetDbm()).toBeCloseTo(budgetDbm, 9);
    for (const [tone, level] of Object.entries(mask)) expect(channel.maskDbmPerHz(Number(tone))).toBeCloseTo(level, 1);
    expect(channel.noiseDbmPerHz(tones[0])).toBeCloseTo(-140, 9);
    const [toneSpacingHz, symbolRateHz, maxBitsPerTone] = profile.startsWith('gfast') ? [51750, 48000, 12] : [4312.5, 4000, 15];
    expect(channel.problem).toMatchObject({ toneSpacingHz, symbolRateHz, maxBitsPerTone, gapDb: 12.9 });
  });

  test('a file can override every part of one', () => {
    const channel = channelOf(`
      profile: adsl
      tones: [10-12, 20-20]
      tone-spacing: 10 kHz
      symbol-rate: 8 kHz
      budget: 10 mW
      mask: [[100 kHz, -40 dBm/Hz], [200 kHz, -60 dBm/Hz]]
      noise: -120 dBm/Hz
      gap: 9.8 dB
      max-bits-per-tone: 8
      ${ONE_LINE}`);
    expect(channel.tones).toEqual([10, 11, 12, 20]);
    expect(channel.problem).toMatchObject({ symbolRateHz: 8000, gapDb: 9.8, maxBitsPerTone: 8 });
    expect([channel.budgetDbm(), channel.maskDbmPerHz(12), channel.noiseDbmPerHz(20)]).toEqual(
      [10, -44, -120].map((db) => expect.closeTo(db)),
    );
  });

  test('a line with its own keeps to its own tones and power', () => {
    const channel = channelOf('profile: vdsl2-17a\nlines: [{length: 1 km}, {length: 1 km, profile: adsl}]');
    expect([32, 256].map((tone) => [0, 1].map((n) => channel.maskDbmPerHz(tone, n) > -Infinity))).toEqual([
      [false, true],
      [true, false],
    ]);
    expect(channel.budgetDbm(1)).toBeCloseTo(20.4);
  });
});
