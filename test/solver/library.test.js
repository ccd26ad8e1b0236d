import { afterAll, beforeAll, expect, onTestFinished, test, vi } from 'vitest';
import { Machine } from '../../src/backends/simd/machine.js';
import { createSolver, solve } from '../../src/index.js';
import { brokenPromises, flatSpectra, objectiveOf, pick, randomProblem, spectraOf, sum } from '../support/problems.js';

const many = randomProblem(1, { scenarios: 60, tones: 48, users: 6 });
let solver;
vi.stubEnv('FIPDB_CORES', '3');
beforeAll(async () => (solver = await createSolver({ backend: 'simd', threads: 3 })));
afterAll(() => solver.dispose());

test('arrays broadcast as in NumPy', async () => {
  const gain = [
    [1, 0],
    [0, 3],
  ];
  const result = await solver.solve({ gain, noise: 1, budget: [1, 5] });
  expect(result).toMatchObject({ scenarios: 1, tones: 1, users: 2, status: ['converged'], backend: 'simd' });
  expect(result.objective[0]).toBeCloseTo(1 + 4, 6);
});

test('a batch gives the same bits at any thread count', async () => {
  const alone = await solve(many, { backend: 'simd', threads: 1, effort: 'thorough', maxRounds: 40 });
  expect(brokenPromises(many, alone)).toEqual([]);
  for (let repeat = 0; repeat < 2; repeat++) {
    const shared = await solver.solve(many, { effort: 'thorough', maxRounds: 40 });
    expect([alone.device, shared.device]).toEqual([
      expect.stringMatching(/^CPU, 1 thread/),
      expect.stringMatching(/^CPU, 3 threads/),
    ]);
    expect(Buffer.from(shared.power.buffer).equals(Buffer.from(alone.power.buffer))).toBe(true);
  }
});

test.each([
  [{}, { effort: 'thorough', maxRounds: 40 }],
  [{ minBits: 100 }, { goal: 'max-margin' }],
])('one large scenario gives the same bits when threads share it, with %j', async (more, options) => {
  const large = { ...randomProblem(2, { tones: 301, users: 41, isSmooth: true, coupling: 1e-3 }), ...more };
  const alone = await solve(large, { backend: 'simd', threads: 1, ...options });
  const shared = await solver.solve(large, options);
  expect(shared.device).toMatch(/^CPU, 3 threads/);
  expect(Buffer.from(shared.power.buffer).equals(Buffer.from(alone.power.buffer))).toBe(true);
  expect(brokenPromises(large, shared)).toEqual([]);
});

test.each([
  ['simd', {}],
  ['simd', { budgetMode: 'exact' }],
  ['simd', { goal: 'max-min' }],
  ['simd', { wholeBits: true }],
  ['reference', {}],
])('a fixed user in one scenario changes no bit of the others, on %s with %j', async (backend, settings) => {
  const options = { backend, threads: 1, effort: 'fast', ...settings };
  for (const tones of [1, 5, 40]) {
    const problem = randomProblem(tones, { scenarios: 3, tones, isSmooth: true });
    problem.fixed = [0, 1, 0].map((isFixed) => [isFixed, 0, 0]);
    problem.budget[1][0] = sum(problem.mask[1].map(([limit]) => limit));
    const batch = await solve(problem, options);
    for (const b of [0, 1, 2]) {
      const { fixed, ...free } = pick(problem, [b]);
      const alone = await solve(b === 1 ? { ...free, fixed } : free, options);
      expect(spectraOf(problem, batch.power, b), `${tones} tones, scenario ${b}`).toEqual(
        spectraOf(problem, alone.power),
      );
    }
  }
});

test('stream hands over every scenario once and in order, with progress', async () => {
  const objectives = [];
  const progress = [];
  const sink = async ({ objective }, first) => {
    expect(first).toBe(objectives.length);
    objectives.push(...objective);
  };
  await solver.stream(many, sink, { onProgress: (step) => progress.push(step) });
  expect(objectives).toEqual(Array.from((await solver.solve(many)).objective));
  expect(progress.length).toBeGreaterThan(1);
  expect(progress.at(-1)).toEqual({ done: 60, total: 60 });
});

test('an abort in mid-batch leaves every scenario feasible and no worse than flat', async () => {
  const controller = new AbortController();
  const onImprovement = ({ scenario }) => scenario >= 5 && controller.abort();
  const result = await solver.solve(many, { signal: controller.signal, onImprovement });
  expect(result.status.at(-1)).toBe('aborted');
  expect(brokenPromises(many, result)).toEqual([]);
  result.objective.forEach((value, b) =>
    expect(value / objectiveOf(many, flatSpectra(many, b), b)).toBeGreaterThan(1 - 1e-12),
  );
});

test('the solver goes on after a call has failed', async () => {
  const spoilt = structuredClone(many);
  for (const b of [31, 50]) spoilt.noise[b][0][0] = NaN;
  await expect(solver.solve(spoilt)).rejects.toThrow('noise[31,0,0]');
  await expect(solver.stream(many, () => Promise.reject(new Error('disk full')))).rejects.toThrow('disk full');
  expect(new Set((await solver.solve(many)).status)).toEqual(new Set(['converged']));
});

test.each([1, 3])('a callback that throws rejects the call with its own error, on %i threads', async (threads) => {
  const own = await createSolver({ backend: 'simd', threads });
  onTestFinished(() => own.dispose());
  const error = new RangeError('from the callback');
  const fail = () => {
    throw error;
  };
  const options = { effort: 'thorough', maxRounds: 10 };
  for (const at of [0, 15, 30, 45]) {
    const onImprovement = ({ scenario }) => scenario === at && fail();
    await expect(own.solve(many, { ...options, onImprovement })).rejects.toBe(error);
  }
  await expect(own.solve(many, { ...options, onImprovement: async () => fail() })).rejects.toBe(error);
  const onProgress = ({ done, total }) => done === total && fail();
  await expect(own.solve(many, { ...options, onProgress })).rejects.toBe(error);
  expect(brokenPromises(many, await own.solve(many))).toEqual([]);
});

test('no more threads work than there are cores', async () => {
  const { device } = await solve(many, { backend: 'simd', threads: 64, effort: 'thorough', maxRounds: 1 });
  expect(device).toMatch(/^CPU, 3 threads/);
});

test('calls that overlap take turns', async () => {
  const problems = [3, 4, 5].map((seed) => randomProblem(seed, { tones: 5 * seed }));
  const results = await Promise.all(problems.map((problem) => solver.solve(problem)));
  expect(results.flatMap((result, i) => brokenPromises(problems[i], result))).toEqual([]);
});

test('improvements rise from the flat spectrum, and watching them changes nothing', async () => {
  const problem = randomProblem(6, { tones: 64, isSmooth: true });
  const seen = [];
  const watched = await solver.solve(problem, { onImprovement: (improvement) => seen.push(improvement) });
  expect(watched.power).toEqual((await solver.solve(problem)).power);
  const values = seen.map(({ power }) => objectiveOf(problem, spectraOf(problem, power)));
  expect(values[0]).toBeCloseTo(objectiveOf(problem, flatSpectra(problem)), 8);
  expect(values).toEqual(values.toSorted((a, b) => a - b));
  expect(values.at(-1) / watched.objective[0]).toBeCloseTo(1, 5);
});

test("the caller's arrays are left as they were", async () => {
  const start = { shape: [2, 2], data: Float64Array.of(9, 9, 9, 9) };
  const gain = { shape: [2, 2, 2], data: Float32Array.of(1, 0.5, 0.25, 1, 2, 0.5, 0.25, 2) };
  const before = structuredClone([start, gain]);
  await solver.solve({ gain, noise: 0.01, budget: 1 }, { start });
  expect([start, gain]).toEqual(before);
});

test('a disposed solver says so', async () => {
  const gone = await createSolver({ backend: 'simd' });
  await gone.dispose();
  await expect(gone.solve(many)).rejects.toThrow('disposed');
});

test('a narrow interferer misleads the coarse level on no tone', async () => {
  // Weak coupling leaves one optimum, so that nothing but the interferer can lower the rate.
  const problem = randomProblem(7, { tones: 64, users: 6, isSmooth: true, coupling: 1e-4 });
  const brief = { effort: 'fast', maxRounds: 40, tolerance: 1 };
  const undisturbed = spectraOf(problem, (await solver.solve(problem, brief)).power);
  for (let k = 0; k < 64; k++) {
    const disturbed = { ...problem, noise: [problem.noise[0].with(k, Array(6).fill(1))] };
    const { objective } = await solver.solve(disturbed, brief);
    expect(objective[0] / objectiveOf(disturbed, undisturbed), `tone ${k}`).toBeGreaterThan(0.999);
  }
});

test('a loop of solves uses the same memory again, and solvers that are open have their own', async () => {
  const created = vi.spyOn(Machine, 'create');
  onTestFinished(() => created.mockRestore());
  const machines = () => new Set(created.mock.settledResults.map(({ value }) => value)).size;
  const run = async (b) => (await solve(pick(many, [b]), { backend: 'simd', threads: 1 })).power;
  const inTurn = [await run(0), await run(1), await run(2)];
  expect(machines()).toBe(1);
  for (const [b, power] of inTurn.entries()) {
    const own = await createSolver({ backend: 'simd', threads: 1 });
    onTestFinished(() => own.dispose());
    expect((await own.solve(pick(many, [b]))).power).toEqual(power);
  }
  expect(machines()).toBe(3);
});
