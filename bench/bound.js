// Measures the gap that `certify` proves, and its CPU time on one thread, scenario by scenario.
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { Command } from 'commander';
import { binderProblem, createSolver, parseBinder } from '../dist/index.js';

/** A workload of bench/yardstick/workloads.py, the arguments that it is drawn with, the asked gap, and how many. */
const CASES = {
  'adsl-4': ['adsl', [4], 0.001, 100],
  'adsl-8': ['adsl', [8], 0.002, 100],
  'adsl-12': ['adsl', [12], 0.01, 40],
  'adsl-16': ['adsl', [16], 0.01, 20],
  'seven-lines': [undefined, [], 0.002, 1],
  'vdsl-12': ['vdsl', [12], 0.02, 6],
  'cell-8': ['cell', [8], 0.005, 40],
  'cell-16': ['cell', [16], 0.02, 20],
  'one-tone-10': ['cell', [10, 1], 0.001, 100],
  'one-tone-20': ['cell', [20, 1], 0.001, 40],
};

const DRAW = `
import json, sys, numpy as np, workloads
name, shape, count, seed = json.loads(sys.argv[1])
_, draw, limits = workloads.WORKLOADS[name]
rng = np.random.default_rng(seed)
for _ in range(count):
    arrays = dict(zip(["gain", "noise", "weight"], draw(rng, *shape)), **limits)
    print(json.dumps({key.replace("_db", "Db"): np.asarray(value).tolist() for key, value in arrays.items()}))
`;

function problemsOf([workload, shape, , count], seed) {
  const path = (relative) => fileURLToPath(new URL(relative, import.meta.url));
  if (!workload) return [binderProblem(parseBinder(readFileSync(path('../examples/seven-lines.yaml'), 'utf8')))];
  const args = ['-B', '-c', DRAW, JSON.stringify([workload, shape, count, seed])];
  const options = { cwd: path('yardstick'), encoding: 'utf8', maxBuffer: 2 ** 28 };
  const lines = execFileSync(process.env.PYTHON ?? 'python3', args, options);
  return lines.trim().split('\n').map(JSON.parse);
}

function medianAndWorst(values, format) {
  const sorted = values.toSorted((a, b) => a - b);
  return [sorted[sorted.length >> 1], sorted.at(-1)].map(format);
}

const command = new Command('node bench/bound.js')
  .argument('[cases...]', `any of ${Object.keys(CASES).join(', ')}`, Object.keys(CASES))
  .option('--seed <number>', 'the seed of the scenarios', Number, 1)
  .parse();
const [names] = command.processedArgs;
for (const name of names) if (!CASES[name]) command.error(`There is no case named ${name}. See --help.`);

const solver = await createSolver({ backend: 'simd', threads: 1 });
// Unrecorded, so that no scenario is charged for compiling.
for (const problem of problemsOf(['adsl', [6], 0, 20], 0)) await solver.solve(problem, { certify: 0.001 });

const percent = (gap) => `${Number((100 * gap).toPrecision(3))}%`;
console.log('| Case | Scenarios | Asked | Proved, median | Worst | CPU seconds, median | Worst |');
console.log('| --- | ---: | ---: | ---: | ---: | ---: | ---: |');
for (const name of names) {
  const [, , certify] = CASES[name];
  const [gaps, seconds] = [[], []];
  for (const problem of problemsOf(CASES[name], command.opts().seed)) {
    const before = process.cpuUsage();
    const { upperBound, goalValue } = await solver.solve(problem, { certify });
    const { user, system } = process.cpuUsage(before);
    gaps.push(upperBound[0] / goalValue[0] - 1);
    seconds.push((user + system) / 1e6);
  }
  const figures = [...medianAndWorst(gaps, percent), ...medianAndWorst(seconds, (time) => time.toPrecision(2))];
  console.log(`| ${[name, gaps.length, percent(certify), ...figures].join(' | ')} |`);
}
await solver.dispose();
