import { describe, expect, test } from 'vitest';
import { flatPower } from '../../src/model/feasible.ts';
import { DEFAULT_SETTINGS } from '../../src/model/settings.ts';
import { solveContent, solveHeadlines } from '../../src/report/solve/content.ts';
import { pickScenario, scoreAnswer } from '../../src/report/solve/scenario.ts';
import { spectraChart } from '../../src/report/solve/tone-charts.ts';
import { svgText } from '../../src/report/svg.ts';

function problemOf(tones, users, rest = {}) {
  const data = Float64Array.from({ length: tones * users ** 2 }, (_, i) => ((i % users ** 2) % (users + 1) ? 0.01 : 1));
  return { gain: { shape: [tones, users, users], data }, noise: 1e-3, budget: 1, ...rest };
}

const flatAnswer = (scenario) => scoreAnswer(scenario, 'flat', DEFAULT_SETTINGS, flatPower(scenario.batch, 'at-most'));

function chartsOf(problem) {
  const scenario = pickScenario(problem, 0);
  const flat = flatAnswer(scenario);
  const solved = { answer: { ...flat, algorithm: 'fipdb' }, baseline: flat, steps: [{ rounds: 0, value: 1 }] };
  return solveContent('', scenario, solved).sections.flatMap(({ charts }) => charts);
}

describe.each([
  ['one user on one tone', problemOf(1, 1)],
  ['no power at all', problemOf(4, 2, { budget: 0 })],
  ['many users', problemOf(3, 60)],
  ['frequencies out of order', problemOf(3, 2, { frequencyHz: [3e6, 1e6, 2e6], toneSpacingHz: 1e6 })],
])('with %s', (_, problem) => {
  test('every plot has only finite coordinates', () => {
    const texts = chartsOf(problem).map(svgText);
    expect(texts).toHaveLength(4);
    for (const text of texts) expect(text).not.toMatch(/NaN|Infinity|undefined|0\.000000/);
  });
});

test('a name stays text in a plot', () => {
  const [rates] = chartsOf(problemOf(2, 2, { names: ['<a>&\u0001', '</svg>'] })).map(svgText);
  expect(rates).toContain('>&lt;a&gt;&amp; <');
  expect(rates.match(/<\/svg>/g)).toHaveLength(1);
});

test('a spectrum is drawn in dBm/Hz, with a gap between its bands', () => {
  // 1 W over four tones of 250 kHz is 1 µW/Hz.
  const frequencyHz = [1e6, 1.25e6, 3e6, 3.25e6];
  const scenario = pickScenario(problemOf(4, 1, { frequencyHz, toneSpacingHz: 250e3 }), 0);
  const { data } = spectraChart(scenario, [flatAnswer(scenario)]).plot(500).marks[1];
  const band = (...megahertz) => [...megahertz.map((x) => [x, expect.closeTo(-30)]), [megahertz.at(-1), NaN]];
  expect(data.map(({ x, y }) => [x, y])).toEqual([...band(0.875, 1, 1.25, 1.375), ...band(2.875, 3, 3.25, 3.375)]);
});

test.each([
  ['weighted-sum', { figure: '−20.0%', label: 'total rate over flat spectra' }],
  ['max-min', { figure: '4.00 bits/symbol', label: 'lowest rate', detail: '2.00 bits/symbol with flat spectra' }],
])('the first headline is of what %s raises', (goal, headline) => {
  const scenario = pickScenario(problemOf(1, 3, { fixed: [0, 0, 1], mask: 1 }), 0);
  const flat = { ...flatAnswer(scenario), bits: Float64Array.of(2, 8, 0) };
  const answer = {
    ...flat,
    algorithm: 'fipdb',
    settings: { ...DEFAULT_SETTINGS, goal },
    bits: Float64Array.of(4, 4, 0),
  };
  expect(solveHeadlines(scenario, answer, flat)[0]).toEqual(headline);
});
