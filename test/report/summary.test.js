import { expect, test } from 'vitest';
import { Reach } from '../../src/study/report/reach.ts';
import { Summary } from '../../src/study/report/summary.ts';
import { lossTable, percentileTable } from '../../src/study/report/tables.ts';
import { inReportOrder } from '../../src/study/summary.ts';

/** One scenario's rows, from each algorithm's rates. Line 0 has a target of 2 Mbit/s. */
function rowsOf(scenario, rates) {
  return Object.entries(rates).flatMap(([algorithm, each]) =>
    each.map((rateMbps, line) => ({
      ...{ scenario, algorithm, line, rateMbps, point: 0, offsetM: 0, weight: 1, status: 'converged' },
      name: `line ${line}`,
      group: line ? 'near' : 'far',
      lengthM: 1000 * (3 - line),
      targetMbps: line ? 0 : 2,
      targetMet: line > 0 || rateMbps >= 2,
      powerMw: algorithm === 'fipdb' ? 25 : 100,
    })),
  );
}

function twoScenarios() {
  const summary = new Summary(['iwf', 'flat', 'fipdb'], 'fipdb', 1);
  summary.addScenario(rowsOf(0, { iwf: [2, 10], flat: [1, 10], fipdb: [4, 8] }));
  summary.addScenario(rowsOf(1, { iwf: [1, 5, 6], flat: [0, 4, 5], fipdb: [3, 3.99, 11.01] }));
  summary.reorder(['fipdb', 'flat', 'iwf']);
  return summary;
}

test('sums follow the algorithm, whatever the order of the file and the number of lines', () => {
  const { algorithms, all, groups } = twoScenarios();
  expect(algorithms).toEqual(['fipdb', 'flat', 'iwf']);
  expect(all).toMatchObject({ lines: 5, targets: 2 });
  expect([...all.rateMbps]).toEqual([30, 20, 24]);
  expect([...all.powerMw]).toEqual([125, 500, 500]);
  expect([...all.targetsMet]).toEqual([2, 0, 1]);
  expect([...all.losers]).toEqual([0, 1, 2]);
  expect([...groups.get('far').totals.rateMbps]).toEqual([7, 1, 3]);
});

test('the tables give percentiles, gains and the largest losses', () => {
  const summary = twoScenarios();
  expect(percentileTable(summary).rows.slice(0, 2)).toEqual([
    ['fipdb', '6.00', '3.00', '3.00', '3.99', '4.00', '8.00', '11.0', '3.50', '0%', ''],
    ['flat spectra', '4.00', '0', '0', '1.00', '4.00', '5.00', '10.0', '0.500', '20.0%', '+50.0%'],
  ]);
  expect(lossTable(summary, 'Length').rows).toEqual([['line 1', '0', '2,000', '10.0', '8.00', '−20.0%']]);
  expect(summary.changes[0].counts).toEqual([0, 1, 0, 1, 0, 0, 3]);
});

test.each([
  ['weighted-sum', { flat: 1 }, 'flat'],
  ['weighted-sum', { flat: 2, iwf: 1 }, 'iwf flat'],
  ['weighted-sum', { iwf: 1, dsb: 2, scale: 3 }, 'dsb scale iwf'],
  ['weighted-sum', { flat: 1, iwf: 2, 'back-off': 3, fipdb: 2.5 }, 'fipdb back-off iwf flat'],
  ['least-power', { flat: 3, iwf: 1, 'back-off': 2, fipdb: 0.5 }, 'fipdb back-off flat iwf'],
])('by %s, a study of %j is reported as %s', (goal, values, order) => {
  // IWF misses a target.
  const summaries = Object.entries(values).map(([algorithm, value]) => ({
    ...{ algorithm, meanWeightedMbps: value, targets: 2, targetsMet: algorithm === 'iwf' ? 1 : 2 },
    meanGoalValue: goal === 'weighted-sum' ? undefined : value,
  }));
  expect(inReportOrder(summaries, goal).map(({ algorithm }) => algorithm)).toEqual(order.split(' '));
});

test('the bins of reach stay few, keep every line, and follow the rate', () => {
  const reach = new Reach(1);
  for (let lengthM = 1; lengthM <= 20_000; lengthM++) reach.addLine(lengthM)[0].add(lengthM / 100);
  const bins = reach.finish();
  expect(bins.length).toBeGreaterThan(10);
  expect(bins.length).toBeLessThanOrEqual(32);
  expect(bins.reduce((sum, { lines }) => sum + lines, 0)).toBe(20_000);
  for (const { lines, totalLengthM, rates } of bins.filter((bin) => bin.lines > 1)) {
    expect(rates[0].at([0.5])[0] / (totalLengthM / lines / 100)).toBeCloseTo(1, 1);
  }
});

test('a few lines just past the last full bin get no point of their own', () => {
  const reach = new Reach(1);
  for (let i = 0; i < 5010; i++) reach.addLine(Math.min(i, 5000))[0].add(1);
  expect(reach.finish().map(({ lines }) => lines)).toEqual([...Array(24).fill(200), 210]);
});
