// Compares this checkout with another built one on studies, rivals and planning commands, in CPU time and peak memory.
// It needs NumPy for the rivals' workload.
// Usage: node bench/targets.js [OTHER_CHECKOUT] [--only PATTERN]
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { inPackage, measure, printHeader, printRow } from './measure.js';

const { values: flags, positionals } = parseArgs({ allowPositionals: true, options: { only: { type: 'string' } } });
const folder = mkdtempSync(join(tmpdir(), 'fipdb-bench-'));

const THOUSAND = Array.from({ length: 1000 }, (_, i) => ({ id: i, lengthM: 100 + ((i * 617) % 1201) }));
const FILES = {
  'cabinet.yaml': `
version: 2
profile: vdsl2-17a
cable: 0.4 mm
cancellation: 25 dB
lines:
  - name: Ours
    count: 168
    length: { log-normal: { mean: 450 m, deviation: 220 m }, min: 60 m, max: 1300 m }
    vectoring-group: v
    min-rate: 15 Mbit/s
  - { name: Alien, count: 24, length: { uniform: [100 m, 900 m] }, fixed: true }
algorithms: [fipdb, back-off]`,
  'cable.yaml': `{ version: 2, profile: vdsl2-17a, lines: [${THOUSAND.map(({ lengthM }) => `{ length: ${lengthM} m }`)}] }`,
  'inventory.csv': `id,cabinet,length_m,tier\n${THOUSAND.map(({ id, lengthM }) => `L${id},C${id % 40},${lengthM},15\n`).join('')}`,
};

const [adsl, vdsl] = ['adsl-remote-terminal', 'vdsl2-near-far'].map((name) => `examples/${name}.yaml`);
const rival = (name) => [`\`${name}\` on \`adsl\``, ['solve', 'adsl.npz', '--algorithm', name]];
const CASES = [
  ['The ADSL example, 10,000 scenarios', ['study', adsl, '--scenarios', '10000', '-o', 'out']],
  ['The VDSL2 example, 64 scenarios of 100 lines', ['study', vdsl, '--scenarios', '64', '-o', 'out']],
  ['A vectored cabinet, 8 scenarios of 192 lines', ['study', 'cabinet.yaml', '--scenarios', '8', '-o', 'out']],
  ['`solve` on a binder of 1,000 lines of 17a downstream', ['solve', 'cable.yaml']],
  ...['dsb', 'scale', 'wmmse', 'iwf'].map(rival),
  ['`qualify` on 1,000 lines', ['qualify', 'inventory.csv', '--profile', 'vdsl2-17a']],
  ['`back-off` on the VDSL2 example', ['back-off', vdsl]],
].filter(([name]) => new RegExp(flags.only ?? '', 'i').test(name));

/** Each checkout runs its own examples, since another's may have keys that it does not know. */
function runIn(checkout, words) {
  const args = words.map((word) => (word.startsWith('examples/') ? resolve(checkout, word) : word));
  rmSync(join(folder, 'out'), { recursive: true, force: true });
  try {
    return measure([resolve(checkout, 'dist/cli.js'), ...args], folder);
  } catch (error) {
    console.error(error.message);
  }
}

const describe = (run) => (run ? `${run.cpuSeconds.toFixed(1)} s, ${Math.round(run.mebibytes)} MiB` : 'failed');

try {
  for (const [name, text] of Object.entries(FILES)) writeFileSync(join(folder, name), text);
  if (CASES.some(([, args]) => args.includes('adsl.npz')))
    execFileSync('python3', [inPackage('bench/yardstick/workloads.py'), 'adsl', join(folder, 'adsl.npz'), '1']);
  const [other] = positionals;
  printHeader('Case', 'CPU time and peak memory', ...(other ? ['The other checkout', 'Times faster'] : []));
  for (const [name, args] of CASES) {
    const [own, theirs] = [runIn(inPackage(''), args), other && runIn(other, args)];
    const ratio = own && theirs ? (theirs.cpuSeconds / own.cpuSeconds).toFixed(1) : '';
    printRow(name, describe(own), ...(other ? [describe(theirs), ratio] : []));
  }
} finally {
  rmSync(folder, { recursive: true });
}
