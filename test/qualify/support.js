import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { readInventory } from '../../src/dsl/qualify/inventory.js';
import { qualify as qualifyRows } from '../../src/dsl/qualify/qualify.js';
import { Model } from '../../src/dsl/qualify/model.js';
import { fipdb, scratchFolder } from '../support/cli.js';

export async function read(content, options = {}, note = () => {}) {
  const inventory = await readInventory(Buffer.from(content), options, note);
  const { rows } = inventory;
  return { ...inventory, lines: rows.filter(({ fault }) => !fault), badRows: rows.filter(({ fault }) => fault) };
}

export const QUESTION = { draws: 200, percentile: 10, seed: 1, marginDb: 6 };

/** Qualifies an inventory of VDSL2 17a on this thread. Each line also gets its rates today in Mbit/s. */
export async function judge(content, { keys, ...options } = {}) {
  const model = new Model({ cable: '26awg', ...keys }, 'vdsl2-17a');
  const result = await qualifyRows(await read(content), {
    model,
    question: QUESTION,
    effort: 'fast',
    threads: 1,
    ...options,
  });
  const lines = result.lines.map((line) => ({
    ...line,
    down: line.today.rates.down / 1e6,
    up: line.today.rates.up / 1e6,
  }));
  return { ...result, lines };
}

/** Runs the command. */
export function qualify(inventory, ...flags) {
  const cwd = scratchFolder();
  writeFileSync(join(cwd, 'lines.csv'), inventory);
  const run = fipdb(['qualify', 'lines.csv', '-o', 'out.json', '--threads', '1', ...flags], { cwd });
  expect(run.status, run.stderr).toBe(0);
  const read = (name) => readFileSync(join(cwd, name));
  return { ...run, cwd, read, lines: JSON.parse(read('out.json')).lines };
}
