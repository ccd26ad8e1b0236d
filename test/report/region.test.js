import { expect, test } from 'vitest';
import { regionContent } from '../../src/report/region.ts';
import { svgText } from '../../src/report/svg.ts';

/** With a million symbols a second, bits per symbol are Mbit/s. */
function reportOf(boundary, bits) {
  const axes = ['CO', 'RT'].map((name, n) => ({ name, users: [n] }));
  const points = boundary.map((bits) => ({ bits, status: 'converged' }));
  const baseline = { algorithm: 'iwf', bits };
  return regionContent({ axes, flat: [1, 1], baseline, symbolRateHz: 1e6, curves: [{ algorithm: 'fipdb', points }] });
}

const figures = ({ headlines }) => headlines.map(({ figure }) => figure);

test('the headlines read off the boundary what each axis gains while the other keeps its rate under the baseline', () => {
  // prettier-ignore
  const report = reportOf([[0, 10], [4, 8], [6, 0]], [2, 4]);
  expect(figures(report)).toEqual(['+150.0%', '+125.0%', '6.00 Mbit/s', '10.0 Mbit/s']);
});

test('a region of one point that falls short of the baseline claims no gain there, and can be drawn', () => {
  const report = reportOf([[3, 1]], [2, 4]);
  expect(figures(report)).toEqual(['−75.0%', '3.00 Mbit/s', '1.00 Mbit/s']);
  expect(svgText(report.sections[0].charts[0])).not.toMatch(/NaN/);
});
