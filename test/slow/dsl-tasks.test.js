import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { fipdb, root, scratchFolder } from '../support/cli.js';

function exported(name, scenario) {
  const args = ['export', join(root, `examples/${name}.yaml`), '--scenario', `${scenario}`, '-o', 'out.csv', '--json'];
  return JSON.parse(fipdb(args, { cwd: scratchFolder() }).stdout).directions;
}

// G.fast's scenario 33 has levels under the lowest.
test.each([
  ['adsl-remote-terminal', [0, 1, 2, 3, 17, 596]],
  ['gfast-vectoring', [0, 1, 2, 3, 33]],
  ['vdsl2-near-far', [0]],
  ['long-lines', [0]],
  ['seven-lines', [0]],
  ['street', [0]],
])('the masks of %s keep 98%% of the objective, and every promise', (name, scenarios) => {
  for (const scenario of scenarios) {
    for (const { kept, lines } of exported(name, scenario)) {
      expect(kept, `scenario ${scenario}`).toBeGreaterThanOrEqual(0.98);
      expect(lines.filter(({ holds }) => holds === false)).toEqual([]);
    }
  }
});

test('masks lose little more where the optimum has steps that none can follow', () => {
  const [{ kept, lines }] = exported('adsl-remote-terminal', 209);
  expect(kept).toBeGreaterThan(0.97);
  expect(lines.filter(({ holds }) => holds === false)).toEqual([]);
});

test('masks lose little more where the optimum lies far under the lowest level that G.fast allows', () => {
  expect(exported('gfast-vectoring', 6)[0].kept).toBeGreaterThan(0.975);
});

test('10,000 lines are qualified in 1 GiB, and equal binders get equal answers', { timeout: 1_800_000 }, () => {
  const cwd = scratchFolder();
  const [header, ...rows] = readFileSync(join(root, 'examples/inventory.csv'), 'utf8').trim().split('\n');
  const copies = Array.from({ length: 10_000 }, (_, i) => rows[i % 300].replace('CAB', `${Math.floor(i / 300)}-`));
  writeFileSync(join(cwd, 'lines.csv'), [header, ...copies].join('\n'));
  writeFileSync(
    join(cwd, 'peak.cjs'),
    "process.on('exit', () => console.log('peak', process.resourceUsage().maxRSS));",
  );
  const env = { ...process.env, NODE_OPTIONS: '--require ./peak.cjs' };
  const args = ['qualify', 'lines.csv', '--profile', 'vdsl2-17a', '--draws', '20', '-o', 'out.json', '-o', 'out.html'];
  const { status, stdout, stderr } = fipdb(args, { cwd, env });
  expect(status, stderr).toBe(0);
  expect(Number(/peak (\d+)\s*$/.exec(stdout)[1])).toBeLessThan(2 ** 20);
  const rates = JSON.parse(readFileSync(join(cwd, 'out.json'))).lines.map((line) => line.optimised_down_mbps);
  expect(rates.filter((rate) => rate > 0)).toHaveLength(10_000);
  expect(rates.slice(9600, 9900)).toEqual(rates.slice(0, 300));
});

test('every sale that qualify reports holds under the masks that it exports', () => {
  const cwd = scratchFolder();
  const rows = Array.from({ length: 8 }, (_, i) => `p${i},${35 * (i + 1)},cat5,300/50,yes`);
  writeFileSync(
    join(cwd, 'lines.csv'),
    ['id,length_m,gauge,tier,vectoring', ...rows, 'p8,100,b05a,300/50,no'].join('\n'),
  );
  const flags = ['--profile', 'gfast-106a', '--cancellation', '30', '--sell', '500', '--export', 'masks.csv'];
  const { status, stdout, stderr } = fipdb(['qualify', 'lines.csv', ...flags, '-o', 'out.json'], { cwd });
  expect(status, stderr).toBe(0);
  expect(stdout).toMatch(/masks, (\d+) of \1 promised rates hold/);
  const { lines } = JSON.parse(readFileSync(join(cwd, 'out.json')));
  expect(lines.filter(({ sell }) => sell === 'yes').length).toBeGreaterThanOrEqual(3);
});
