// What a line's verdict owes to the rest of its binder. Nothing that is unknown may count in its favour.
import { describe, expect, test } from 'vitest';
import { qualificationSubject } from '../../src/report/qualification-summary.js';
import { list } from '../support/problems.js';
import { judge, QUESTION } from './support.js';

const sheet = (heading, rows) => [heading, ...rows].join('\n');
const total = (lines, when, direction) => lines.reduce((sum, line) => sum + line[when].rates[direction], 0);
const gain = (lines, direction) => total(lines, 'optimised', direction) / total(lines, 'today', direction) - 1;

describe('a row that cannot be judged', () => {
  const HEADING = 'id,cabinet,length_m,gauge,offset_m,profile,tier';
  const victimAmong = async (neighbour) => {
    const { lines } = await judge(sheet(HEADING, ['V,K,300,0.4,,,100', ...list(11, neighbour)]));
    return lines.find(({ id }) => id === 'V');
  };

  test.each([
    ['tier', (i) => `${i},K,${310 + i},0.4,,,Fibre 40`],
    ['gauge', (i) => `${i},K,${310 + i},thick,,,40`],
    ['offset', (i) => `${i},K,${310 + i},0.4,#REF!,,40`],
    ['profile', (i) => `${i},K,${310 + i},0.4,,17z,40`],
    ['cabinet', (i) => `${i},,${310 + i},0.4,,,40`],
    ['id', (i) => `V,K,${310 + i},0.4,,,40`],
  ])('for its %s still disturbs, and is not optimised', async (_, neighbour) => {
    const good = await victimAmong((i) => `${i},K,${310 + i},0.4,,,40`);
    const bad = await victimAmong(neighbour);
    expect([bad.down, bad.up]).toEqual([good.down, good.up]);
    expect([good.verdict, bad.verdict]).toEqual(['holds-if-optimised', 'fails']);
  });

  test.each(['b,K,,0.4', 'b,K,#N/A,0.4', 'b,K,0,0.4', 'b,,,0.4'])(
    'such as %s withholds the verdicts of its binder',
    async (row) => {
      const question = { ...QUESTION, sell: { down: 50e6, up: 0 } };
      const { lines } = await judge(
        sheet(HEADING, ['a,K,300,0.4,,,40', row, 'c,L,300,0.4,,,40', 'Exported by the survey team']),
        { question },
      );
      expect(lines.map(({ verdict, sale }) => [verdict, sale.answer])).toEqual([
        ['withheld', 'withheld'],
        ['holds', 'yes'],
      ]);
    },
  );

  test("for naming only its cabinet disturbs each of that cabinet's binders", async () => {
    const { lines, badRows } = await judge('cabinet,binder,length_m\nK,1,300\nK,2,300\nK,,300\nL,,300');
    expect(badRows).toMatchObject([{ row: 4 }]);
    expect(lines[0].down).toBe(lines[1].down);
    expect(lines[0].down).toBeLessThan(0.9 * lines[2].down);
  });
});

test('words for "no" are not vectored, and nor are ADSL or the lines of two cabinets', async () => {
  const rateOf = async (cells) => {
    const text = sheet('length_m;vectoring;profile;offset_m', list(8, cells));
    return (await judge(text, { keys: { cancellation: 25 } })).lines[0].down;
  };
  const plain = await rateOf(() => '300');
  expect(await rateOf(() => '300;nein')).toBe(plain);
  expect(await rateOf(() => '300;planned')).toBe(plain);
  expect(await rateOf(() => '300;ja')).toBeGreaterThan(1.5 * plain);
  expect(await rateOf(() => '2000;yes;adsl2+')).toBe(await rateOf(() => '2000;no;adsl2+'));
  expect(await rateOf((i) => `300;yes;;${10 * i}`)).toBe(await rateOf((i) => `300;no;;${10 * i}`));
});

describe('a cabinet of more lines than a binder holds', () => {
  const equal = (heading, count, options) =>
    judge(
      sheet(
        `${heading},length_m`,
        list(count, () => 'K,300'),
      ),
      options,
    );

  test('is dealt into full binders, and the summary says so', async () => {
    const [full, over] = [await equal('cabinet', 25), await equal('cabinet', 27)];
    expect(over.lines).toHaveLength(27);
    expect(total(over.lines, 'today', 'down') / 27 / (total(full.lines, 'today', 'down') / 25)).toBeCloseTo(1, 1);
    expect(qualificationSubject(over, QUESTION)).toMatch(/2 binders.*binders of 25 lines.*--binder-size/);
  });

  test('stays whole if it is named as a binder, unless a size is given', async () => {
    expect((await equal('binder', 27)).lineups).toHaveLength(1);
    expect((await equal('binder', 27, { binderSize: 10 })).lineups.map(({ members }) => members.length)).toEqual([
      10, 10, 10,
    ]);
  });
});

test.each(['adsl', 'adsl2', 'adsl2+', '8b', '17a'])('a neighbour never raises the rate of %s', async (profile) => {
  const neighbours = [[], ['20,adsl'], ['3000,adsl2+'], ['20,17a'], ['3000,35b']];
  const rows = [500, 3000, 4500].flatMap((metres) =>
    neighbours.flatMap((others, i) => [
      `a,${metres} ${i},${metres},${profile}`,
      ...others.map((other) => `b,${metres} ${i},${other}`),
    ]),
  );
  const lines = (await judge(sheet('id,binder,length_m,profile', rows))).lines.filter(({ id }) => id === 'a');
  lines.forEach(({ down, up }, i) => {
    const alone = lines[i - (i % neighbours.length)];
    expect(down).toBeLessThanOrEqual(alone.down * (1 + 1e-4));
    expect(up).toBeLessThanOrEqual(alone.up * (1 + 1e-4));
  });
  if (profile === 'adsl') expect([lines[0].down, lines[0].up]).toEqual([8, 1]);
});

test('mixed profiles are each named in the summary', async () => {
  const result = await judge('binder,length_m,profile\n1,50,106a\n2,300,17a\n2,400,17a');
  expect(qualificationSubject(result, QUESTION)).toContain('2 of vdsl2-17a, 1 of gfast-106a');
});

test('back-off binds the optimised spectra too, so a line alone gains nothing', async () => {
  const { lines } = await judge('binder,length_m,offset_m\n1,200,0\n2,700,1500\n3,1200,2500');
  for (const line of lines) for (const direction of ['down', 'up']) expect(gain([line], direction)).toBeLessThan(0.02);
});

test("today's long lines waste no power on dead tones, so they hold their tiers and little is left to gain", async () => {
  const rows = [...list(8, (i) => `${300 + 30 * i},60`), ...list(16, (i) => `${1300 + 40 * i},10`)];
  const { lines } = await judge(sheet('length_m,tier', rows));
  expect(lines.map(({ verdict }) => verdict)).toEqual(list(24, () => 'holds'));
  expect(gain(lines, 'down')).toBeLessThan(0.015);
});
