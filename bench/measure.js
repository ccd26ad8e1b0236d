// Times whole processes, start-up included.
import { spawnSync } from 'node:child_process';
import { closeSync, openSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const inPackage = (path) => fileURLToPath(new URL(`../${path}`, import.meta.url));

const REPORT_USAGE = `data:text/javascript,
  import { writeSync } from 'node:fs';
  import { isMainThread } from 'node:worker_threads';
  if (isMainThread) process.on('exit', () => writeSync(3, JSON.stringify(process.resourceUsage())));`;

/** Runs Node with these arguments, which may end in `<` and a file to read. Exit codes above 2 are verdicts on an answer, and count as success. */
export function measure(words, cwd) {
  const isPiped = words.at(-2) === '<';
  const [args, stdin] = isPiped ? [words.slice(0, -2), openSync(join(cwd, words.at(-1)))] : [words, 'ignore'];
  const began = performance.now();
  const run = spawnSync(process.execPath, ['--import', REPORT_USAGE, ...args], {
    cwd,
    stdio: [stdin, 'ignore', 'pipe', 'pipe'],
    encoding: 'utf8',
  });
  const seconds = (performance.now() - began) / 1000;
  if (isPiped) closeSync(stdin);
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
