import { spawnSync } from 'node:child_process';
import { closeSync, existsSync, openSync, readdirSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { writeAtomically } from '../../src/formats/node/atomic-file.js';
import { writeProblemFile } from '../../src/formats/node/problem-file.js';
import { readResult } from '../../src/formats/node/read-result.js';
import { temporaryPathFor } from '../../src/formats/node/temporary-files.js';
import { fipdb, root, scratchFolder } from '../support/cli.js';
import { brokenPromises, randomProblem } from '../support/problems.js';
import { savedIn, startFipdb, until } from '../support/studies.js';

const stored = (name) => join(root, 'test/formats/stored', name);

/** The exit code of a command whose readers have left before it prints anything. */
function withClosedPipes(args) {
  const { child, ended } = startFipdb(args);
  child.stdout.destroy();
  child.stderr.destroy();
  return ended;
}

describe('when nobody reads the output', () => {
  test('a solve that warns still writes its result', async () => {
    const output = join(scratchFolder(), 'r.npz');
    const args = ['solve', stored('gain.csv'), '--noise', '1e-3', '--budget', '1', '-o', output];
    expect(await withClosedPipes(args)).toBe(0);
    expect((await readResult(output)).objective[0]).toBeGreaterThan(0);
  });

  test('a study still finishes', async () => {
    const folder = scratchFolder();
    const file = join(root, 'test/study/stored/wireless-v1.yaml');
    const flags = ['--scenarios', '4', '--shard', '1/2', '--threads', '1'];
    expect(await withClosedPipes(['study', file, '-o', folder, ...flags])).toBe(0);
    expect(savedIn(folder)).toBe(2);
  });

  test('a check that fails still exits with 2', async () => {
    expect(await withClosedPipes(['check', stored('gain.csv')])).toBe(2);
  });
});

test.runIf(existsSync('/dev/full'))('output that a full disk loses is a failure', () => {
  const full = openSync('/dev/full', 'w');
  const run = fipdb(['solve', stored('problem.npz'), '--json'], { stdio: ['ignore', full, 'pipe'] });
  closeSync(full);
  expect([run.status, run.stderr]).toEqual([1, expect.stringContaining('standard output: the disk is full')]);
});

async function startLongSolve() {
  const problem = randomProblem(3, { scenarios: 150, tones: 32, users: 8 });
  const folder = scratchFolder();
  const [input, output] = [join(folder, 'p.npz'), join(folder, 'r.npz')];
  await writeProblemFile(input, problem);
  const flags = ['--effort', 'thorough', '--backend', 'reference', '--threads', '1'];
  const run = startFipdb(['solve', input, '-o', output, ...flags]);
  // The result's temporary file appears when solving begins.
  await until(() => readdirSync(folder).length > 1 || run.child.exitCode !== null);
  return { ...run, problem, folder, output };
}

// On Windows a process cannot be sent a signal, only killed.
test.skipIf(process.platform === 'win32').each(['SIGINT', 'SIGHUP', 'SIGTERM and SIGINT at once'])(
  '%s writes a feasible answer for every scenario, and nothing else',
  async (signals) => {
    const { problem, folder, output, child, ended } = await startLongSolve();
    for (const signal of signals.match(/SIG\w+/g)) child.kill(signal);
    expect(await ended).toBe(0);
    const { power, ...result } = await readResult(output);
    expect(result.status.at(-1)).toBe('aborted');
    expect(brokenPromises(problem, { ...result, power: power.data, users: 8 })).toEqual([]);
    expect(readdirSync(folder).sort()).toEqual(['p.npz', 'r.npz']);
  },
);

test('the next output in a folder removes what a killed solve left there', async () => {
  const { folder, child, ended } = await startLongSolve();
  child.kill('SIGKILL');
  await ended;
  expect(readdirSync(folder).filter((name) => name.endsWith('.tmp'))).toHaveLength(1);
  writeAtomically(join(folder, 'other.json'), '{}');
  expect(readdirSync(folder).sort()).toEqual(['other.json', 'p.npz']);
});

test("only the temporary files of fipdb's ended processes are removed", () => {
  const folder = scratchFolder();
  const { pid: ended } = spawnSync(process.execPath, ['--version']);
  const kept = [
    temporaryPathFor(join(folder, 'running.npz')),
    join(folder, `.r.npz.fipdb-${ended}--abc-remote.tmp`),
    join(folder, `.notes.txt.${ended}-abc123.tmp`),
  ];
  const removed = [join(folder, `.r.npz.fipdb-${ended}--abc-stale.tmp`)];
  for (const path of [...kept, ...removed]) writeFileSync(path, '');
  utimesSync(removed[0], new Date(2020, 0), new Date(2020, 0));
  writeAtomically(join(folder, 'r.npz'), '');
  expect([...kept, ...removed].filter((path) => existsSync(path))).toEqual(kept);
});
