import { copyFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { fipdb, python, scratchFolder, shared } from '../support/cli.js';
import { writeStudy } from '../support/studies.js';

test("720 m of 26 AWG fits a modem's measurement below 8.5 MHz, which a study's folder keeps", () => {
  const [home, folder] = [scratchFolder(), scratchFolder()];
  copyFileSync(join(shared, 'data/modem-vdsl2-17a.txt'), join(home, 'modem.txt'));
  const lines = '[{length: 720 m, measurement: modem.txt}, {length: 720 m}]';
  const file = writeStudy(home, `{profile: vdsl2-17a, cable: 26awg, algorithms: [flat], lines: ${lines}}`);
  expect(fipdb(['study', file, '-o', folder]).status).toBe(0);
  rmSync(join(home, 'modem.txt'));
  const problem = join(home, 'problem.npz');
  expect(fipdb(['generate', folder, '-o', problem]).status).toBe(0);
  const rmsDb = python(
    `
import sys, numpy as np
file = np.load(sys.argv[1])
live = file['gain'][(file['gain'][:, 0, 0] > 0) & (file['frequency_hz'] < 8.5e6)]
print(np.sqrt(np.mean((10 * np.log10(live[:, 0, 0] / live[:, 1, 1])) ** 2)))`,
    [problem],
  );
  expect(Number(rmsDb)).toBeCloseTo(1.24, 1);
});
