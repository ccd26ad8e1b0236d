import { expect, test } from 'vitest';
import { qualificationContent } from '../../src/report/qualification.js';
import { judge, QUESTION } from './support.js';

const reportOf = async (text) => qualificationContent('lines.csv', await judge(text), QUESTION);

test('the report counts the judged lines that reach each tier, and the energy that they send', async () => {
  // Alone, ADSL has its ceiling of 8 Mbit/s at 1 km, and ADSL2+ that of 24. The third line's verdict is withheld.
  const { headlines, sections } = await reportOf('binder,length_m,profile\n1,1000,adsl\n2,1000,adsl2+\n3,100,\n3,,');
  const { header, rows } = sections
    .flatMap(({ tables = [] }) => tables)
    .find(({ caption }) => /tiers, down/.test(caption));
  expect([header.slice(1), ...rows]).toEqual([
    ['5', '10', '16'],
    ['Today', '100%', '50.0%', '50.0%'],
    ['Optimised', '100%', '50.0%', '50.0%'],
  ]);
  // Both send their templates or their budgets: 96 and 110 mW down, and 18 mW each up.
  const { detail } = headlines.find(({ label }) => label.includes('energy'));
  expect(parseFloat(detail)).toBeCloseTo(0.242 * 8.766, 1);
});

test('the headline names the line that loses most', async () => {
  const { headlines } = await reportOf('id,length_m,tier\nwinner,300,130\nloser,310,20');
  expect(headlines.find(({ label }) => label.includes('lose')).detail).toMatch(/^loser down \(−\d/);
});
