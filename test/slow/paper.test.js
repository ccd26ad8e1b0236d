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
  const ofBestKnown = readTable(run.stdout, 'Share of the best known');
  const ofBestExact = readTable(run.stdout, 'Share of the best value found');
  for (const method of methods) {
    for (const users of [2, 3, 4]) expect(ofBestKnown[users][method], method).toBeCloseTo(100, 1);
    expect(ofBestExact[5][method], method).toBeGreaterThan(96.9);
  }

  const iterations = readTable(run.stdout, 'Iterations')[4];
  expect(iterations['IPDB 20 dB']).toBeGreaterThan(iterations['IPDB 10 dB']);
  const roughness = readTable(run.stdout, 'Roughness')[25];
  expect(roughness['F-IPDB']).toBeLessThan(roughness['IPDB 20 dB'] / 10);
  expect(readFileSync(join(folder, 'paper-spectrum.svg'), 'utf8')).toMatch(/^<svg.*F-IPDB: roughness \d.*<\/svg>$/ms);
});
