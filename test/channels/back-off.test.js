import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { dpboOf } from '../../src/dsl/channels/back-off.ts';
import { withKey } from '../../src/dsl/channels/yaml/edit.ts';
import { binderProblem, chooseBackOff, parseBinder, solve } from '../../src/index.ts';
import { openProblem } from '../../src/node.ts';
import { writeScenarios } from '../../src/study/generate.ts';
import { drawScenario } from '../../src/study/study.ts';
import { parseStudy } from '../../src/study/study-file.ts';
import { decibels, modemRatesMbps } from '../support/binders.js';
import { fipdb, scratchFolder } from '../support/cli.js';

const sum = (values) => values.reduce((a, b) => a + b);
const ONE_THREAD = { backend: 'reference' };

/** What the algorithm sends, in dBm/Hz by tone and line. */
async function sent(keys, algorithm = 'back-off') {
  const problem = binderProblem(parseBinder(`{ version: 2, ${keys} }`));
  const { power, users } = await solve(problem, { ...ONE_THREAD, algorithm });
  const tones = Array.from(problem.frequencyHz, (hz) => Math.round(hz / problem.toneSpacingHz));
  return (tone, n = 0) => decibels((1000 * power[tones.indexOf(tone) * users + n]) / problem.toneSpacingHz);
}

test.each([true, false])('with back-off-binds: %s, a problem has what back-off leaves as backOffMask', (binds) => {
  const keys = 'profile: adsl, dpbo: { esel: 50%, mus: -70 dBm/Hz }, lines: [{ offset: 3 km, length: 1 km }]';
  const { mask, backOffMask } = binderProblem(parseBinder(`{ version: 2, back-off-binds: ${binds}, ${keys} }`));
  expect(backOffMask.data.some((watts, i) => watts < mask.data[i])).toBe(!binds);
});

describe('what modems send', () => {
  const root = (tone, spacingHz = 4312.5) => Math.sqrt((tone * spacingHz) / 1e6);
  const vdsl = 'profile: vdsl2-17a, direction: up, cable: 26awg, budget: 20 dBm, noise: -170 dBm/Hz';

  test('upstream, each band aims at its own level, by a loss of 26.4 dB/km, and US0 is left alone', async () => {
    const upbo = 'upbo: { us1: { a: 47.3, b: 21.14 }, us2: { a: 54, b: 16.29 } }';
    const at = await sent(
      `${vdsl}, ${upbo}, lines: [{ length: 300 m }, { length: 1 km }, { length: 300 m, fixed: -60 dBm/Hz }]`,
    );
    expect(at(1000)).toBeCloseTo(-47.3 + (0.3 * 26.4 - 21.14) * root(1000), 0.7);
    expect(at(2500)).toBeCloseTo(-54 + (0.3 * 26.4 - 16.29) * root(2500), 0.7);
    expect(at(20)).toBeCloseTo(-38);
    expect(at(2500, 1)).toBeCloseTo(-59);
    expect(at(2500, 2)).toBeCloseTo(at(2500));
  });

  test.each([
    [5, -70 + (5 - 10) * root(1000, 51750) + decibels(20 / 5)],
    [1, -70 + (1.8 - 10) * root(1000, 51750) + decibels(20 / 1.8)],
  ])('with equalised FEXT and kl0 forced to %f dB', async (kl0, level) => {
    const upbo = `upbo: { a: 70, b: 10, kl0-ref: 20 dB, kl0: ${kl0} dB }`;
    const at = await sent(`profile: gfast-106a, direction: up, ${upbo}, lines: [{ length: 10 m }]`);
    expect(at(1000)).toBeCloseTo(level);
  });

  test("downstream, a cabinet follows the exchange's signal until that is too weak, and the exchange is left alone", async () => {
    const dpbo = 'dpbo: { esel: 60 dB, cable-model: { a: 0, b: 1, c: 0 }, epsd: -36.5 dBm/Hz, mus: -106.5 dBm/Hz }';
    const at = await sent(
      `profile: adsl2+, budget: 30 dBm, ${dpbo}, lines: [{ offset: 2 km, length: 1 km }, { length: 3 km }]`,
    );
    // 60·√f is 70 dB at 1361 kHz, just above tone 315, and 55 dB at tone 195.
    expect(at(100)).toBeCloseTo(-40 - 60 * root(100));
    expect(at(250)).toBeCloseTo(-95);
    expect(at(295)).toBeCloseTo(-83.5 - (11.5 * 20 * 4312.5) / 175e3);
    expect(at(315)).toBeCloseTo(-83.5);
    expect(at(316)).toBeCloseTo(at(316, 1));
    expect(at(100, 1)).toBeCloseTo(-40);
  });

  test.each([
    ['24awg', 41, [0.047, 0.863, 0.088]],
    ['26awg', 51, [0.149, 0.686, 0.163]],
  ])('the settings for 2 km of %s are those of a fit in NumPy', (cable, eselDb, fit) => {
    const binder = parseBinder(
      `{ version: 2, profile: adsl, cable: ${cable}, dpbo: on, lines: [{ offset: 2 km, length: 1 m }] }`,
    );
    const [a, b, c] = fit.map((value) => expect.closeTo(value, 2));
    expect(dpboOf(binder, binder.lines[0])).toMatchObject({ eselDb, a, b, c });
  });

  test('a budget that is too small is water-filled, and other algorithms ignore a backOffMask', async () => {
    const noise = [[1], [2], [1], [1], [1e9]];
    const problem = { gain: noise.map(() => [[1]]), noise, budget: 6, mask: [[9], [9], [9], [2.5], [9]] };
    const backOffMask = [[1], [8], [0], [9], [9]];
    const power = async (algorithm) => [
      ...(await solve({ ...problem, backOffMask }, { ...ONE_THREAD, algorithm })).power,
    ];
    expect(await power('back-off')).toEqual([1, 2.5, 0, 2.5, 0].map((watts) => expect.closeTo(watts, 3)));
    expect(await power('flat')).toEqual([1.2, 1.2, 1.2, 1.2, 1.2]);
  });

  test.each([
    ['adsl', '26awg', [500, 3000, 6000, 12000]],
    ['adsl2+, budget: 5 dBm', '24awg', [300, 1500, 4000]],
    ['vdsl2-17a, upbo: { a: 60, b: 17 }', '26awg', [100, 700, 1200, 1800, 3000, 9000]],
    ['gfast-212a', 'b05a', [20, 60, 100, 400, 2000]],
  ])('a line of %s alone gets what iwf gets', async (profile, cable, lengths) => {
    for (const direction of ['down', 'up']) {
      for (const length of lengths) {
        const text = `{ version: 2, profile: ${profile}, direction: both, cable: ${cable}, lines: [{ length: ${length} m }] }`;
        const problem = binderProblem(parseBinder(text, { direction }));
        const bits = async (algorithm) => (await solve(problem, { ...ONE_THREAD, algorithm })).bits[0];
        expect((await bits('back-off')) / (await bits('iwf')), `${length} m ${direction}`).toBeGreaterThan(0.995);
      }
    }
  });

  test('a long line sends nothing on its dead tones, though its budget would allow it', async () => {
    const at = await sent('profile: adsl2+, budget: 30 dBm, cable: 26awg, lines: [{ length: 5 km }]');
    expect([at(50), at(400)]).toEqual([expect.closeTo(-40), -Infinity]);
  });
});

describe('back-off is a rule', () => {
  const cabinet =
    'profile: vdsl2-17a, cable: 0.4 mm, tones: 33-600, dpbo: on, lines: [{ count: 2, offset: 1.5 km, length: 900 m }]';

  test.each(['fipdb', 'iwf', 'flat', 'dsb', 'back-off'])('%s keeps under DPBO', async (algorithm) => {
    expect((await sent(cabinet, algorithm))(255)).toBeLessThan(-76.4);
  });

  test('with back-off-binds: false, it binds only the algorithm back-off', async () => {
    expect((await sent(`back-off-binds: false, ${cabinet}`, 'fipdb'))(255)).toBeGreaterThan(-60);
    expect((await sent(`back-off-binds: false, ${cabinet}`))(255)).toBeLessThan(-76.4);
  });

  test('fixed lines keep to UPBO, and so leave the others their rates', () => {
    const rates = modemRatesMbps(`{ version: 2, profile: vdsl2-17a, direction: up, cable: 0.4 mm,
      upbo: { us1: { a: 47.3, b: 21.14 }, us2: { a: 54, b: 16.29 } },
      lines: [{ count: 4, length: 700 m }, { count: 4, length: 150 m, fixed: true }] }`);
    expect(Math.min(...rates.slice(0, 4))).toBeGreaterThan(15.5);
  });
});

describe('two operators', () => {
  const building = (
    ours,
  ) => `{ version: 2, profile: gfast-106a, cable: b05a, tones: 400-499, cancellation: 30 dB, scenarios: 2, lines: [
    { name: Flat, count: 6, length: { uniform: [20 m, 140 m] }, vectoring-group: a${ours} },
    { name: Rival, length: { uniform: [20 m, 140 m] } }] }`;
  function studyOf(text) {
    const cwd = scratchFolder();
    writeFileSync(join(cwd, 'in.yaml'), text);
    const { stdout } = fipdb(['study', 'in.yaml', '-o', 'out', '--threads', '1'], { cwd });
    return { stdout, report: readFileSync(join(cwd, 'out/report.html'), 'utf8') };
  }

  test("a gain that is won at the other's cost says so", () => {
    const { stdout, report } = studyOf(building(''));
    for (const text of [stdout, report]) expect(text).toMatch(/Rival \(2 lines, −\d\d\.\d% on average\)/);
  });

  test('lines that are not ours keep their spectra, and the gain is that of ours', () => {
    const { stdout } = studyOf(building(', ours: true'));
    expect(stdout).toMatch(/gives \+?\d\.\d% weighted rate on our lines over/);
    expect(stdout).not.toMatch(/Rival \([^)]*−\d\d/);
  });
});

describe('choosing settings', () => {
  const nearFar = (far) =>
    parseBinder(`{ version: 2, profile: vdsl2-17a, direction: up, cable: 26awg, tones: 1000-1019, crosstalk: worst-case,
      lines: [{ length: 150 m, min-rate: 100 kbit/s }, { length: 400 m }, { length: 800 m, weight: 3, ${far} }] }`);
  const weighted = ([near, middle, far]) => near + middle + 3 * far;
  const grid = Array.from({ length: 21 * 11 }, (_, i) => ({
    bands: [{ a: 40 + 2 * (i % 21), b: 4 * Math.floor(i / 21) }],
  }));

  test.each([
    ['weighted-sum', '', weighted],
    ['weighted-sum', 'min-rate: 500 kbit/s', (rates) => (rates[2] >= 0.5 ? weighted(rates) : 0)],
    ['max-min', '', (rates) => Math.min(...rates)],
    ['proportional-fair', '', (rates) => Math.exp(weighted(rates.map(Math.log)) / 5)],
  ])('by %s {%s}, no point of a grid is better', async (goal, far, valueOf) => {
    const binder = nearFar(far);
    const value = (upbo) => {
      const rates = modemRatesMbps({ ...binder, upbo });
      return rates[0] >= 0.1 ? valueOf(rates) : 0;
    };
    const { upbo, scores } = await chooseBackOff(binder, { goal });
    expect(value(upbo)).toBeGreaterThanOrEqual(0.9999 * Math.max(...grid.map(value)));
    expect(scores.best.goalValue / 1e6).toBeCloseTo(value(upbo), 9);
  });

  test.each([
    ['least-power', -1],
    ['max-margin', 1],
  ])('by %s, the settings meet the minimum rates and score as the solver says', async (goal, sign) => {
    const binder = nearFar('min-rate: 400 kbit/s');
    const { upbo, scores } = await chooseBackOff(binder, { goal });
    const result = await solve(binderProblem({ ...binder, upbo }), { ...ONE_THREAD, algorithm: 'back-off', goal });
    expect([...result.shortfall]).toEqual([0, 0, 0]);
    expect(scores.best.goalValue / result.goalValue[0]).toBeCloseTo(1, 6);
    expect(sign * (scores.best.goalValue - scores.off.goalValue)).toBeGreaterThan(0);
  });

  test('by energy-efficiency, the settings score as the solver says, in bits a joule', async () => {
    const binder = parseBinder(`{ version: 2, profile: vdsl2-17a, direction: up, tones: 870-1205, circuit-power: 2 mW,
      lines: [{ length: 200 m }, { length: 800 m }] }`);
    const goal = 'energy-efficiency';
    const { upbo, scores } = await chooseBackOff(binder, { goal, threads: 1 });
    const result = await solve(binderProblem({ ...binder, upbo }), { ...ONE_THREAD, algorithm: 'back-off', goal });
    expect(scores.best.goalValue / (3680 * result.goalValue[0])).toBeCloseTo(1, 6);
    expect(scores.best.goalValue).toBeGreaterThan(1.5 * scores.off.goalValue);
  });

  test('the command writes a study again with settings that give the rates it printed', () => {
    const cwd = scratchFolder();
    const text = `version: 2 # stays
profile: adsl
tones: 60-91
scenarios: 3
crosstalk: worst-case
dpbo:
  esel: 10%
  fmin: 200 kHz
lines:
  - { name: CO, length: 4,5 km, weight: 3 }
  - { name: RT, offset: { uniform: [3 km, 4 km] }, length: 1 km }
`;
    writeFileSync(join(cwd, 'in.yaml'), text);
    const { down } = JSON.parse(fipdb(['back-off', 'in.yaml', '-o', 'out.yaml', '--json'], { cwd }).stdout);
    expect(down.best.goal_value).toBeGreaterThan(down.given.goal_value);
    expect(down.dpbo).toMatchObject({ esel: expect.stringMatching(/%$/), fmin: '200 kHz' });
    expect(readFileSync(join(cwd, 'out.yaml'), 'utf8').replace(/dpbo: .*/, '')).toBe(text.replace(/dpbo:.*kHz/s, ''));

    const { stdout } = fipdb(['study', 'out.yaml', '-o', 'study', '--threads', '1', '--json'], { cwd });
    const { summaries } = JSON.parse(stdout);
    expect(summaries[1].algorithm).toBe('back-off');
    expect(summaries[1].meanRateMbps).toBeCloseTo(down.best.mean_rate_mbps, 6);
    const [, best] = [...summaries.slice(1)].sort((a, b) => a.meanWeightedMbps - b.meanWeightedMbps).slice(-2);
    const name = { iwf: 'IWF', flat: 'flat spectra' }[best.algorithm] ?? best.algorithm;
    expect(readFileSync(join(cwd, 'study/report.html'), 'utf8')).toContain(
      `weighted rate over ${name}, the best baseline`,
    );
  });

  test("a binder's chosen settings keep its promises when they are exported", () => {
    const cwd = scratchFolder();
    const text = `{ version: 2, profile: vdsl2-17a, direction: up, cable: 26awg, tones: 1000-1019, seed: 3,
      lines: [{ count: 4, length: 150 m }, { length: 800 m, weight: 0, min-rate: 560 kbit/s }] }`;
    writeFileSync(join(cwd, 'in.yaml'), text);
    const exitCode = (...flags) => {
      expect(fipdb(['back-off', 'in.yaml', '-o', 'out.yaml', '--threads', '1', ...flags], { cwd }).status).toBe(0);
      return fipdb(['export', 'out.yaml', '--algorithm', 'back-off', '-o', 'out.csv'], { cwd }).status;
    };
    expect([exitCode(), exitCode('--percentile', '100')]).toEqual([0, 3]);
  });

  test.each([
    ['{ a: 1, lines: [] }', '{ a: 1, upbo: off, lines: [] }'],
    ['{ UPBO: { a: 1 }, lines: [] }', '{ upbo: off, lines: [] }'],
    ['  a: 1\r\n  lines: []\r\n', '  a: 1\n  upbo: off\n  lines: []\n'],
  ])('a key is set in %j', (text, changed) => expect(withKey(text, 'upbo', 'off')).toBe(changed));

  test('a binder with nothing to choose is refused', async () => {
    const binder = parseBinder('{ version: 2, profile: adsl, lines: [{ length: 1 km, count: 2 }] }');
    await expect(chooseBackOff(binder)).rejects.toThrow(/same offset/);
  });
});

test('solve gives both directions, each beside back-off and in a file of its own', () => {
  const cwd = scratchFolder();
  const text = `{ version: 2, profile: vdsl2-17a, direction: both, tones: { down: 100-119, up: 1000-1019 }, cable: 26awg,
    crosstalk: worst-case, back-off-binds: false, upbo: { a: 60, b: 17 }, lines: [{ length: 100 m }, { length: 800 m, weight: 3 }] }`;
  writeFileSync(join(cwd, 'b.yaml'), text);
  const { stdout } = fipdb(['solve', 'b.yaml', '-o', 'r.json'], { cwd });
  const [, upstream] = stdout.split('\nUpstream\n');
  const backOff = modemRatesMbps(parseBinder(text, { direction: 'up' }));
  expect(upstream).toMatch(new RegExp(`back-off, Mbit/s.*\\nall +\\S+ +${sum(backOff).toFixed(3)}`, 's'));
  const saved = (name) => JSON.parse(readFileSync(join(cwd, name), 'utf8')).rate_mbps[0];
  const printed = stdout.match(/(?<=^all +)\S+/gm);
  expect(['r-down.json', 'r-up.json'].map((name) => sum(saved(name)).toFixed(3))).toEqual(printed);
});

test("a study's problem file keeps each scenario's back-off, and its floors", async () => {
  const text = `{ version: 2, profile: adsl, tones: 60-69, dpbo: on, scenarios: 2, crosstalk: worst-case,
    lines: [{ length: 4 km }, { offset: { uniform: [1 km, 3 km] }, length: 1 km }] }`;
  const study = parseStudy({ fileName: 's.yaml', text, files: {}, overrides: {} });
  const path = join(scratchFolder(), 'p.npz');
  writeScenarios(path, study, { first: 0, count: 2 });
  const { problem, close } = await openProblem(path);
  const { bits, settings } = await solve(problem, { ...ONE_THREAD, algorithm: 'back-off' }).finally(close);
  expect(settings.minRateMode).toBe('floor');
  expect((bits[3] * 3680) / 1e6).toBeCloseTo(modemRatesMbps(drawScenario(study, 1).binder)[1], 9);
});
