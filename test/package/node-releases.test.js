import { spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { ALGORITHMS } from '../../src/model/settings.js';
import { cli, root, scratchFolder } from '../support/cli.js';
import { csvOf, writeStudy } from '../support/studies.js';

/** The oldest that is supported, a later release of the same major version, and a later major version. */
const RELEASES = ['20.15.0', '20.19.5', '24'];
const home = mkdtempSync(join(tmpdir(), 'fipdb-test-'));
const nodeOf = (release) => join(home, String(release), 'node_modules/.bin/node');

function run(command, args, cwd) {
  const { status, stdout, stderr } = spawnSync(command, args, { cwd, encoding: 'utf8' });
  expect(status, stderr).toBe(0);
  return stdout;
}

beforeAll(() => {
  for (const release of RELEASES) {
    const folder = join(home, String(release));
    mkdirSync(folder);
    writeFileSync(join(folder, 'package.json'), '{}');
    run('npm', ['install', '--no-audit', `node@${release}`], folder);
    expect(run(nodeOf(release), ['--version'])).toMatch(`v${release}`);
  }
});
afterAll(() => rmSync(home, { recursive: true }));

function expectSameRows(file, ...flags) {
  const [first, ...others] = RELEASES.map((release) => {
    const folder = scratchFolder();
    run(nodeOf(release), [cli, 'study', file, '-o', folder, '--backend', 'simd', ...flags]);
    return csvOf(folder).split('\n');
  });
  expect(first.length).toBeGreaterThan(5);
  for (const rows of others) expect(rows).toEqual(first);
}

const examples = readdirSync(join(root, 'examples'))
  .filter((name) => name.endsWith('.yaml'))
  .filter((name) => /^scenarios:/m.test(readFileSync(join(root, 'examples', name), 'utf8')));

test.each(examples)('%s gives the same rows on each release of Node', (name) => {
  expectSameRows(join(root, 'examples', name), '--scenarios', '2');
});

const SMALL = `profile: adsl
tones: 60-91
max-bits-per-tone: 12
noise: { uniform: [-140 dBm/Hz, -130 dBm/Hz] }
lines:
  - { length: { uniform: [3 km, 4 km] }, min-rate: 400 kbit/s, budget: { uniform: [5 dBm, 15 dBm] } }
  - { offset: 2 km, length: { log-normal: { mean: 1 km, deviation: 200 m } } }
scenarios: 20
`;

test('so does every algorithm', () => {
  expectSameRows(writeStudy(scratchFolder(), SMALL), '--algorithms', ALGORITHMS.join(), '--scenarios', '4');
});

test.each(['effort: thorough', 'goal: max-min', 'whole-bits: true'])('and fipdb with %s', (setting) => {
  expectSameRows(writeStudy(scratchFolder(), `${SMALL}${setting}\n`), '--algorithms', 'fipdb');
});
