// Times a batch with its minimum rates against the same batch without them.
// Usage: node bench/targets.js [STUDY] [--scenarios 1000] [--effort normal] [--runs 3]
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';

const text = (fallback) => ({ type: 'string', default: fallback });
const options = { scenarios: text('1000'), effort: text('normal'), runs: text('3') };
const { values, positionals } = parseArgs({ allowPositionals: true, options });
const root = fileURLToPath(new URL('..', import.meta.url));
const study = positionals[0] ?? join(root, 'examples/adsl-remote-terminal.yaml');

function fipdb(...args) {
  return execFileSync(process.execPath, [join(root, 'dist/cli.js'), ...args], { stdio: 'pipe', maxBuffer: 2 ** 30 });
}

/** The fastest of the runs. Each is a process of its own, and its time leaves out starting Node. */
function fastest(...args) {
  const runs = Array.from({ length: Number(values.runs) }, () =>
    JSON.parse(fipdb('solve', ...args, '--effort', values.effort, '--json')),
  );
  return runs.sort((a, b) => a.seconds - b.seconds)[0];
}

const folder = mkdtempSync(join(tmpdir(), 'fipdb-targets-'));
try {
  const problem = join(folder, 'problem.npz');
  fipdb('generate', study, '--scenarios', values.scenarios, '-o', problem);
  const free = fastest(problem, '--min-rate', '0');
  const bound = fastest(problem);
  const missed = bound.status.filter((status) => status === 'targets-missed').length;
  console.log(`${bound.scenarios} scenarios of ${bound.users} lines, effort ${values.effort}, on ${bound.device}`);
  console.log(`Without targets  ${free.seconds.toFixed(2)} s`);
  console.log(`With targets     ${bound.seconds.toFixed(2)} s, and ${missed} scenarios miss one`);
  console.log(`Ratio            ${(bound.seconds / free.seconds).toFixed(1)}`);
} finally {
  rmSync(folder, { recursive: true, force: true });
}
