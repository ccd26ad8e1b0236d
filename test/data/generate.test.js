import { copyFileSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { fipdb, python, root, scratchFolder, shared } from '../support/cli.js';
import { rowsOf, writeStudy } from '../support/studies.js';

const example = (name) => join(root, 'examples', `${name}.yaml`);

function generate(file, ...flags) {
  const path = join(scratchFolder(), 'problem.npz');
  expect(fipdb(['generate', file, '-o', path, ...flags]).status).toBe(0);
  return path;
}

test.each(['down', 'up'])("the seven lines, going %s, have the gains of the yardstick's model", (direction) => {
  const text = readFileSync(example('seven-lines'), 'utf8').replace('direction: down', `direction: ${direction}`);
  const error = python(
    `
import sys, numpy as np
from workloads import binder_gain, SPACING
file = np.load(sys.argv[1])
network = np.array([0, 0, 500, 500, 3000, 3000, 3000.])
customer = network + [5000, 4000, 3500, 3000, 3000, 2500, 3000]
ends = (network, customer) if sys.argv[2] == 'down' else (customer, network)
expected = binder_gain(file['frequency_hz'] / SPACING, *ends)
print(np.max(abs(file['gain'] - expected) / np.maximum(expected, 1e-30)))`,
    [generate(writeStudy(scratchFolder(), text)), direction],
  );
  expect(Number(error)).toBeLessThan(1e-6);
});

test("a study's arrays, solved as one batch, give the rates in its rows", () => {
  const [folder, study, flags] = [
    scratchFolder(),
    example('adsl-remote-terminal'),
    ['--scenarios', '40', '--seed', '5'],
  ];
  const result = join(scratchFolder(), 'result.npz');
  expect(fipdb(['solve', generate(study, ...flags), '-o', result, '--backend', 'simd']).status).toBe(0);
  expect(fipdb(['study', study, '-o', folder, ...flags, '--algorithms', 'fipdb', '--backend', 'simd']).status).toBe(0);
  const bits = python('import sys, numpy; print(numpy.load(sys.argv[1])["bits"].ravel().tolist())', [result]);
  expect(rowsOf(folder).map((row) => row.bits)).toEqual(JSON.parse(bits));
});

test('scenarios of different shapes are refused, and an earlier file stays', () => {
  const path = generate(example('seven-lines'));
  const before = readFileSync(path);
  const run = fipdb(['generate', example('wireless-links'), '-o', path]);
  expect(run).toMatchObject({ status: 2, stderr: expect.stringMatching(/8 users.*16 users.*--scenario/) });
  expect(readFileSync(path).equals(before)).toBe(true);
});

test("720 m of 26 AWG fits a modem's measurement below 8.5 MHz, which a study's folder keeps", () => {
  const [home, folder] = [scratchFolder(), scratchFolder()];
  copyFileSync(join(shared, 'data/modem-vdsl2-17a.txt'), join(home, 'modem.txt'));
  const lines = '[{length: 720 m, measurement: modem.txt}, {length: 720 m}]';
  const file = writeStudy(home, `{profile: vdsl2-17a, cable: 26awg, algorithms: [flat], lines: ${lines}}`);
  expect(fipdb(['study', file, '-o', folder]).status).toBe(0);
  rmSync(join(home, 'modem.txt'));
  const rmsDb = python(
    `
import sys, numpy as np
file = np.load(sys.argv[1])
live = file['gain'][(file['gain'][:, 0, 0] > 0) & (file['frequency_hz'] < 8.5e6)]
print(np.sqrt(np.mean((10 * np.log10(live[:, 0, 0] / live[:, 1, 1])) ** 2)))`,
    [generate(folder)],
  );
  expect(Number(rmsDb)).toBeCloseTo(1.24, 1);
});
