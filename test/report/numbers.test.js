import fc from 'fast-check';
import { expect, test } from 'vitest';
import { formatChange, formatNumber, formatShare } from '../../src/report/numbers.ts';
import { TierCount, tierTable } from '../../src/report/service.ts';
import { Quantiles } from '../../src/study/report/quantiles.ts';

test.each([
  [0, '0'],
  [5.7e-35, '≈0'],
  [0.012345, '0.0123'],
  [-7.5, '−7.50'],
  [999.6, '1,000'],
  [1234567.8, '1,234,568'],
  [NaN, '–'],
])('%d is printed as %s', (value, text) => expect(formatNumber(value)).toBe(text));

test('the table of tiers runs from the highest that all lines reach to the highest that any does', () => {
  const counts = { today: [12, 24.99, 30, 49], optimised: [16, 25, 29, 50] };
  const { header, rows } = tierTable(
    '',
    Object.entries(counts).map(([label, rates]) => [label, new TierCount(rates)]),
  );
  expect([header.slice(1), ...rows]).toEqual([
    ['10', '16', '25', '30', '50'],
    ['today', '100%', '75.0%', '50.0%', '50.0%', '0%'],
    ['optimised', '100%', '100%', '75.0%', '25.0%', '25.0%'],
  ]);
});

test('a share is 0% or 100% only when it is exactly so', () => {
  const shares = [0, 1e-6, 0.25, 1 - 1e-6, 1, NaN];
  expect(shares.map(formatShare)).toEqual(['0%', '<0.1%', '25.0%', '>99.9%', '100%', '–']);
});

test.each([
  [4, 5, '+25.0%'],
  [5, 4, '−20.0%'],
  [1, 0.99999, '0.0%'],
  [0, 0, '0.0%'],
  [2, 50, '25.0×'],
  [0, 1, '–'],
])('the change from %d to %d is %s', (before, after, text) => expect(formatChange(before, after)).toBe(text));

test('quantiles equal those of the sorted values, to the three figures that are printed', () => {
  const rate = fc.oneof(
    fc.constantFrom(0, 1, 9.996, 1000),
    fc.double({ min: -5, max: 7, noNaN: true }).map((exponent) => 10 ** exponent),
  );
  const percents = [0, 1, 5, 50, 95, 100];
  const property = fc.property(fc.array(rate, { minLength: 1, maxLength: 200, size: 'max' }), (rates) => {
    const [whole, part] = [new Quantiles(), new Quantiles()];
    rates.forEach((value, i) => (i % 2 ? part : whole).add(value));
    whole.absorb(part);
    const sorted = rates.toSorted((a, b) => a - b);
    whole.at(percents.map((percent) => percent / 100)).forEach((found, i) => {
      const exact = sorted[Math.max(0, Math.ceil((percents[i] * rates.length) / 100) - 1)];
      expect(Math.abs(found - exact)).toBeLessThanOrEqual(0.00501 * exact);
    });
  });
  fc.assert(property, { seed: 1 });
});

test('a line at a ceiling of 1 Mbit/s reaches that tier, however its rate is rounded', () => {
  const count = new TierCount();
  count.add(((1e6 / 3520) * 3520) / 1e6);
  expect(tierTable('', [['today', count]]).header.slice(1)).toEqual(['1']);
});
