import { expect, onTestFinished, test, vi } from 'vitest';
import { referenceHost } from '../../src/backends/reference/host.js';
import { HARDWARE } from '../../src/backends/webgpu/tuning.js';
import { runBenchmark } from '../../src/benchmark/index.js';
import { withStopwatch } from '../../src/benchmark/stopwatch.js';
import { drawCase } from '../../src/benchmark/workloads.js';
import { solve } from '../../src/index.js';
import { workOf } from '../../src/solve/auto.js';
import { runJob } from '../../src/solve/job.js';
import { prepareJob } from '../../src/solve/solver.js';
import { ENGINES, everyOperation, withChunk } from '../support/chunks.js';
import { randomProblem, sum } from '../support/problems.js';
import { departures } from '../support/twins.js';
import { intercept, openBackend, plainDevice, requestAdapter, solverOn } from '../webgpu/devices.js';
import { countTraffic, disguise, logRounds, queueOf, trafficOf } from '../webgpu/traffic.js';

/** A device that passes for a GPU, with buffers of 1 GiB if the adapter has them. */
async function standIn() {
  const limitsOf = ({ maxBufferSize, maxStorageBufferBindingSize }) => ({ maxBufferSize, maxStorageBufferBindingSize });
  return disguise(await plainDevice(limitsOf));
}

// The gains are factored, and there are two paths for each line.
test.each([
  { workload: 'adsl', scenarios: 400, tones: 224, users: 8 },
  { workload: 'vdsl', scenarios: 64, tones: 1147, users: 24 },
])('$scenarios $workload binders keep a GPU fed and full', async (shape) => {
  const [problem, device] = [await drawCase(shape), await standIn()];
  const [log, count, solver] = [logRounds(device), countTraffic(device), await solverOn(device)];
  const { waits, upload, readback } = await trafficOf(count, () => solver.solve(problem));
  expect(solver.warnings).toEqual([]);
  expect(waits).toBeLessThanOrEqual(12);
  expect(upload).toBeLessThan(6 / shape.users);
  expect(readback).toBeLessThan(1.2);
  const sizes = log.map(({ invocations }) => invocations);
  expect(sum(sizes.filter((size) => size >= 20_000)) / sum(sizes)).toBeGreaterThanOrEqual(0.7);
});

test.each(['fast', 'normal', 'thorough'])(
  'at %s effort, auto knows the work within a factor of two',
  async (effort) => {
    const job = await prepareJob(await drawCase({ workload: 'adsl', scenarios: 32, tones: 224, users: 8 }), { effort });
    const [engine, profile] = [await ENGINES.simd(), { toneVisits: 0 }];
    const backend = withStopwatch(engine.backend, profile);
    await runJob({ ...engine, backend }, job, { chunkScenarios: 32, concurrency: 1 }, { isAborted: () => false });
    const ratio = profile.toneVisits / (32 * 224) / workOf(job.problem, job.settings).passes;
    expect(Math.abs(Math.log2(ratio))).toBeLessThan(1);
  },
);

test('a device that is destroyed in mid-search is replaced, and the answer is the same bits', async () => {
  const problem = randomProblem(1, { scenarios: 3, tones: 16 });
  const devices = [];
  const { constructor: Adapter } = await requestAdapter();
  const { requestDevice } = Adapter.prototype;
  const spy = vi.spyOn(Adapter.prototype, 'requestDevice').mockImplementation(async function (wanted) {
    devices.push(await requestDevice.call(this, wanted));
    return devices.at(-1);
  });
  onTestFinished(() => spy.mockRestore());
  const solver = await solverOn();
  const expected = await solver.solve(problem);
  let submits = 0;
  intercept(
    queueOf(devices[0]),
    'submit',
    (submit, commands) => (submit(commands), ++submits === 8 && devices[0].destroy()),
  );
  expect((await solver.solve(problem)).power).toEqual(expected.power);
  expect([devices.length, solver.warnings]).toEqual([2, [expect.stringMatching(/^WebGPU failed.*smaller chunks/)]]);
});

test('a thorough search reads no more back', async () => {
  const [problem, device] = [await drawCase({ workload: 'adsl', scenarios: 8, tones: 224, users: 8 }), await standIn()];
  const [count, solver] = [countTraffic(device), await solverOn(device)];
  expect((await trafficOf(count, () => solver.solve(problem, { effort: 'thorough' }))).readback).toBeLessThan(1.2);
});

test('256 users on 2048 tones solve within the default limits', async () => {
  const device = await plainDevice();
  expect(device.limits.maxStorageBufferBindingSize).toBe(128 * 2 ** 20);
  const [tones, users] = [2048, 256];
  const few = randomProblem(1, { tones: 8, users, isSmooth: true, coupling: 1e-5 });
  const data = new Float32Array(tones * users ** 2);
  few.gain[0].forEach((tone, band) => {
    const gains = Float32Array.from(tone.flat());
    for (let k = 0; k < tones / 8; k++) data.set(gains, ((band * tones) / 8 + k) * users ** 2);
  });
  const problem = { gain: { shape: [tones, users, users], data }, noise: 1e-14, budget: 0.1, weight: few.weight };
  const options = { effort: 'fast', maxRounds: 8 };
  const solver = await solverOn(device);
  const [ours, onCpu] = [await solver.solve(problem, options), await solve(problem, { ...options, backend: 'simd' })];
  expect([solver.warnings, ours.rounds]).toEqual([[], onCpu.rounds]);
  expect(ours.objective[0] / onCpu.objective[0]).toBeCloseTo(1, 4);
});

test.each([
  ['this adapter', {}],
  ['hardware', HARDWARE],
])('every size of team is right when tuned for %s', async (_, tuning) => {
  const engine = { host: referenceHost, backend: await openBackend({ tuning }) };
  for (const [users, tones] of [
    [1, 600],
    [8, 70],
    [9, 9],
    [24, 9],
    [32, 3],
    [33, 3],
    [100, 3],
    [257, 3],
    [1030, 2],
  ]) {
    const problem = {
      ...randomProblem(users, { tones, users, coupling: 1e-4 }),
      maxBitsPerTone: users % 2 ? 8 : undefined,
    };
    const ours = await withChunk(engine, problem, {}, everyOperation);
    const defined = await withChunk(await ENGINES.reference(), problem, {}, everyOperation);
    expect(departures(ours, defined), `${users} users`).toEqual([]);
  }
});

test('loops longer than an adapter allows are refused or run whole, whatever its name', async () => {
  const problem = randomProblem(1, { tones: 2, users: 700, coupling: 1e-4 });
  const afterRound = async ({ fitted, ascend, power }, one = fitted(1)) => (
    await ascend(one, 1, { approximations: 16 }),
    { ascend: await power(one) }
  );
  const backend = await openBackend({ device: disguise(await plainDevice()) });
  const ours = await withChunk({ host: referenceHost, backend }, problem, {}, afterRound).catch((error) => error);
  if (/llvmpipe/.test((await openBackend()).device)) expect(ours.message).toMatch(/cuts loops short/);
  else expect(departures(ours, await withChunk(await ENGINES.reference(), problem, {}, afterRound))).toEqual([]);
});

test('the benchmark names the adapter, and every backend reaches the same objective', async () => {
  const { backends, rows } = await runBenchmark({ quick: true });
  const { device, isSoftware } = await openBackend();
  expect(backends).toMatchObject([
    { backend: 'webgpu', device, isSoftware },
    { backend: 'simd' },
    { backend: 'reference' },
  ]);
  for (const row of rows.filter(({ backend }) => backend === 'webgpu')) {
    expect(Math.min(row.kernelSeconds, row.transferSeconds, row.bandwidthShare)).toBeGreaterThan(0);
    const alike = rows.filter(({ series, workload }) => series === row.series && workload === row.workload);
    for (const { objective } of alike) expect(objective / row.objective).toBeCloseTo(1, 3);
  }
});
