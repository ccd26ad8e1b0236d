import { threadId } from 'node:worker_threads';
import { setImmediate as turn } from 'node:timers/promises';
import { expect, onTestFinished, test, vi } from 'vitest';
import { BackendError, InputError } from '../../src/model/errors.js';
import { Pool } from '../../src/runtime/pool.js';
import { solveTask } from '../../src/solve/task.js';
import { prepareJob } from '../../src/solve/solver.js';
import { randomProblem } from '../support/problems.js';

vi.stubEnv('FIPDB_CORES', '2');

const threads = vi.hoisted(() => ({ started: [], change: (thread) => thread }));
vi.mock('#threads', async (actual) => {
  const real = await actual();
  const startThread = () => threads.started[threads.started.push(threads.change(real.startThread())) - 1];
  return {
    ...real,
    startThread,
    get CALLER_WORKS() {
      return !threads.isPage;
    },
  };
});

function openPool(change = (thread) => thread, isPage = false) {
  Object.assign(threads, { started: [], change, isPage });
  const warnings = [];
  const pool = new Pool({ threads: 64, onWarning: (line) => warnings.push(line) });
  onTestFinished(() => pool.dispose());
  return { pool, warnings };
}

/** Takes up the calling thread until the test ends, so that jobs can only go to the worker. */
function occupyCaller(pool) {
  void pool.run({ name: 'wait', run: () => new Promise((resolve) => onTestFinished(resolve)) });
}

async function solveOn(pool, problem, options) {
  const job = await prepareJob(problem, {});
  const input = { job, backend: 'simd', handling: { chunkScenarios: 1, concurrency: 1 }, isWatched: true };
  return (await pool.run(solveTask, input, options)).solution;
}

test('no job waits for a worker that is still loading', async () => {
  const { pool } = openPool((thread) => ({ ...thread, listen() {} }));
  expect([pool.start(64), threads.started.length]).toEqual([2, 1]);
  const where = { name: 'where', run: () => turn(threadId) };
  expect(await Promise.all(Array.from({ length: 20 }, () => pool.run(where)))).toEqual(Array(20).fill(threadId));
});

test("a worker gives the calling thread's bits, messages and errors, and hears an abort", async () => {
  const { pool } = openPool();
  const problem = randomProblem(1, { scenarios: 3, tones: 16 });
  const run = async () => {
    const messages = [];
    return {
      solution: await solveOn(pool, problem, { onMessage: (message) => void messages.push(message) }),
      messages,
    };
  };
  const here = await run();
  pool.start(2);
  occupyCaller(pool);
  expect(await run()).toEqual(here);
  await expect(solveOn(pool, { ...problem, noise: NaN })).rejects.toThrow(InputError);
  expect((await solveOn(pool, problem, { signal: AbortSignal.abort() })).status).toEqual(Array(3).fill('aborted'));
});

test('a worker that dies fails its job, and the pool goes on without it', async () => {
  const { pool, warnings } = openPool();
  pool.start(2);
  let free;
  void pool.run({ name: 'wait', run: () => new Promise((resolve) => (free = resolve)) });
  const long = randomProblem(2, { scenarios: 200, tones: 32, users: 6 });
  await expect(solveOn(pool, long, { onMessage: () => threads.started[0].stop() })).rejects.toThrow(BackendError);
  free();
  expect([pool.start(2), warnings]).toEqual([1, [expect.stringMatching(/thread is not available/)]]);
  expect((await solveOn(pool, randomProblem(3, { tones: 4 }))).status).toEqual(['converged']);
});

test("a page's own thread takes a job only once every worker has failed to load", async () => {
  const refusals = [];
  const blocked = (thread) => ({ ...thread, listen() {}, failed: new Promise((resolve) => refusals.push(resolve)) });
  const { pool } = openPool(blocked, true);
  expect(pool.start(2)).toBe(2);
  const run = vi.fn(async () => 'done');
  const job = pool.run({ name: 'here', run });
  for (const refuse of refusals) {
    for (let i = 0; i < 5; i++) await turn();
    expect(run).not.toHaveBeenCalled();
    refuse('workers are forbidden.');
  }
  expect(await job).toBe('done');
});

test('a long job goes to a worker that is still loading, and comes back if that fails to load', async () => {
  let refuse;
  const posted = [];
  const post = (message) => posted.push(message.m);
  const { pool } = openPool((thread) => ({ ...thread, post, failed: new Promise((resolve) => (refuse = resolve)) }));
  pool.start(2);
  const where = { name: 'where', run: () => turn(threadId) };
  const jobs = [0, 1].map(() => pool.run(where, undefined, { isLong: true }));
  await jobs[0];
  expect(posted).toEqual(['ping', 'run']);
  refuse('workers are forbidden.');
  expect(await jobs[1]).toBe(threadId);
});
