// Times a study against `fipdb solve` on the same arrays, and against a study ten times its size.
// Usage: node bench/study.js [FILE] [--scenarios 10000] [--algorithm fipdb] [--effort normal] [--no-large]
import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';

const inPackage = (path) => fileURLToPath(new URL(`../${path}`, import.meta.url));

const { values: flags, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    scenarios: { type: 'string', default: '10000' },
    algorithm: { type: 'string', default: 'fipdb' },
    effort: { type: 'string', default: 'normal' },
    'no-large': { type: 'boolean' },
  },
});
const [file = inPackage('examples/adsl-remote-terminal.yaml')] = positionals;
const scenarios = Number(flags.scenarios);
const method = ['--algorithm', flags.algorithm, '--effort', flags.effort];

const REPORT_USAGE = `data:text/javascript,
  import { writeSync } from 'node:fs';
  import { isMainThread } from 'node:worker_threads';
  if (isMainThread) process.on('exit', () => writeSync(3, JSON.stringify(process.resourceUsage())));`;

/** Runs the command in a process of its own, start-up included. */
function measure(label, args) {
  const began = performance.now();
  const run = spawnSync(process.execPath, ['--import', REPORT_USAGE, inPackage('dist/cli.js'), ...args], {
    stdio: ['ignore', 'ignore', 'pipe', 'pipe'],
    encoding: 'utf8',
  });
  if (run.status !== 0) throw new Error(run.stderr);
  const seconds = (performance.now() - began) / 1000;
  const { userCPUTime, systemCPUTime, maxRSS } = JSON.parse(run.output[3]);
  const cpuSeconds = (userCPUTime + systemCPUTime) / 1e6;
  console.log(
    `${label.padEnd(18)}${seconds.toFixed(2)} s, ${cpuSeconds.toFixed(2)} s of CPU, ${Math.round(maxRSS / 1024)} MiB`,
  );
  return { seconds, cpuSeconds };
}

function compare(label, run, other, most) {
  const [wall, cpu] = ['seconds', 'cpuSeconds'].map((time) => (run[time] / other[time]).toFixed(2));
  console.log(`  ${label}: ${wall}x the time (target: at most ${most}x), ${cpu}x the CPU time`);
}

const folder = mkdtempSync(join(tmpdir(), 'fipdb-bench-'));
const study = (count) =>
  measure(`study ${count}`, [
    'study',
    file,
    '-o',
    join(folder, String(count)),
    '--scenarios',
    String(count),
    ...method,
  ]);
try {
  const arrays = join(folder, 'problem.npz');
  const generated = measure(`generate ${scenarios}`, ['generate', file, '-o', arrays, '--scenarios', flags.scenarios]);
  const solved = measure(`solve ${scenarios}`, ['solve', arrays, '-o', join(folder, 'result.npz'), ...method]);
  compare('generate against solve', generated, solved, 1);
  const small = study(scenarios);
  compare('study against solve', small, solved, 1.5);
  if (!flags['no-large']) compare('against the smaller study', study(10 * scenarios), small, 11);
} finally {
  rmSync(folder, { recursive: true });
}
