import { join } from 'node:path';
import { expect, test } from 'vitest';
import { openSimd } from '../../src/backends/simd/index.js';
import { recheckResult } from '../../src/input/recheck.js';
import { shapeProblem } from '../../src/model/shape.js';
import { fipdb, scratchFolder } from '../support/cli.js';
import { GAIN, mat5, npz, saved } from '../support/files.js';

test('check shows shapes, units, ranges and dead tones, and then asks for what is missing', () => {
  const path = saved(
    mat5({
      H: GAIN.with(1, [
        [0, 0.003],
        [0.004, 0.75],
      ]),
      title: 'x',
    }),
  );
  const { status, stdout, stderr } = fipdb(['check', path, '--budget', '20dBm']);
  expect(stdout).toMatch(/MAT v5[^]*H +double +\[3,2,2\] +0.001 to 0.75, 1 zero/);
  expect(stdout).toMatch(/1 scenario, 3 tones, 2 users/);
  expect(stdout).toMatch(/budget +--budget, as dBm +\[\] +0.1 W +20.0 dBm/);
  expect(stdout).toMatch(/^0 +-4.3 to -3.0 +-30.0 to -23.0 +1 +0$/m);
  expect(stderr).toMatch(/has no noise. Add --noise/);
  expect(status).toBe(2);
});

test('a batch with a bad scenario fails the check, solves with --skip-invalid, and then rechecks', () => {
  const path = saved(
    npz({
      gain: [GAIN, GAIN],
      noise: 1e-6,
      budget: [
        [1, 1],
        [1, NaN],
      ],
    }),
  );
  const refused = fipdb(['check', path, '--json']);
  expect(JSON.parse(refused.stdout).problem.invalid).toEqual([
    { scenario: 1, fault: expect.stringContaining('budget[1,1]') },
  ]);
  expect([refused.status, refused.stderr]).toEqual([2, expect.stringContaining('Add --skip-invalid')]);

  const result = join(scratchFolder(), 'result.mat');
  expect(fipdb(['solve', path, '--skip-invalid', '--backend', 'simd', '-o', result]).status).toBe(0);
  expect(fipdb(['check', path, result])).toMatchObject({ status: 0, stdout: expect.stringContaining('is feasible') });
  expect(fipdb(['check', path, result, '--gap', '3'])).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/bits\[0,0\] is/),
  });
});

// One user with a signal to noise ratio of 3 and of 6 on its two tones.
const { host } = await openSimd();

const PROBLEM = { gain: [[[3]], [[3]]], noise: 1, budget: 4, mask: 2 };
const BITS = 2 + Math.log2(7);

function recheck({ power = [1, 2], problem, mode = 'at-most', wholeBits, ...stated }) {
  const result = { power: { shape: [power.length], data: Float64Array.from(power) }, ...stated };
  return recheckResult(
    host,
    shapeProblem({ ...PROBLEM, ...problem }),
    result,
    { budgetMode: mode, wholeBits },
    new Map(),
  );
}

test('rates are recomputed from the powers', () => {
  expect(recheck({ problem: { weight: 2 } })).toMatchObject({
    bits: [expect.closeTo(BITS, 12)],
    objective: expect.closeTo(2 * BITS, 12),
    faults: [],
  });
  expect(recheck({ wholeBits: true }).bits).toEqual([4]);
  expect(recheck({ problem: { minBits: 5 }, status: ['targets-missed'] })).toMatchObject({
    targetsMissed: 1,
    faults: [],
  });
  expect(() => recheck({ power: [1, 1, 1] })).toThrow(/shape \[3\], but the problem has \[1,2,1\]/);
});

test.each([
  [{ power: [1, 2.001] }, /power\[0,1,0\] .* mask/],
  [{ power: [NaN, 1] }, /power\[0,0,0\] is NaN/],
  [{ problem: { budget: 2.999 } }, /spends 3 W/],
  [{ mode: 'exact' }, /spends 3 W/],
  [{ bits: Float64Array.of(BITS + 1e-4) }, /bits\[0,0\]/],
  [{ objective: Float64Array.of(5) }, /objective\[0\] is 5/],
  [{ problem: { minBits: 5 } }, /below its least/],
  [{ status: ['invalid'] }, /marked invalid/],
])('a recheck finds the fault in %o', (change, fault) => {
  expect(recheck(change).faults).toEqual([expect.stringMatching(fault)]);
});

test('solving an .npz file loads no other reader', () => {
  const module = (source) => `data:text/javascript,${encodeURIComponent(source)}`;
  const hook = module(`import { writeSync } from 'node:fs';
    export function load(url, context, next) { writeSync(2, url + '\\n'); return next(url, context); }`);
  const logger = module(`import { register } from 'node:module'; register(${JSON.stringify(hook)});`);
  const args = ['solve', saved(npz({ gain: GAIN, noise: 1e-6, budget: 1 })), '--backend', 'simd'];
  const { status, stderr } = fipdb(args, { env: { ...process.env, NODE_OPTIONS: `--import=${logger}` } });
  expect([status, stderr]).toEqual([0, expect.stringContaining('dist/cli.js')]);
  expect(stderr).not.toMatch(/node_modules\/|-read-|binder-/);
});
