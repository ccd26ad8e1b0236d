// Threads that read, scale and score for a device that the calling thread owns.
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from 'vitest';
import { referenceHost as host } from '../../src/backends/reference/host.js';
import { isNative } from '../../src/backends/simd/kernels.js';
import { Machine } from '../../src/backends/simd/machine.js';
import { copyMapped } from '../../src/backends/webgpu/mapped.js';
import { borrowDevice } from '../../src/backends/webgpu/remote.js';
import { drawCase } from '../../src/benchmark/workloads.js';
import { everyOperation, withChunk } from '../support/chunks.js';
import { brokenPromises, factoredProblem, pick } from '../support/problems.js';
import { intercept, openBackend, requestDevice, solverOn } from './devices.js';
import { onMap } from './traffic.js';

// Even a small job gets the threads.
vi.mock('../../src/runtime/strategy.js', () => ({
  chooseStrategy: (_, { cores }) => ({ name: 'device', threads: cores }),
}));

let device;
beforeAll(async () => {
  vi.stubEnv('FIPDB_CORES', '3');
  device = await requestDevice();
});
afterAll(() => device.destroy());

const { factored, dense } = factoredProblem(1, { scenarios: 7, tones: 21, coupling: 1e-3 });
const FAST = { effort: 'fast' };

test('each operation gives the same bits on a borrowed device', async () => {
  const backend = await openBackend({ device });
  const lender = backend.lend(7, 3, new AbortController().signal);
  const send = async (orders, transfer) => structuredClone(await lender.serve(structuredClone(orders, { transfer })));
  const on = (own) => withChunk({ host, backend: own }, factored, { coarseTones: 7 }, everyOperation);
  expect(await on(borrowDevice(lender.loan, send))).toEqual(await on(backend));
});

test.each([
  ['a batch', factored, FAST],
  ['one scenario, which a team shares', pick(factored, [2]), FAST],
  ['a goal', factored, { ...FAST, goal: 'max-min', wholeBits: true }],
])('the owner makes no pass over %s, and the bits are those of one thread', async (_, problem, options) => {
  const alone = await (await solverOn(device, { threads: 1 })).solve(problem, options);
  const passes = vi.spyOn(Machine.prototype, 'run');
  onTestFinished(() => passes.mockRestore());
  const fed = await (await solverOn(device, { threads: 3 })).solve(problem, options);
  expect([fed.power, fed.rounds, passes.mock.calls]).toEqual([alone.power, alone.rounds, []]);
});

describe('large arrays', () => {
  const large = drawCase({ workload: 'cell', scenarios: 300, tones: 64, users: 16 });
  const START = { ...FAST, maxRounds: 0 };
  /** The bytes that this thread copies by itself. */
  const countCopies = () => {
    const { fill } = Buffer.prototype;
    let bytes = 0;
    const spy = vi.spyOn(Buffer.prototype, 'fill').mockImplementation(function (...args) {
      bytes += this.length;
      return fill.apply(this, args);
    });
    onTestFinished(() => spy.mockRestore());
    return () => bytes;
  };

  test.runIf(isNative())('are copied by other threads, to the same bits', async () => {
    const [problem, copied] = [await large, countCopies()];
    const alone = await (await solverOn(device, { threads: 1 })).solve(problem, START);
    const byOne = copied();
    const fed = await (await solverOn(device, { threads: 3 })).solve(problem, START);
    expect(Buffer.from(fed.power.buffer).equals(Buffer.from(alone.power.buffer))).toBe(true);
    expect(byOne).toBeGreaterThan(problem.gain.data.byteLength);
    expect(copied() - byOne).toBeLessThan(byOne / 5);
  });

  test('keep a device from being destroyed under those threads', async () => {
    const destroy = vi.fn();
    const [own, from, into] = [{ destroy }, new Uint8Array(2 ** 22).fill(7), new Uint8Array(2 ** 22)];
    const copying = copyMapped(own, [from], into, 2);
    own.destroy();
    expect(destroy).toHaveBeenCalledTimes(isNative() ? 0 : 1);
    await copying;
    expect([destroy.mock.calls.length, own.destroy, into.every((byte) => byte === 7)]).toEqual([1, destroy, true]);
  });
});

test('improvements, faults and an abort pass between the threads', async () => {
  const [solver, stop, heard] = [await solverOn(device, { threads: 3 }), new AbortController(), new Set()];
  const onImprovement = ({ scenario, rounds }) => (heard.add(scenario), rounds > 0 && stop.abort());
  const result = await solver.solve(factored, { effort: 'thorough', signal: stop.signal, onImprovement });
  expect([heard.size, new Set(result.status), brokenPromises(dense, result)]).toEqual([7, new Set(['aborted']), []]);
  const bad = structuredClone(factored);
  bad.pathGain[5][2][1] = -1;
  await expect(solver.solve(bad)).rejects.toThrow(/pathGain\[5,2,1\]/);
});

test('after a failed allocation the rest is solved in less memory, to the same bits', async () => {
  const expected = await (await solverOn(device, { threads: 1 })).solve(factored, FAST);
  let untilFailure = 9;
  intercept(device, 'createBuffer', (create, wanted) => create(untilFailure-- ? wanted : { ...wanted, size: 2 ** 40 }));
  const solver = await solverOn(device, { threads: 3 });
  expect((await solver.solve(factored, FAST)).power).toEqual(expected.power);
  expect(solver.warnings).toEqual([expect.stringMatching(/^WebGPU failed.*smaller chunks/)]);
});

test('a device that never answers ends at the start', async () => {
  onMap(device, (mapped) => mapped.catch(() => {}).then(() => new Promise(() => {})));
  const result = await (await solverOn(device, { threads: 3 })).solve(factored, { deadlineMs: 200 });
  expect([new Set(result.status), brokenPromises(dense, result)]).toEqual([new Set(['deadline']), []]);
});
