// The figures of docs/qualify.md: the time and memory of `qualify`, and how near its rates are to those on all tones.
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Command } from 'commander';
import { binderProblem, createSolver, parseBinder } from '../dist/index.js';
import { inPackage, measure, printHeader, printRow } from './measure.js';

const DRAWS = 500;
const UPBO = '{ us1: { a: 47.3, b: 21.14 }, us2: { a: 54, b: 16.29 } }';

const { args } = new Command('node bench/qualify.js')
  .argument('[cases...]', 'numbers of lines, one-binder or accuracy (default: 1000 10000 one-binder accuracy)')
  .parse();
const cwd = mkdtempSync(join(tmpdir(), 'fipdb-bench-'));

function qualify(csv, ...flags) {
  writeFileSync(join(cwd, 'lines.csv'), csv);
  return measure([inPackage('dist/cli.js'), 'qualify', 'lines.csv', '--profile', 'vdsl2-17a', ...flags], cwd);
}

function time(name, lines, size) {
  const rows = Array.from({ length: lines }, (_, i) => {
    const tier = [16, 25, 25, 50, '50/10'][(7 * i) % 5];
    return `${i},${Math.floor(i / size)},${100 + ((i * 7919) % 1201)},${i % 3 ? 0.4 : 0.5},${tier}`;
  });
  const outputs = ['csv', 'xlsx', 'html'].flatMap((ending) => ['-o', `out.${ending}`]);
  const { cpuSeconds, mebibytes } = qualify(['id,binder,length_m,gauge,tier', ...rows].join('\n'), ...outputs);
  printRow(name, `${cpuSeconds.toPrecision(2)} s`, `${mebibytes.toFixed(0)} MiB`);
}

async function compareWithAllTones() {
  const [header, ...rows] = readFileSync(inPackage('examples/inventory.csv'), 'utf8').split('\n').slice(0, 26);
  qualify([header, ...rows].join('\n'), '-o', 'out.json');
  const { lines } = JSON.parse(readFileSync(join(cwd, 'out.json')));
  const own = rows
    .map((row) => row.split(','))
    .map(([, , metres, gauge]) => `{ length: ${metres} m, cable: ${gauge} }`);
  const solver = await createSolver({ threads: 1 });
  const errors = [];
  for (const direction of ['down', 'up']) {
    const binder = parseBinder(`{ version: 2, profile: vdsl2-17a, direction: both, upbo: ${UPBO}, lines: [${own}] }`, {
      direction,
    });
    const rates = lines.map(() => []);
    for (let seed = 1; seed <= DRAWS; seed++) {
      const problem = binderProblem({ ...binder, seed });
      const { bits } = await solver.solve(problem, { algorithm: 'back-off' });
      bits.forEach((each, n) => rates[n].push((each * problem.symbolRateHz) / 1e6));
    }
    const wanted = rates.map((each) => each.sort((a, b) => a - b)[DRAWS / 10]);
    errors.push(...lines.map((line, n) => 100 * (line[`today_${direction}_mbps`] / wanted[n] - 1)));
  }
  await solver.dispose();
  const [mean, worst] = [errors.reduce((sum, error) => sum + error) / errors.length, Math.max(...errors.map(Math.abs))];
  console.log(
    `\nAgainst ${DRAWS} draws on all tones: ${mean.toFixed(1)}% on average, and ${worst.toFixed(1)}% at worst.`,
  );
}

printHeader('Lines', 'CPU time', 'Peak memory');
try {
  for (const name of args.length > 0 ? args : ['1000', '10000', 'one-binder', 'accuracy']) {
    if (name === 'accuracy') await compareWithAllTones();
    else if (name === 'one-binder') time('400 in one binder', 400, 400);
    else time(name, Number(name), 25);
  }
} finally {
  rmSync(cwd, { recursive: true });
}
