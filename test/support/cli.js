import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { onTestFinished } from 'vitest';

export const root = fileURLToPath(new URL('../..', import.meta.url));
export const cli = join(root, 'dist/cli.js');

/** Other people's data, which is not in the repository. Only test/data may use it. */
export const shared = process.env.FIPDB_SHARED ?? join(root, '../shared');

/** Runs the built command, and returns its status, stdout and stderr. */
export function fipdb(args, options = {}) {
  return spawnSync(process.execPath, [cli, ...args], { encoding: 'utf8', maxBuffer: 2 ** 28, ...options });
}

const REPORT_PEAK = `data:text/javascript,
  import { writeSync } from 'node:fs';
  import { isMainThread } from 'node:worker_threads';
  if (isMainThread) process.on('exit', () => writeSync(3, String(process.resourceUsage().maxRSS)));`;

/** The most memory that the built command holds, in MiB, on a machine of so many cores. */
export function peakMiB(args, cores) {
  const run = spawnSync(process.execPath, ['--import', REPORT_PEAK, cli, ...args], {
    env: { ...process.env, FIPDB_CORES: String(cores) },
    stdio: ['ignore', 'ignore', 'pipe', 'pipe'],
    encoding: 'utf8',
  });
  if (run.status !== 0) throw new Error(`fipdb failed: ${run.stderr}`);
  return Number(run.output[3]) / 1024;
}

/** Runs Python source with NumPy and SciPy at hand, and returns what it printed. Not for `npm test`. */
export function python(source, args = []) {
  const env = { ...process.env, PYTHONDONTWRITEBYTECODE: '1', PYTHONPATH: join(root, 'bench/yardstick') };
  const run = spawnSync(process.env.PYTHON ?? 'python3', ['-c', source, ...args], {
    encoding: 'utf8',
    env,
    maxBuffer: 2 ** 28,
  });
  if (run.status !== 0) throw new Error(`Python failed: ${run.error ?? run.stderr}`);
  return run.stdout;
}

/** An empty folder that is removed when the current test ends. */
export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'fipdb-test-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}
