import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { root, scratchFolder } from '../support/cli.js';

/** The rows of the table whose title starts with `title`, by their first cell, as numbers by column. */
function readTable(markdown, title) {
  const section = markdown.split('### ').find((text) => text.startsWith(title));
  const [header, , ...rows] = section.match(/^\|.*\|$/gm).map((line) => line.slice(2, -2).split(' | '));
  const byColumn = (cells) => Object.fromEntries(cells.map((cell, i) => [header[i], parseFloat(cell)]));
  return Object.fromEntries(rows.map((cells) => [cells[0], byColumn(cells)]));
}

test("the quick run of the paper's benchmark writes Table I and Fig. 2", () => {
  const folder = scratchFolder();
  const run = spawnSync(process.execPath, [join(root, 'bench/paper.js'), '--quick', '-o', folder], {
    encoding: 'utf8',
  });
  expect(run.status, run.stderr).toBe(0);
  expect(readFileSync(join(folder, 'tables.md'), 'utf8')).toBe(run.stdout);
  expect(run.stdout).not.toMatch(/NaN|Infinity|undefined/);
  expect(Object.keys(readTable(run.stdout, 'CPU time'))).toEqual(['2', '3', '4', '5']);

  // As in the paper, every method reaches the optimum for up to four users, and 96.9% of it beyond.
  const methods = ['F-IPDB', 'IPDB 1 dB', 'IPDB 10 dB', 'IPDB 20 dB', 'Default'];
  const exact = readTable(run.stdout, 'Share of the bound with exact budgets');
  const atMost = readTable(run.stdout, 'Share of the bound with upper limits');
  for (const method of methods) {
    for (const users of [2, 3, 4]) expect(atMost[users][method], method).toBeCloseTo(100, 1);
    expect(exact[5][method], method).toBeGreaterThan(96.9);
    expect(exact[5][method], method).toBeLessThanOrEqual(100);
  }
  // These come from a separate dual decomposition, whose primal and dual values are within 0.02.
  for (const [users, optimum] of Object.entries({ 2: 2796.26, 3: 4785.96, 4: 6855.26, 5: 7535.07 })) {
    expect(atMost[users].Best).toBeLessThan(optimum + 0.02);
    expect(atMost[users].Bound).toBeGreaterThan(optimum);
    expect(atMost[users].Bound / optimum).toBeLessThan(1.0002);
  }

  const iterations = readTable(run.stdout, 'Iterations')[4];
  expect(iterations['IPDB 20 dB']).toBeGreaterThan(iterations['IPDB 10 dB']);
  const roughness = readTable(run.stdout, 'Roughness')[25];
  expect(roughness['F-IPDB']).toBeLessThan(roughness['IPDB 20 dB'] / 10);
  expect(readFileSync(join(folder, 'paper-spectrum.svg'), 'utf8')).toMatch(/^<svg.*F-IPDB: roughness \d.*<\/svg>$/ms);
});
