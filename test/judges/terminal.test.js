// Python has what Node lacks: a way to give a process a terminal, and to close it.
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { writeProblemFile } from '../../src/formats/node/problem-file.js';
import { readResult } from '../../src/formats/node/read-result.js';
import { cli, python, scratchFolder } from '../support/cli.js';
import { randomProblem } from '../support/problems.js';

const HANG_UP = `
import os, pty, sys, time
folder, *command = sys.argv[1:]
pid, terminal = pty.fork()
if pid == 0:
    os.chdir(folder)
    os.execv(command[0], command)
while len(os.listdir(folder)) < 2:
    assert os.waitpid(pid, os.WNOHANG)[0] == 0
    time.sleep(0.02)
os.close(terminal)
print(os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1]))`;

test('a solve whose terminal closes writes its result, and exits with 0', async () => {
  const folder = scratchFolder();
  await writeProblemFile(join(folder, 'p.npz'), randomProblem(3, { scenarios: 500, tones: 32, users: 8 }));
  const solve = ['solve', 'p.npz', '-o', 'r.npz', '--effort', 'thorough', '--backend', 'reference'];
  expect(python(HANG_UP, [folder, process.execPath, cli, ...solve])).toBe('0\n');
  expect((await readResult(join(folder, 'r.npz'))).status.at(-1)).toBe('aborted');
  expect(readdirSync(folder).sort()).toEqual(['p.npz', 'r.npz']);
});
