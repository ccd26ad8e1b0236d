import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import Papa from 'papaparse';
import { onTestFinished, vi } from 'vitest';
import { cli } from './cli.js';

export function writeStudy(folder, text, name = 'study.yaml') {
  writeFileSync(join(folder, name), text);
  return join(folder, name);
}

export const csvOf = (folder) => readFileSync(join(folder, 'lines.csv'), 'utf8');

export const rowsOf = (folder) =>
  Papa.parse(csvOf(folder), { header: true, dynamicTyping: true, skipEmptyLines: true }).data;

/** Every file below a folder, with its bytes and the time of its last change. */
export function snapshotOf(folder) {
  return readdirSync(folder, { recursive: true })
    .sort()
    .map((name) => [name, statSync(join(folder, name))])
    .map(([name, stats]) => [name, stats.mtimeMs, stats.isFile() && readFileSync(join(folder, name), 'base64')]);
}

/** How many scenarios a folder has saved so far. */
export function savedIn(folder) {
  const path = join(folder, 'progress.json');
  return existsSync(path) ? JSON.parse(readFileSync(path, 'utf8')).done : 0;
}

export const until = (condition) => vi.waitUntil(condition, { timeout: 120_000, interval: 20 });

/** Starts a process that ends with the test at the latest. `ended` gives its exit status. */
export function startProcess(command, args, options) {
  const child = spawn(command, args, options);
  const run = { child, output: '', ended: once(child, 'close').then(([status]) => status) };
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (text) => (run.output += text));
  onTestFinished(async () => {
    child.kill('SIGKILL');
    await run.ended;
  });
  return run;
}

export const startFipdb = (args, options) => startProcess(process.execPath, [cli, ...args], options);
