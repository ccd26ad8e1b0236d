// Times every command, goal and format, the library in a loop and the page, on a small and a large input, beside a floor.
// It prints a Markdown table of CPU seconds and ratios. It needs NumPy and SciPy to write the inputs, and Chromium.
// Usage: node bench/wide.js [PATTERN] [--size small|large] [--clock] [--inputs FOLDER]
//   PATTERN picks rows by name. --clock gives elapsed time instead. --inputs keeps the inputs for the next run.
import { mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { inPackage, measure, printHeader, printRow } from './measure.js';
import { inputsIn, SIZES } from './wide/inputs.js';
import { timePage } from './wide/page.js';
import { groupsFor } from './wide/rows.js';

const { values: flags, positionals } = parseArgs({
  allowPositionals: true,
  options: { size: { type: 'string' }, clock: { type: 'boolean' }, inputs: { type: 'string' } },
});
const pattern = new RegExp(positionals[0] ?? '', 'i');
const sizes = flags.size ? [flags.size] : Object.keys(SIZES);
const root = flags.inputs ? resolve(flags.inputs) : mkdtempSync(join(tmpdir(), 'fipdb-bench-'));

/** A short run is repeated until this many seconds are spent, and its best time counts. */
const LEAST_SECONDS = 0.4;

/** Returns a function that times a line on the inputs of one size. */
function timerFor(size) {
  const folder = join(root, size);
  mkdirSync(folder, { recursive: true });
  const make = inputsIn(folder, SIZES[size]);
  const known = new Map();

  async function time(line) {
    const words = line.split(' ');
    for (const word of words) await make(word);
    if (words[0] === 'page') return { seconds: await timePage(join(folder, words[1])) };
    const args =
      words[0] === 'script'
        ? [inPackage('bench/wide/script.js'), ...words.slice(1)]
        : [inPackage('dist/cli.js'), ...words];
    const best = { seconds: Infinity, cpuSeconds: Infinity };
    for (let spent = 0; spent < LEAST_SECONDS;) {
      rmSync(join(folder, 'out'), { recursive: true, force: true });
      mkdirSync(join(folder, 'out'));
      const run = measure(args, folder);
      for (const key of Object.keys(best)) best[key] = Math.min(best[key], run[key]);
      spent += run.seconds;
    }
    return best;
  }
  return async (line) => known.get(line) ?? known.set(line, await time(line)).get(line);
}

async function cellsOf(time, { lines, rows }, name) {
  const run = await time(rows[name]);
  const key = flags.clock || !run.cpuSeconds ? 'seconds' : 'cpuSeconds';
  let floor = 0;
  for (const line of lines) floor += (await time(line))[key];
  return [`${run[key].toFixed(2)} s`, (run[key] / floor).toFixed(1)];
}

function failed(error) {
  console.error(error.message);
  process.exitCode = 1;
  return ['failed', ''];
}

try {
  const runs = sizes.map((size) => ({ time: timerFor(size), groups: groupsFor(SIZES[size]) }));
  printHeader('What', 'Floor', ...sizes.flatMap((size) => [`The ${size} input`, 'Over its floor']));
  for (const [at, { floor, rows }] of runs[0].groups.entries()) {
    const names = Object.keys(rows).filter((name) => pattern.test(name));
    for (const name of names) {
      const cells = [];
      for (const { time, groups } of runs) cells.push(...(await cellsOf(time, groups[at], name).catch(failed)));
      printRow(name, name === names[0] ? floor : '', ...cells);
    }
  }
} finally {
  if (!flags.inputs) rmSync(root, { recursive: true });
}
