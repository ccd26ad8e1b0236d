// Times whole processes, start-up included.
import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';

export const inPackage = (path) => fileURLToPath(new URL(`../${path}`, import.meta.url));

const REPORT_USAGE = `data:text/javascript,
  import { writeSync } from 'node:fs';
  import { isMainThread } from 'node:worker_threads';
  if (isMainThread) process.on('exit', () => writeSync(3, JSON.stringify(process.resourceUsage())));`;

/** Runs Node with these arguments. Exit codes above 2 are verdicts on an answer, and count as success. */
export function measure(args, cwd) {
  const began = performance.now();
  const run = spawnSync(process.execPath, ['--import', REPORT_USAGE, ...args], {
    cwd,
    stdio: ['ignore', 'ignore', 'pipe', 'pipe'],
    encoding: 'utf8',
  });
  const seconds = (performance.now() - began) / 1000;
  if (run.status !== 0 && !(run.status > 2))
    throw new Error(`${args.join(' ')}: ${run.stderr.trim().slice(-1000) || run.signal}`);
  const { userCPUTime, systemCPUTime, maxRSS } = JSON.parse(run.output[3]);
  return { seconds, cpuSeconds: (userCPUTime + systemCPUTime) / 1e6, mebibytes: maxRSS / 1024 };
}

export function printRow(...cells) {
  console.log(`| ${cells.join(' | ')} |`);
}

export function printHeader(...headings) {
  printRow(...headings);
  printRow(...headings.map(() => '---'));
}
