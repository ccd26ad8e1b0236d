import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { writeProblemFile } from '../../src/formats/node/problem-file.js';
import { solve } from '../../src/index.js';
import { fipdb, root, scratchFolder } from '../support/cli.js';
import { brokenPromises, generator, randomProblem } from '../support/problems.js';

const sevenLines = join(root, 'examples/seven-lines.yaml');

async function saved(problem) {
  const folder = scratchFolder();
  await writeProblemFile(join(folder, 'problem.npz'), problem);
  return { folder, input: join(folder, 'problem.npz'), output: join(folder, 'result.json') };
}

function readJsonResult(path) {
  const { power, bits, ...rest } = JSON.parse(readFileSync(path, 'utf8'));
  return { ...rest, power: power.flat(2), bits: bits.flat(), users: bits[0].length };
}

test("a binder's table has each line's rate in Mbit/s, beside the best baseline's, and names who loses", () => {
  const { status, stdout } = fipdb(['solve', sevenLines]);
  expect(status).toBe(0);
  expect(stdout).toMatch(/^user +Mbit\/s +(flat|iwf), Mbit\/s +power, dBm\nCO 1 /);
  // The best known value is 10139.37 bits, at 4,000 symbols a second.
  expect(Number(/^all +(\S+)/m.exec(stdout)[1]) / 40.557).toBeCloseTo(1, 2);
  expect(stdout).toMatch(/lost by \d of 7 users: RT2 \d \(−/);
  expect(stdout).toMatch(/Solved by fipdb on simd/);
});

test('--json prints nothing else, and agrees with the result file', async () => {
  const problem = randomProblem(1, { scenarios: 3 });
  const { input, output } = await saved(problem);
  const { stdout } = fipdb(['solve', input, '-o', output, '--json', '--budget-mode', 'exact', '--seed', '5']);
  const result = readJsonResult(output);
  expect(brokenPromises(problem, result, { budgetMode: 'exact' })).toEqual([]);
  const settings = { budgetMode: 'exact', seed: 5, effort: 'normal' };
  expect(JSON.parse(stdout)).toMatchObject({ objective: result.objective, backend: 'simd', scenarios: 3, settings });
});

test('--start with no time to spare returns the earlier answer', () => {
  const earlier = join(scratchFolder(), 'earlier.npz');
  const first = JSON.parse(fipdb(['solve', sevenLines, '-o', earlier, '--json']).stdout);
  const again = JSON.parse(fipdb(['solve', sevenLines, '--start', earlier, '--deadline', '0ms', '--json']).stdout);
  expect(again.status).toEqual(['deadline']);
  expect(again.objective[0]).toBeCloseTo(first.objective[0], 8);
});

test('bad values exit with 2 and no stack trace, and leave an earlier result alone', async () => {
  const problem = randomProblem(2, { scenarios: 3 });
  problem.gain[2][4][1][0] = NaN;
  const { folder, input, output } = await saved(problem);
  writeFileSync(output, 'earlier');
  const { status, stdout, stderr } = fipdb(['solve', input, '-o', output, '--backend', 'simd']);
  expect([status, stdout]).toEqual([2, '']);
  expect(stderr).toMatch(/^fipdb: .*gain\[2,4,1,0\].* NaN[^\n]*\n$/);
  expect([readFileSync(output, 'utf8'), readdirSync(folder).length]).toEqual(['earlier', 2]);

  const skipping = fipdb(['solve', input, '--skip-invalid']);
  expect([skipping.status, skipping.stderr]).toEqual([0, expect.stringContaining('Skipped: gain[2,4,1,0]')]);
  expect(skipping.stdout).toContain('Status: 2 converged, 1 invalid.');
});

test.each([
  [['solve'], /missing required argument/],
  [['solve', 'missing.npz'], /missing\.npz/],
  [['solve', sevenLines, '--deadline', '50'], /such as 50ms/],
  [['solve', sevenLines, '--efort', 'fast'], /Did you mean --effort/],
  [['solve', sevenLines, '-o', 'result.xlsx'], /End its name in \.npz/],
])('%j is a usage error', (args, message) => {
  expect(fipdb(args)).toMatchObject({ status: 2, stderr: expect.stringMatching(message) });
});

test.each([Float32Array, Float64Array])(
  'a large scenario gives the same bits from its file as from memory (%o)',
  async (Values) => {
    const [tones, users] = [1300, 41];
    const random = generator(1);
    const data = Values.from(
      { length: tones * users ** 2 },
      (_, i) => ((i % users ** 2) % (users + 1) ? 1e-4 : 1) * random(),
    );
    // One user is all but unplugged until the last tones, which a look at the first few would miss.
    for (let k = 0; k < tones - 9; k++) data[k * users ** 2] = 1e-20;
    const problem = { gain: { shape: [tones, users, users], data }, noise: 1e-6, budget: 1 };
    const { input } = await saved(problem);
    const { stdout } = fipdb(['solve', input, '--effort', 'fast', '--json']);
    const { bits } = await solve(problem, { backend: 'simd', effort: 'fast' });
    expect(JSON.parse(stdout).bits).toEqual([Array.from(bits)]);
  },
);
