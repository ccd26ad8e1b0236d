import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { python, root, scratchFolder } from '../support/cli.js';

function bench(script, args) {
  const env = { ...process.env, PYTHONDONTWRITEBYTECODE: '1' };
  return spawnSync(process.env.PYTHON ?? 'python3', [join(root, 'bench', script), ...args], { encoding: 'utf8', env });
}

const SMALL = ['--scenarios', '3', '--repeats', '1'];

test.each(['adsl', 'cell'])('the race on %s scores and times fipdb and its rivals', (workload) => {
  const { status, stdout, stderr } = bench('race.py', [workload, ...SMALL, '--json', '--backend', 'simd']);
  expect(status, stderr).toBe(0);
  const { solvers, speedup } = JSON.parse(stdout);
  const [ours, ...rivals] = solvers;
  expect(solvers.map(({ solver }) => solver)).toEqual(['fipdb', 'dsb', 'scale', 'wmmse']);
  expect(ours.share).toBeGreaterThan(0.99);
  for (const { share, seconds } of rivals) expect(seconds !== null).toBe(share >= 0.998);
  expect(speedup).toBeCloseTo(Math.min(...rivals.map(({ seconds }) => seconds ?? Infinity)) / ours.seconds, 9);
});

test('the race hands other flags to fipdb solve, and stops if that fails', () => {
  const { stdout } = bench('race.py', ['adsl', ...SMALL, '--algorithm', 'flat']);
  expect(Number(/^fipdb +([\d.]+)%/m.exec(stdout)[1])).toBeLessThan(95);
  const refused = bench('race.py', ['adsl', ...SMALL, '--algorithm', 'osb']);
  expect(refused.status).toBe(1);
  expect(refused.stderr).toMatch(/osb takes up to 4 users.*exited with 2/s);
});

test.each(['dsb', 'scale', 'wmmse'])(
  "the NumPy %s keeps pace with the yardstick's, iteration for iteration",
  (method) => {
    const [problem, result] = ['problem.npz', 'result.npz'].map((name) => join(scratchFolder(), name));
    expect(bench('workloads.py', ['vdsl', '--scenarios', '1', '-o', problem]).status).toBe(0);
    expect(bench('rivals.py', [problem, '-o', result, '--method', method, '--iterations', '8']).status).toBe(0);
    const source = `
import sys, numpy as np, model, peers
problem = model.load(sys.argv[1])
ours, theirs = np.load(sys.argv[2])["power"], peers.solve(sys.argv[3], 8, problem)
print(model.objectives(problem, ours)[0] / model.objectives(problem, theirs)[0])`;
    expect(Number(python(source, [problem, result, method]))).toBeCloseTo(1, 2);
  },
);
