import { writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { beforeEach, expect, test, vi } from 'vitest';
import { runStudy, solve, writeResult } from '../../src/node.js';
import { scratchFolder } from '../support/cli.js';
import { writeStudy } from '../support/studies.js';

/** Each file as it takes its name, and whether its bytes had been synced by then. */
const renamed = vi.hoisted(() => []);

vi.mock('node:fs', async (original) => {
  const fs = await original();
  const synced = new Set();
  return {
    ...fs,
    fsyncSync(fd) {
      synced.add(fs.fstatSync(fd).ino);
      fs.fsyncSync(fd);
    },
    renameSync(from, to) {
      renamed.push({ name: basename(to), wasSynced: synced.delete(fs.statSync(from).ino) });
      fs.renameSync(from, to);
    },
  };
});

beforeEach(() => void renamed.splice(0));

test('a result reaches the disk before it replaces another', async () => {
  const path = join(scratchFolder(), 'result.npz');
  writeFileSync(path, 'the old result');
  await writeResult(path, await solve({ gain: [[3]], noise: 1, budget: 1 }, { backend: 'reference' }));
  expect(renamed).toEqual([{ name: 'result.npz', wasSynced: true }]);
});

test("a study's spectra reach the disk before the progress that counts them", async () => {
  const text = 'profile: adsl\ntones: 60-63\nlines: [{ length: 1 km }]\nscenarios: 1\n';
  const options = { algorithms: ['flat'], spectra: 1, backend: 'simd', threads: 1 };
  await runStudy(writeStudy(scratchFolder(), text), scratchFolder(), options);
  const counted = renamed.filter(({ name }) => name === '0-flat.npz' || name === 'progress.json');
  expect(counted.slice(0, 2)).toEqual([
    { name: '0-flat.npz', wasSynced: true },
    { name: 'progress.json', wasSynced: true },
  ]);
});
