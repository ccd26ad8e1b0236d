import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { fipdb, python, root, scratchFolder } from '../support/cli.js';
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
  const bitsOf = (problem) => {
    const result = join(scratchFolder(), 'result.npz');
    expect(fipdb(['solve', problem, '-o', result, '--backend', 'simd']).status).toBe(0);
    return JSON.parse(python('import sys, numpy; print(numpy.load(sys.argv[1])["bits"].ravel().tolist())', [result]));
  };
  expect(fipdb(['study', study, '-o', folder, ...flags, '--algorithms', 'fipdb', '--backend', 'simd']).status).toBe(0);
  const bits = rowsOf(folder).map((row) => row.bits);
  expect(bitsOf(generate(study, ...flags, '--factored'))).toEqual(bits);
  expect(bitsOf(generate(study, ...flags))).toEqual(bits.map((own) => expect.closeTo(own, -1)));
});

test('scenarios of different shapes are refused, and an earlier file stays', () => {
  const path = generate(example('seven-lines'));
  const before = readFileSync(path);
  const run = fipdb(['generate', example('wireless-links'), '-o', path]);
  expect(run).toMatchObject({ status: 2, stderr: expect.stringMatching(/8 users.*16 users.*--scenario/) });
  expect(readFileSync(path).equals(before)).toBe(true);
});
