import { chmodSync, copyFileSync, cpSync, linkSync, lstatSync, mkdirSync } from 'node:fs';
import { readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { runProgram } from '../../src/cli/program.js';
import { readResult } from '../../src/formats/node/read-result.js';
import { fipdb, root, scratchFolder } from '../support/cli.js';
import { snapshotOf } from '../support/studies.js';

const UNITS = ['--noise', '1e-3', '--budget', '1'];
const stored = (name) => join(root, 'test/formats/stored', name);
const contentsOf = (folder) => snapshotOf(folder).map(([name, , bytes]) => [name, bytes]);
// Windows lets only administrators make symbolic links.
const withLinks = test.skipIf(process.platform === 'win32');

function folderWith(files) {
  const folder = scratchFolder();
  for (const [name, source] of Object.entries(files)) copyFileSync(stored(source), join(folder, name));
  return folder;
}

/** Runs the command in this process, which is ten times as quick, and expects it to leave the folder as it was. */
async function expectRefusal(folder, args, message = /is an input of this command/) {
  const [before, home] = [contentsOf(folder), process.cwd()];
  const error = vi.spyOn(console, 'error').mockImplementation(() => {});
  const quiet = vi.spyOn(process.stderr, 'write').mockReturnValue(true);
  onTestFinished(() => vi.restoreAllMocks());
  process.stdout.setMaxListeners(0);
  process.stderr.setMaxListeners(0);
  process.chdir(folder);
  const status = await runProgram(args).finally(() => process.chdir(home));
  quiet.mockRestore();
  expect([status, error.mock.lastCall?.[0]]).toEqual([2, expect.stringMatching(message)]);
  expect(contentsOf(folder)).toEqual(before);
}

test.each([
  ['solve', 'gain.csv', UNITS],
  ['solve', 'problem.npz', []],
  ['solve', 'gain.mat', [...UNITS, '--axes', 'tone,rx,tx']],
  ['region', 'gain.json', UNITS],
])('%s does not replace its input %s', async (command, name, flags) => {
  await expectRefusal(folderWith({ [name]: name }), [command, name, ...flags, '-o', name]);
});

test('another path or a hard link to the input is refused, and the message names both', async () => {
  const folder = folderWith({ 'p.npz': 'problem.npz' });
  mkdirSync(join(folder, 'sub'));
  linkSync(join(folder, 'p.npz'), join(folder, 'hard.npz'));
  for (const output of ['sub/../p.npz', join(folder, 'p.npz'), 'hard.npz'])
    await expectRefusal(folder, ['solve', 'p.npz', '-o', output], /is an input of this command, as p\.npz/);
});

withLinks('a symbolic link is refused in either direction', async () => {
  const folder = folderWith({ 'p.npz': 'problem.npz' });
  symlinkSync('p.npz', join(folder, 'soft.npz'));
  symlinkSync('p.npz', join(folder, 'page.html'));
  await expectRefusal(folder, ['solve', 'p.npz', '-o', 'soft.npz']);
  await expectRefusal(folder, ['solve', 'soft.npz', '-o', 'p.npz']);
  await expectRefusal(folder, ['report', 'p.npz', '-o', 'page.html', '--threads', '1']);
});

test('a bare start, a value file and a measurement are inputs too', async () => {
  const folder = folderWith({ 'p.npz': 'problem.npz', 'r.npz': 'result.npz' });
  writeFileSync(join(folder, 'noise.csv'), '0.001\n');
  const tones = Array.from({ length: 256 }, (_, tone) => `${tone} -30\n`).join('');
  const dump = `Tone number Hlog\n${tones}\nStatus: Showtime\nTone number QLN\n${tones.replaceAll('-30', '-130')}`;
  writeFileSync(join(folder, 'dump.csv'), dump);
  writeFileSync(join(folder, 'b.yaml'), 'profile: adsl\nlines:\n  - length: 1 km\n    measurement: dump.csv\n');
  const stated = JSON.parse(readFileSync(stored('result.json'), 'utf8'));
  for (const start of [{ power: stated.power }, { ...stated, remark: 'mine' }]) {
    writeFileSync(join(folder, 'start.json'), JSON.stringify(start));
    await expectRefusal(folder, ['solve', 'p.npz', '--start', 'start.json', '-o', 'start.json']);
  }
  await expectRefusal(folder, ['solve', 'p.npz', '--noise', 'noise.csv', '-o', 'noise.csv']);
  await expectRefusal(folder, ['solve', 'b.yaml', '-o', 'dump.csv']);
});

test.each(['npz', 'mat', 'csv', 'json'])(
  'a result as .%s is improved in place, and outlives a failure',
  async (format) => {
    const folder = folderWith({ 'p.npz': 'problem.npz' });
    const [problem, result] = ['p.npz', `r.${format}`].map((name) => join(folder, name));
    expect(fipdb(['solve', problem, '-o', result, '--algorithm', 'flat']).status).toBe(0);
    const flat = await readResult(result);
    await expectRefusal(folder, ['solve', problem, '--start', result, '-o', result, '--noise', '0'], /noise/);
    expect(fipdb(['solve', problem, '--start', result, '-o', result]).status).toBe(0);
    expect((await readResult(result)).objective[0]).toBeGreaterThan(flat.objective[0]);
  },
);

test("a study's records are not replaced by what is made from them", async () => {
  const folder = scratchFolder();
  cpSync(join(root, 'test/study/stored/folder-v1'), join(folder, 'study'), { recursive: true });
  linkSync(join(folder, 'study/manifest.json'), join(folder, 'out.npz'));
  await expectRefusal(folder, ['generate', 'study', '--scenario', '0', '-o', 'out.npz']);
});

test('a read-only file stays, whether a result or the rows of a study', async () => {
  const folder = folderWith({ 'p.npz': 'problem.npz', 'r.npz': 'result.npz' });
  cpSync(join(root, 'test/study/stored'), folder, { recursive: true });
  for (const name of ['r.npz', 'folder-v1/lines.csv']) chmodSync(join(folder, name), 0o444);
  await expectRefusal(folder, ['solve', 'p.npz', '-o', 'r.npz'], /r\.npz: it is read-only/);
});

withLinks('an output that is a link is written through it, even if its file does not exist yet', () => {
  const folder = folderWith({ 'p.npz': 'problem.npz' });
  symlinkSync('new.json', join(folder, 'latest.json'));
  expect(fipdb(['solve', 'p.npz', '-o', 'latest.json'], { cwd: folder }).status).toBe(0);
  expect(lstatSync(join(folder, 'latest.json')).isSymbolicLink()).toBe(true);
  expect(JSON.parse(readFileSync(join(folder, 'new.json'), 'utf8'))).toHaveProperty('power');
});
