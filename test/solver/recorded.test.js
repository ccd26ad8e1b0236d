// A replay must give what running the plain solve gives, which a watcher forces.
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync, truncateSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setImmediate as turn } from 'node:timers/promises';
import { Worker } from 'node:worker_threads';
import { afterAll, afterEach, describe, expect, test, vi } from 'vitest';
import { availableWidths } from '../../src/backends/simd/kernels.js';
import { createSolver, solve } from '../../src/index.js';
import { openProblem, writeProblem } from '../../src/node.js';
import { Replayer } from '../../src/solve/recorded.js';
import { prepareJob } from '../../src/solve/solver.js';
import {
  brokenPromises,
  factoredProblem,
  flatSpectra,
  list,
  objectiveOf,
  pick,
  randomProblem,
} from '../support/problems.js';

const replays = vi.spyOn(Replayer.prototype, 'solve');
const folder = mkdtempSync(join(tmpdir(), 'fipdb-recorded-'));
afterEach(() => (replays.mockClear(), vi.unstubAllEnvs()));
afterAll(() => rmSync(folder, { recursive: true }));

const FAST = { backend: 'simd', effort: 'fast', threads: 1 };
const numbersOf = ({ power, bits, objective, goalValue, rounds, status }) => [
  [power, bits, objective, goalValue, rounds].map((values) => Buffer.from(values.buffer).toString('base64')),
  status,
];

async function expectReplayed(problem, options) {
  const replayed = await solve(problem, { ...FAST, ...options });
  expect(replays.mock.settledResults.length).toBeGreaterThan(0);
  expect(replays.mock.settledResults.filter(({ value }) => value.done < value.solution.scenarios)).toEqual([]);
  replays.mockClear();
  const direct = await solve(problem, { ...FAST, ...options, onImprovement() {} });
  expect(replays).not.toHaveBeenCalled();
  expect(numbersOf(replayed)).toEqual(numbersOf(direct));
  return replayed;
}

/** Smooth and fading scenarios in runs of changing length, so that chunks have either kind or both. */
function mixed(scenarios, shape) {
  const [smooth, rough] = [true, false].map((isSmooth) => randomProblem(3, { scenarios, isSmooth, ...shape }));
  return { ...smooth, gain: list(scenarios, (b) => (Math.floor(Math.sqrt(b)) % 2 ? rough : smooth).gain[b]) };
}

const single = (values, shape) => ({ shape, data: Float32Array.from(values.flat(3)) });
const both = mixed(37, { tones: 70, users: 11 });
const { factored } = factoredProblem(5, { scenarios: 37, tones: 70, users: 11, isSmooth: true });

describe.each(availableWidths())('on %s', (width) => {
  test.each([
    ['both kinds of scenario', both, {}],
    ['the default effort', both, { effort: 'normal' }],
    ['a limit on rounds', both, { effort: 'thorough', maxRounds: 9 }],
    ['a cap on bits', { ...both, maxBitsPerTone: 6 }, {}],
    ['factored gains', factored, {}],
    ['shared paths, and self-interference', { ...factored, pathGain: factored.pathGain[0], selfGain: 1e-9 }, {}],
    ['one tone', randomProblem(4, { scenarios: 300, tones: 1, users: 13, coupling: 0.3 }), {}],
    ['shared arrays', { ...both, noise: both.noise[0], mask: 0.004, budget: both.budget[0], weight: 1 }, {}],
    [
      'float32 and repeated axes',
      {
        gain: single(both.gain, [37, 70, 11, 11]),
        noise: single(
          both.noise.map(([row]) => row),
          [37, 1, 11],
        ),
        budget: both.budget.map(([watts]) => [watts]),
        weight: single(both.weight, [37, 11]),
      },
      {},
    ],
  ])('a replay gives the same bits with %s', async (_, problem, options) => {
    vi.stubEnv('FIPDB_SIMD', width);
    await expectReplayed(problem, options);
  });

  test.each([Infinity, 7])('flat spectra stay where they do better, under a cap of %d bits', async (maxBitsPerTone) => {
    vi.stubEnv('FIPDB_SIMD', width);
    // Where only masks bind and crosstalk is faint, flat is the optimum, which float32 can only come near.
    const faint = randomProblem(5, { scenarios: 37, tones: 70, users: 11, coupling: 1e-12 });
    const mask = faint.mask.map((rows, b) => (b % 3 ? rows.map((row) => row.map((_, n) => 1e-7 * (1 + n / 7))) : rows));
    const problem = { ...faint, mask };
    const { objective } = await expectReplayed({ ...problem, maxBitsPerTone });
    if (maxBitsPerTone < Infinity) return;
    for (const [b, value] of objective.entries())
      expect(value / objectiveOf(problem, flatSpectra(problem, b), b)).toBeGreaterThan(1 - 1e-13);
  });
});

test('threads give the same bits, and keep every promise', async () => {
  vi.stubEnv('FIPDB_CORES', '3');
  const result = await expectReplayed(both, { threads: 3, effort: 'normal' });
  expect(result.device).toMatch(/^CPU, 3 threads/);
  expect(brokenPromises(both, result)).toEqual([]);
});

test.each([
  ['gain', [29, 3, 2, 1], NaN],
  ['noise', [29, 69, 10], 0],
  ['mask', [29, 0, 0], -1],
  ['budget', [29, 4], Infinity],
  ['weight', [29, 10], -1],
])('a bad %s is named, and the other scenarios are as without it', async (name, place, value) => {
  const problem = { ...both, [name]: structuredClone(both[name]) };
  place.slice(0, -1).reduce((part, i) => part[i], problem[name])[place.at(-1)] = value;
  await expect(solve(problem, FAST)).rejects.toThrow(`${name}[${place}]`);
  const [skipped, sound] = [await solve(problem, { ...FAST, skipInvalid: true }), await solve(both, FAST)];
  expect(skipped.status).toEqual(sound.status.with(29, 'invalid'));
  expect(skipped.objective).toEqual(sound.objective.with(29, 0));
});

test.each(availableWidths())(
  'on %s an abort ends a job between chunks, and keeps those that are done',
  async (width) => {
    vi.stubEnv('FIPDB_SIMD', width);
    const scenarios = 2000;
    const problem = randomProblem(6, { scenarios, tones: 1, users: 20, coupling: 0.3 });
    const job = await prepareJob(problem, { effort: 'thorough' });
    const [controller, replayer] = [new AbortController(), await Replayer.open()];
    const solving = replayer.solve(job, controller.signal, width === 'wasm' ? undefined : 1);
    await turn();
    controller.abort();
    replayer.stop();
    const { solution, done } = await solving;
    expect(done).toBeLessThan(scenarios);
    expect(solution.status).toEqual(list(scenarios, (b) => (b < done ? 'converged' : 'invalid')));
  },
);

test('after an abort the rest are feasible, and say so', async () => {
  const controller = new AbortController();
  const options = { ...FAST, effort: 'thorough', signal: controller.signal, onProgress: () => controller.abort() };
  const result = await solve(both, options);
  expect([result.status[0], result.status.at(-1)]).toEqual(['converged', 'aborted']);
  expect(brokenPromises(both, result)).toEqual([]);
});

test('a worker of the caller’s may be terminated while the addon’s threads work for it', async () => {
  const code = `
    const { parentPort, workerData } = require('node:worker_threads');
    import(workerData.url).then(({ solve }) =>
      solve(workerData.problem, { effort: 'thorough', onProgress: () => parentPort.postMessage('busy') }));`;
  const workerData = { url: new URL('../../dist/index.js', import.meta.url).href, problem: both };
  const worker = new Worker(code, { eval: true, workerData });
  await once(worker, 'message');
  expect(await worker.terminate()).toBe(1);
});

describe('arrays that stay in their file', () => {
  const path = join(folder, 'problem.npz');
  const problem = pick(
    both,
    list(301, (b) => b % 37),
  );
  async function withOpened(change, use) {
    await writeProblem(path, problem);
    const opened = await openProblem(path);
    expect(opened.problem.gain).toHaveProperty('checksum');
    change(opened.problem.gain);
    return use(opened.problem).finally(() => opened.close());
  }

  test('give what they give in memory', async () => {
    const fromFile = await withOpened(() => {}, expectReplayed);
    expect(numbersOf(fromFile)).toEqual(numbersOf(await solve(problem, FAST)));
  });

  test('fail their checksum if a bit has changed', async () => {
    const flip = ({ checksum }) => {
      const bytes = readFileSync(path);
      bytes[checksum.to - 8] ^= 1;
      writeFileSync(path, bytes);
    };
    await expect(withOpened(flip, (own) => solve(own, FAST))).rejects.toThrow(/fails its checksum/);
  });

  test('are missed if the file is cut short', async () => {
    const cut = ({ checksum }) => truncateSync(path, checksum.to - 8);
    await expect(withOpened(cut, (own) => solve(own, FAST))).rejects.toThrow(/ends before its arrays do/);
  });
});

describe('under a deadline', () => {
  const problem = mixed(37, { tones: 70, users: 11 });

  test('a batch is replayed if there is time to spare', async () => {
    const { status } = await solve(problem, { ...FAST, deadlineMs: 1e9 });
    expect(replays).toHaveBeenCalled();
    expect(status).not.toContain('deadline');
  });

  test('it is not, if a replay could overrun', async () => {
    await solve(problem, { ...FAST, deadlineMs: 100 });
    expect(replays).not.toHaveBeenCalled();
  });

  test.each(availableWidths())(
    'a batch on %s that falls behind leaves the replay, and ends in haste',
    async (width) => {
      vi.stubEnv('FIPDB_SIMD', width);
      const clock = performance.now.bind(performance);
      const late = vi.spyOn(performance, 'now').mockImplementation(() => clock() + (replays.mock.calls.length && 1e9));
      const many = mixed(600, { tones: 70, users: 11 });
      const result = await solve(many, { ...FAST, effort: 'normal', deadlineMs: 1e8 }).finally(() =>
        late.mockRestore(),
      );
      expect([result.status[0], result.status.at(-1)]).toEqual(['converged', 'deadline']);
      expect(brokenPromises(many, result)).toEqual([]);
    },
  );
});

test('a loop of small calls is replayed from its second on, with the answers of single calls', async () => {
  const solver = await createSolver({ backend: 'simd' });
  for (const [call, seed] of [1, 1, 1, 2].entries()) {
    const problem = { ...randomProblem(call, { scenarios: 1, tones: 1, users: 10 }), noise: 10 ** -call };
    const looped = await solver.solve(problem, { seed });
    expect(numbersOf(looped)).toEqual(numbersOf(await solve(problem, { backend: 'simd', seed })));
    expect(replays).toHaveBeenCalledTimes(call);
  }
  await expect(solver.solve({ gain: Array(10).fill(Array(10).fill(-1)), noise: 1, budget: 1 })).rejects.toThrow(
    'gain[',
  );
  await solver.dispose();
});
