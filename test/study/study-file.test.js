import { describe, expect, test } from 'vitest';
import { withGainView } from '../../src/model/gain-view.js';
import { shardRange } from '../../src/study/shard.js';
import { drawScenario } from '../../src/study/study.js';
import { parseStudy } from '../../src/study/study-file.js';
import { decibels } from '../support/binders.js';

const studyOf = (text, overrides = {}) => parseStudy({ fileName: 's.yaml', text, files: {}, overrides });
const draws = (study, count) => Array.from({ length: count }, (_, index) => drawScenario(study, index));
const mean = (values) => values.reduce((sum, value) => sum + value) / values.length;
const deviation = (values) => Math.sqrt(mean(values.map((value) => value ** 2)) - mean(values) ** 2);

const RANDOM = `
profile: adsl
tones: 32-39
noise: {uniform: [-140 dBm/Hz, -130 dBm/Hz]}
crosstalk: {spread: {choice: [3 dB, 6 dB]}}
lines:
  - {name: CO, count: {uniform: [1, 3]}, length: {uniform: [2 km, 5 km]}}
  - {name: RT, count: 2, offset: {uniform: [1 km, 2 km], shared: true}, length: {uniform: [1 km, 2 km]}}
`;

describe('distributions', () => {
  const lengths = (law) => {
    const study = studyOf(`{profile: adsl, lines: [{count: 100, length: ${law}}]}`);
    return draws(study, 40).flatMap(({ users }) => users.map((user) => user.lengthM));
  };

  test.each([
    ['{uniform: [1 km, 3 km]}', 2000, 2000 / Math.sqrt(12)],
    ['{normal: {mean: 2 km, deviation: 300 m}}', 2000, 300],
    ['{log-normal: {mean: 2 km, deviation: 500 m}}', 2000, 500],
    ['{choice: [1 km, 2 km], weights: [3, 1]}', 1250, 1000 * Math.sqrt(3 / 16)],
    [
      '{normal: {mean: 1 km, deviation: 500 m}, min: 1 km}',
      1000 + 500 * Math.sqrt(2 / Math.PI),
      500 * Math.sqrt(1 - 2 / Math.PI),
    ],
  ])('%s has its mean and deviation', (law, expectedMean, expectedDeviation) => {
    const values = lengths(law);
    expect(Math.abs(mean(values) / expectedMean - 1)).toBeLessThan(0.02);
    expect(Math.abs(deviation(values) / expectedDeviation - 1)).toBeLessThan(0.05);
  });

  test('a uniform count takes each of its values equally often', () => {
    const counts = draws(studyOf(RANDOM), 3000).map(({ users }) => users.length - 2);
    for (const count of [1, 2, 3]) expect(mean(counts.map((each) => Number(each === count)))).toBeCloseTo(1 / 3, 1);
  });

  test('a shared draw serves all the lines of its entry', () => {
    const pairs = draws(studyOf(RANDOM), 20).map(({ users }) => users.slice(-2));
    expect(pairs.every(([a, b]) => a.offsetM === b.offsetM && a.lengthM !== b.lengthM)).toBe(true);
    expect(new Set(pairs.map(([a]) => a.offsetM)).size).toBeGreaterThan(15);
  });
});

describe('a scenario', () => {
  const problem = (text, index, overrides) => drawScenario(studyOf(text, overrides), index).problem();

  test('depends on the file, the seed and its index alone', () => {
    const study = studyOf(RANDOM, { scenarios: 50 });
    const inTurn = draws(study, 8).map((scenario) => scenario.problem());
    expect(problem(RANDOM, 7, { scenarios: 9000 })).toEqual(inTurn[7]);
    expect(problem(RANDOM, 7, { seed: 2 })).toEqual(problem(`${RANDOM}seed: 2`, 7));
    for (const other of [inTurn[6], problem(RANDOM, 7, { seed: 2 }), problem(RANDOM, 6, { seed: 2 })]) {
      expect(other.pathGain).not.toEqual(inTurn[7].pathGain);
    }
  });

  test('keeps its lengths when another distribution changes', () => {
    const lengths = (text) => drawScenario(studyOf(text), 3).users.map((user) => user.lengthM);
    expect(lengths(RANDOM.replace(/noise:.*/, 'noise: -120 dBm/Hz'))).toEqual(lengths(RANDOM));
  });
});

describe('sweeps', () => {
  const study = studyOf(`${RANDOM}scenarios: 5\nsweep:\n  lines.RT.count: [1, 4]\n  effort: [fast, normal, thorough]`);

  test('run every combination, the last key fastest', () => {
    expect(study.scenarios).toBe(30);
    const seen = draws(study, 7).map(
      ({ users, point }) => `${users.filter((user) => user.group === 'RT').length} ${point.settings.effort}`,
    );
    expect(seen).toEqual(['1 fast', '1 normal', '1 thorough', '4 fast', '4 normal', '4 thorough', '1 fast']);
  });

  test('give each point the same draws', () => {
    const firstLengths = draws(study, 12).map(({ users }) => users[0].lengthM);
    expect(new Set(firstLengths.slice(0, 6)).size).toBe(1);
    expect(new Set(firstLengths).size).toBe(2);
  });

  test('reach every line with *, and keys that the file leaves out', () => {
    const swept = studyOf(`${RANDOM}sweep: {lines.*.min-rate: [1 Mbit/s], crosstalk.mean: [-9 dB], cable: [26awg]}`);
    const { binder } = drawScenario(swept, 0);
    expect(binder.lines.every((line) => line.minRateBitPerS === 1e6)).toBe(true);
    expect(binder).toMatchObject({ crosstalk: { meanDb: -9 }, cable: { r0c: 286.17578 } });
  });
});

describe('wireless links', () => {
  const directGains = (radio, scenarios) =>
    draws(studyOf(`{wireless: {area: 100 m, ${radio}}, links: [{length: 100 m}]}`), scenarios).flatMap((scenario) => [
      ...withGainView(scenario.problem()).gain.data,
    ]);
  const PATH_DB = -35.3 - 37.6 * 2;

  test('lose with distance as the file says', () => {
    const [gain] = directGains('shadowing: 0 dB, fading: none, loss-at-1m: 40 dB, loss-exponent: 3', 1);
    expect(decibels(gain)).toBeCloseTo(-100, 4);
  });

  test('are shadowed normally in dB', () => {
    const gainsDb = directGains('shadowing: 8 dB, fading: none, tones: 1', 2000).map(decibels);
    expect([mean(gainsDb), deviation(gainsDb)]).toEqual([expect.closeTo(PATH_DB, 0), expect.closeTo(8, 0)]);
  });

  test('fade exponentially in power on each tone', () => {
    const fades = directGains('shadowing: 0 dB, tones: 8000', 1).map((gain) => gain / 10 ** (PATH_DB / 10));
    expect([mean(fades), deviation(fades)]).toEqual([expect.closeTo(1, 1), expect.closeTo(1, 1)]);
  });
});

test.each([
  ['scenarois: 5', /s\.yaml, line 9: scenarois: .*Did you mean scenarios\?/],
  ['algorithms: [fipdb, iwff]', /line 9: algorithms\[1\]: .*Did you mean iwf\?/],
  ['goal: maxmim', /line 9: goal: .*Did you mean max-min\?/],
  ['scenarios: 0', /line 9: scenarios: .*out of range/],
  ['  - length: {unifrom: [1 km, 2 km]}', /line 9: lines\[2\]\.length\.unifrom: .*Did you mean uniform\?/],
  ['  - length: {uniform: [1 km]}', /line 9: lines\[2\]\.length\.uniform: .*list of two/],
  ['  - length: {choice: [1 km], weights: [1, 2]}', /line 9: .*a weight for each choice/],
  ['sweep:\n  crostalk.mean: [1 dB]', /line 10: sweep\.crostalk\.mean: .*Did you mean crosstalk\?/],
  ['sweep:\n  lines.RTT.count: [1]', /line 10: .*Did you mean RT\?/],
  ['sweep:\n  gap:\n    - 9 dB\n    - 9 km', /line 12: sweep\.gap\[1\]: .*unit km/],
  ['sweep: {scenarios: [1, 2]}', /line 9: .*cannot be swept/],
  ['sweep: {__proto__.x: [1]}', /line 9: sweep/],
])('a study with %j is refused with its line and its key', (more, message) => {
  expect(() => studyOf(RANDOM + more)).toThrow(message);
});

test('shards hold each scenario once, whether they are counted from 0 or from 1', () => {
  const indices = (shard) => {
    const { first, count } = shardRange(10, shard);
    return Array.from({ length: count }, (_, i) => first + i);
  };
  expect(['1/3', '2/3', '3/3'].flatMap(indices)).toEqual([0, 1, 2, 3, 4, 5, 6, 7, 8, 9]);
  expect(indices('0/3')).toEqual(indices('3/3'));
  for (const shard of ['4/3', '0/0', '2', '-1/3']) expect(() => indices(shard)).toThrow(/Give i\/n/);
});
