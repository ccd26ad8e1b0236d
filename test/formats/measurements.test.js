import { describe, expect, test } from 'vitest';
import { readMeasured } from '../../src/formats/measurements/modem.js';
import { parseBinder } from '../../src/index.js';
import { read, saved } from '../support/files.js';

const count = (length) => Array.from({ length }, (_, i) => i);
const broadcom = (head, hlog, qln) =>
  [
    ['QLN', qln],
    ['Hlog', hlog],
  ]
    .map(
      ([name, values]) =>
        `${head}\n\nTone number      ${name}\n${values.map((value, k) => `   ${k}\t\t${value}\n`).join('')}`,
    )
    .join('> next\n');

/** The levels on a line's first tones, with what was said about them. */
function measured(text, tones, line = {}) {
  const notes = [];
  const whole = { direction: 'down', toneSpacingHz: 4312.5, tones: count(tones), ...line };
  const { hlogDb, qlnDbmPerHz } = readMeasured(text, whole, (note) => notes.push(note));
  const rounded = (levels) => Array.from(levels, (level) => Number(level.toFixed(9)));
  return { hlog: rounded(hlogDb), qln: rounded(qlnDbmPerHz), notes: notes.join('\n') };
}

describe('a Broadcom dump', () => {
  test("has dead tones only where it has the modem's marks", () => {
    const text = broadcom('Mode: ADSL2+', [-20, -21.5, -96, -30, -31, -32], [-160, -130.5, -120, -152, 0, -150.5]);
    expect(measured(text, 6)).toEqual({
      hlog: [NaN, -21.5, NaN, -30, NaN, -32],
      qln: [NaN, -130.5, NaN, -152, NaN, -150.5],
      notes: '',
    });
    expect(() => measured(text.slice(0, -9), 6)).toThrow(/Hlog on 5 tones but QLN on 6/);
  });

  test("takes G.997.1's last code for a mark, unless the dump is of G.fast", () => {
    const levels = (mode, toneSpacingHz) =>
      measured(broadcom(mode, [-1, -2], [-150.5, -150]), 2, { toneSpacingHz }).qln;
    expect(levels('Mode: VDSL2', 4312.5)).toEqual([NaN, -150]);
    expect(levels('Mode: G.fast', 51750)).toEqual([-150.5, -150]);
  });

  test('may have been saved from a terminal with colours', () => {
    const text = broadcom('Mode: ADSL2+', [-1], [-130]).replace(/^.+$/gm, '\x1b[1;32m$&\x1b[0m');
    expect(measured(text, 1)).toEqual({ hlog: [-1], qln: [-130], notes: '' });
  });

  const sloping = (head) =>
    broadcom(
      head,
      count(50).map((k) => -k - 1),
      Array(50).fill(-130),
    );

  test.each([
    [
      'Mode: VDSL2 Annex B\nVDSL2 Profile: Profile 17a',
      51750,
      [-1, -13, -25, -37, -49, NaN],
      /4312.5 Hz apart .* 51750 Hz/,
    ],
    ['VDSL2 Profile: Profile 17a', 8625, [-1, -3, -5], /4312.5 Hz apart .* 8625 Hz/],
    ['Mode: VDSL2 Annex B\nVDSL2 Profile: Profile 30a', 4312.5, [-1, -2, -2, -3, -3], /8625 Hz apart .* 4312.5 Hz/],
    ['Mode: G.fast', 4312.5, [-1, -1, -1, -1, -1, -1, -2], /51750 Hz apart .* 4312.5 Hz/],
    ['Mode: VDSL2 Annex B', 8625, [-1, -2, -3], /^$/],
    ['Status: Showtime', 51750, [-1, -2, -3], /Assumed that its tones are 51750 Hz apart/],
    ['Tone spacing: 4.3125 kHz', 8625, [-1, -3, -5], /matched by frequency/],
  ])('under %j is matched by frequency to tones of %d Hz', (head, toneSpacingHz, hlog, notes) => {
    expect(measured(sloping(head), hlog.length, { toneSpacingHz })).toMatchObject({
      hlog,
      notes: expect.stringMatching(notes),
    });
  });

  test('tells a binder file where it ends, or that it misses the line', () => {
    const warnings = [];
    const binder = (profile) => `version: 1\nprofile: ${profile}\nlines: [{ length: 1 km, measurement: a.txt }]`;
    const options = { readFile: () => sloping('Mode: ADSL2+'), onWarning: (warning) => warnings.push(warning) };
    parseBinder(binder('adsl'), options);
    expect(warnings).toEqual(["a.txt: It ends at 0.21 MHz, so 206 of the line's 224 tones are dead."]);
    expect(() => parseBinder(binder('gfast-106a'), options)).toThrow(
      /a.txt: .*4312.5 Hz apart, and the line's 51750 Hz/,
    );
  });

  test('warns through the reader of problems too', async () => {
    const binder = `profile: adsl\nlines: [{ length: 1 km, measurement: ${JSON.stringify(saved(sloping('')))} }]`;
    expect((await read(binder, {}, 'b.yaml')).notes).toMatch(/Assumed that its tones are 4312.5 Hz apart/);
  });
});

test("OpenWrt's groups are spread over their tones, which are never those of G.fast", () => {
  const table = (data, groupsize) => ({ downstream: { groupsize, data: [] }, upstream: { groupsize, data } });
  const text = JSON.stringify({ hlog: table([null, -10], 2), qln: table([-140, -141, -142, null], 1) });
  expect(measured(text, 4, { direction: 'up' })).toEqual({
    hlog: [NaN, NaN, -10, NaN],
    qln: [NaN, NaN, -142, NaN],
    notes: '',
  });
  expect(() => measured(text, 4)).toThrow(/No tone of the dump/);
  expect(() => measured(text, 4, { direction: 'up', toneSpacingHz: 51750 })).toThrow(/4312.5 Hz apart/);
});

describe('a Lantiq dump', () => {
  const reply = (name, direction, size, codes) =>
    `nReturn=0 nDirection=${direction} nDeltDataType=1 nMeasurementTime=256 nGroupSize=${size} nNumData=${codes.length}\n` +
    `nFormat=(nTone(dec),n${name}(dec)) nData="\n${codes.map((code, i) => `(${i},${code})`).join(' ')}\n"\n`;
  const down = reply('Hlog', 1, 2, [150, 1023, 261]) + reply('Qln', 1, 1, [200, 255, 200, 200, 254, 201]);
  const up = reply('Snr', 0, 1, [1]) + reply('Qln', 0, 1, [100]) + reply('Hlog', 0, 1, [70]);

  // G.997.1: Hlog is 6 − code/10 dB, and QLN is −23 − code/2 dBm/Hz.
  test('has its codes and groups decoded, in the direction of the line', () => {
    expect(measured(down + up, 6)).toEqual({
      hlog: [-9, NaN, NaN, NaN, -20.1, -20.1],
      qln: [-123, NaN, NaN, NaN, -150, -123.5],
      notes: '',
    });
    expect(measured(down + up, 1, { direction: 'up' })).toMatchObject({ hlog: [-1], qln: [-73] });
  });

  test('may name its quantities only in its commands', () => {
    const bare = (name) => `# dsl_cpe_pipe.sh g997d${name}g 1 1\n${reply('Value', 1, 1, [100])}`;
    expect(measured(bare('qln') + bare('hlog'), 1)).toMatchObject({ hlog: [-4], qln: [-73] });
  });

  test.each([
    [up, /no downstream Hlog, which has nDirection=1/],
    [down.slice(0, -12), /downstream QLN is cut short/],
    [down.replace('(2,261)', '(3,261)'), /has "\(3,261\)"/],
    [down.replace('(0,200)', '(0,256)'), /has "\(0,256\)"/],
    [down + reply('Hlog', 1, 2, [0, 0, 0]), /No tone of the dump/],
    [down.replace('nGroupSize=2', 'nGroupSize=99999999'), /at most 16384 tones/],
  ])('is refused with its cause (%#)', (text, message) => {
    expect(() => measured(text, 6)).toThrow(message);
  });
});

describe('a plain table', () => {
  const LEVELS = { hlog: [NaN, -10, -110, NaN, -30], qln: [NaN, -130, -155, NaN, -140] };

  test.each([
    'tone,hlog,qln\n1,-10,-130\n2,-110,-155\n4,-30,-140\n',
    'Line 7\nQLN (dBm/Hz);SNR;Hlog (dB);Tone number\n-140;1;-30,0;4\n;1;-5;3\n-130;1;-10;1\n-155;1;-110;2\n',
    'tone hlog_us qln_us hlog_ds qln_ds\n0 -1 -100 NaN -100\n1 -1 -100 -10 -130\n2 -1 -100 -110 -155\n3 -1 -100 -96 -160\n4 -1 -100 -30 -140\n',
    '1 -130 -10\n2 -155 -110\n4 -140 -30\n',
    'f,Hlog,QLN\nkHz,dB,dBm/Hz\n4.3125,-10,-130\n8.625,-110,-155\n12.9375,,\n17.25,-30,-140\n',
  ])('is read from %j', (text) => {
    expect(measured(text, 5)).toMatchObject(LEVELS);
  });

  test('of groups holds each row over its tones, aloud', () => {
    expect(measured('tone,hlog,qln\n0,-1,-130\n2,-2,-130\n6,-3,-130\n', 8)).toMatchObject({
      hlog: [-1, -1, -2, -2, NaN, NaN, -3, -3],
      notes: expect.stringMatching(/each row holds for 2 tones/),
    });
  });

  test('of frequencies is interpolated in dB, but not across a band that it leaves out', () => {
    const text = 'frequency (MHz),hlog,qln\n1,-10,-130\n3,-20,-140\n10,-40,-130\n12,-50,-130\n';
    expect(measured(text, 14, { toneSpacingHz: 1e6 }).hlog).toEqual([
      NaN,
      -10,
      -15,
      -20,
      ...Array(6).fill(NaN),
      -40,
      -45,
      -50,
      NaN,
    ]);
  });

  test.each([
    ['tone,hlog,qln\n1,20,-130\n', /Line 2: the Hlog is 20/],
    ['tone,hlog,qln\n1,-20,1e-17\n', /Line 2: the QLN is 1e-17/],
    ['tone,hlog,qln (dBm)\n1,-20,-100\n', /not in dBm\/Hz/],
    ['tone,hlog,snr\n1,-20,30\n', /no column of downstream QLN/],
    ['freq,hlog,qln\n138,-20,-130\n', /freq has no unit/],
    ['tone,hlog,qln\n1,-20,-130\n1,-21,-130\n', /Line 3: tone is 1/],
    ['tone,hlog,qln\n1e6,-20,-130\n', /name the column frequency/],
  ])('%j is refused', (text, message) => {
    expect(() => measured(text, 2)).toThrow(message);
  });
});

test.each([broadcom('', [-1], [-130]), 'nReturn=0 nDirection=1\n', 'tone,hlog,qln\n1,-10,-130\n'])(
  'a measurement given as a problem points to the binder file (%#)',
  async (text) => {
    await expect(read(text)).rejects.toThrow(/Name it in a binder file/);
  },
);
