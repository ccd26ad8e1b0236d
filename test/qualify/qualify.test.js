import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { readSheets } from '../../src/formats/workbook.js';
import { binderProblem, parseBinder, solve } from '../../src/index.js';
import { fipdb, root, scratchFolder } from '../support/cli.js';
import { qualify } from './support.js';

test('a line alone has the rate of its binder file on all tones, and the target margin at that rate', async () => {
  const rateOf = async (metres, direction) => {
    const text = `{ version: 2, profile: vdsl2-17a, direction: ${direction}, cable: 26awg, upbo: { us1: { a: 47.3, b: 21.14 }, us2: { a: 54, b: 16.29 } }, lines: [{ length: ${metres} m }] }`;
    const problem = binderProblem(parseBinder(text));
    return ((await solve(problem, { algorithm: 'back-off', threads: 1 })).bits[0] * problem.symbolRateHz) / 1e6;
  };
  const rates = await Promise.all(
    [200, 900, 2500].map(async (metres) => [metres, await rateOf(metres, 'down'), await rateOf(metres, 'up')]),
  );
  const rows = rates.map(([metres, down], i) => `${i},${i},${metres},${down}`);
  const { lines } = qualify(
    `id,binder,length_m,tier\n${rows.join('\n')}`,
    '--profile',
    'vdsl2-17a',
    '--cable',
    '0.4mm',
  );
  lines.forEach((line, i) => {
    expect(Math.abs(line.today_down_mbps / rates[i][1] - 1)).toBeLessThan(0.02);
    expect(Math.abs(line.today_up_mbps / rates[i][2] - 1)).toBeLessThan(0.02);
    expect(Math.abs(line.today_margin_db - 6)).toBeLessThan(0.5);
  });
});

test('a sale keeps every present tier, a bad row stops nothing, and text stays text', async () => {
  const inventory = `id,cabinet,length_m,offset_m,tier
007,K,3000,,6
=1+1,K,4500,,20
<b>near</b>,K,400,2000,4
other,K,600,2000,
broken,L,700,,abc
alone,L,500,,24
`;
  const flags = [
    '--profile',
    'adsl2+',
    '--cable',
    '24',
    '--sell',
    '12',
    '-o',
    'out.csv',
    '-o',
    'out.xlsx',
    '--report',
    'out.html',
  ];
  const { lines, stderr, read } = qualify(inventory, ...flags);
  expect(stderr).toMatch(/row 6 \(broken\): tier: "abc"/);
  expect(lines.map(({ verdict }) => verdict).slice(0, 5)).toEqual([
    'holds-if-optimised',
    'fails',
    'holds',
    'no-tier',
    'not-qualified',
  ]);
  expect(lines[0].optimised_margin_db).toBeGreaterThanOrEqual(6);
  expect(lines[0].after_sale_down_mbps).toBeGreaterThanOrEqual(6);
  expect(lines[1].after_sale_down_mbps).toBeGreaterThanOrEqual(0.99 * lines[1].today_down_mbps);
  expect(lines.slice(1, 4).map(({ sell }) => sell)).toEqual(['has-it', 'yes', 'yes']);
  for (const line of lines.filter(({ sell }) => sell === 'yes'))
    expect(line.after_sale_down_mbps).toBeGreaterThanOrEqual(12);
  expect(lines[5].note).toMatch(/row 6/);
  expect(String(read('out.csv'))).toMatch(/\n007,K,2,.*\n'=1\+1,/);
  const [{ rows }] = await readSheets(read('out.xlsx'));
  expect(rows.slice(1, 3).map(([id]) => id)).toEqual(['007', '=1+1']);
  expect(String(read('out.html'))).toContain('&lt;b&gt;near&lt;/b&gt;');
  const { after_sale_down_mbps: down, after_sale_up_mbps: up } = lines[2];
  expect(String(read('out.html'))).toContain(`${down.toFixed(2)} / ${up.toFixed(2)}`);
});

test('a line at the cap on bits keeps its rate, and does not stop the gain of the others', () => {
  const inventory = `length_ft,awg,offset_ft,tier,profile
2851,26,6000,12/1,
1768,24,6000,40/10,
3478,24,6000,12/1,
512,24,6000,25/5,
1822,26,6000,25/5,
1859,24,6000,12/1,
1321,24,6000,12/1,
1187,26,6000,40/10,
1045,26,6000,25/5,
3420,24,6000,25/5,
10644,24,0,6,adsl2+
7014,24,0,6,adsl2+
8765,24,0,6,adsl2+
9369,26,0,6,adsl2+`;
  const { lines } = qualify(inventory, '--profile', 'vdsl2-17a');
  const shares = lines.map((line) => line.optimised_up_mbps / line.today_up_mbps);
  expect(Math.min(...shares)).toBeGreaterThan(0.985);
  expect(Math.max(...shares)).toBeGreaterThan(1.02);
});

test("--like takes a file's tones and budget only for its own direction and profile", () => {
  const like = join(scratchFolder(), 'like.yaml');
  writeFileSync(like, '{ version: 2, profile: adsl2+, tones: 33-132, budget: -30 dBm, lines: [{ length: 1 km }] }');
  const inventory = 'id,binder,length_m,profile\na,1,1000,\nb,2,50,gfast-106a\n';
  const [adsl, gfast] = qualify(inventory, '--like', like).lines;
  // 100 tones of at most 15 bits, ADSL2+'s ceiling upstream, and G.fast's 12 bits on nearly every tone.
  expect(adsl.today_down_mbps).toBeLessThan(100 * 15 * 3680e-6);
  expect(adsl.today_up_mbps).toBeCloseTo(1.4, 1);
  expect(gfast.today_down_mbps).toBeGreaterThan(0.95 * 2005 * 12 * 0.048 * 0.92 * (28 / 36));
});

test('solve sends an inventory to qualify', () => {
  const { status, stderr } = fipdb(['solve', join(root, 'examples/inventory.csv')]);
  expect([status, stderr]).toEqual([2, expect.stringContaining('fipdb qualify')]);
});

test('the margin is that of the worse direction', () => {
  const rows = ['10/0', '0/25', '10/25', '100/0', '100/1'].map((tier, i) => `${i},500,${tier}`);
  const { lines } = qualify(`binder,length_m,tier\n${rows.join('\n')}`, '--profile', '17a');
  for (const margins of [lines.map((line) => line.today_margin_db), lines.map((line) => line.optimised_margin_db)]) {
    const [easyDown, hardUp, limitedUp, hardDown, limitedDown] = margins;
    expect(easyDown).toBeGreaterThan(hardUp + 10);
    expect([limitedUp, limitedDown]).toEqual([expect.closeTo(hardUp, 0), expect.closeTo(hardDown, 0)]);
  }
});

test('any number of threads gives the same table', () => {
  const rows = Array.from({ length: 510 }, (_, i) => `${i % 30},${200 + ((i * 379) % 900)},${i % 100 ? 10 : 60}`);
  const [one, two] = ['1', '2'].map(
    (threads) =>
      qualify(`binder,length_m,tier\n${rows.join('\n')}`, '--profile', '17a', '--draws', '20', '--threads', threads)
        .lines,
  );
  expect(two).toEqual(one);
});

test('the exported masks read back to the tiers that they were exported for, and leave other binders alone', async () => {
  const rows = [
    'V,K,1500,20.5',
    ...[0, 1, 2, 3, 4].map((i) => `${i},K,${1500 + i},${i < 4 ? 4 : 'Basic'}`),
    'V,L,500,4',
  ];
  const like = join(scratchFolder(), 'like.yaml');
  const keys = 'version: 2, profile: adsl2+, cable: 26awg, crosstalk: { mean: -12 dB, spread: 0 dB }';
  writeFileSync(like, `{ ${keys}, lines: [{ length: 1 km }] }`);
  const flags = ['--like', like, '--tier', 'Basic=4', '--export', 'masks.json'];
  const { lines, read } = qualify(`id,cabinet,length_m,tier\n${rows.join('\n')}`, ...flags);
  expect(lines.map(({ verdict }) => verdict)).toEqual(['holds-if-optimised', ...Array(6).fill('holds')]);

  const own = lines
    .slice(0, 6)
    .map(({ id, length_m }) => `{ name: '${id === 'V' ? 'K / V' : id}', length: ${length_m} m }`);
  const binder = parseBinder(`{ ${keys}, max-bits-per-tone: 15, masks: masks.json, lines: [${own}] }`, {
    readFile: (name) => String(read(name)),
  });
  const problem = binderProblem(binder);
  const { bits } = await solve(problem, { algorithm: 'back-off', threads: 1 });
  bits.forEach((each, n) =>
    expect((each * problem.symbolRateHz) / 1e6).toBeGreaterThanOrEqual(0.9999 * lines[n].tier_down_mbps),
  );
});
