// A stand-in for the GPU, which computes as the reference backend does and fails on cue.
import { beforeEach, expect, test, vi } from 'vitest';
import { referenceBackend } from '../../src/backends/reference/index.js';
import { OutOfMemory, TooLarge } from '../../src/backends/device.js';
import { BackendError, createSolver, solve } from '../../src/index.js';
import { brokenPromises, randomProblem } from '../support/problems.js';

const gpu = vi.hoisted(() => ({}));
vi.mock('#adapters', () => ({ whyNoGpu: () => gpu.absence }));
vi.mock('../../src/solve/auto.js', async (actual) => ({
  ...(await actual()),
  estimateSeconds: (_, { bytesPerSecond = 1e11 }) => ({ cpu: gpu.cpuSeconds, device: 1e11 / bytesPerSecond }),
}));
vi.mock('../../src/backends/webgpu/index.js', () => ({ openWebGpu: (options) => gpu.open(options) }));

const problem = randomProblem(1, { scenarios: 12, tones: 4 });

beforeEach(() => {
  Object.assign(gpu, { absence: undefined, cpuSeconds: 10, bytesPerSecond: 1e11, loads: [], fails: () => false });
  gpu.error = new BackendError('The device was lost.');
  gpu.open = async ({ gpuMemory = 2 ** 30 }) => ({
    name: 'webgpu',
    device: 'stand-in',
    chunkScenarios: () => 4,
    capacity: () => gpuMemory / 2 ** 27,
    measureBandwidth: async () => gpu.bytesPerSecond,
    async load(host, batch, ...rest) {
      if (gpu.fails(gpu.loads.push(batch.scenarios), batch)) throw gpu.error;
      return referenceBackend.load(host, batch, ...rest);
    },
    dispose() {},
  });
});

async function run(backend) {
  const warnings = [];
  const result = await solve(problem, { backend, effort: 'fast', onWarning: (line) => warnings.push(line) });
  expect(brokenPromises(problem, result)).toEqual([]);
  expect(new Set(result.status)).toEqual(new Set(['converged']));
  return { ...result, warnings };
}

test('auto takes a GPU only for a job that gains from it', async () => {
  expect(await run('auto')).toMatchObject({ backend: 'webgpu', device: 'stand-in', warnings: [] });
  gpu.bytesPerSecond = 1e9;
  expect(await run('auto')).toMatchObject({ backend: 'simd', warnings: [] });
  Object.assign(gpu, { bytesPerSecond: 1e11, cpuSeconds: 1.2 });
  expect(await run('auto')).toMatchObject({ backend: 'simd', warnings: [] });
});

test('a solver opens the GPU once that would have paid, and then takes it for smaller gains', async () => {
  const solver = await createSolver();
  const backends = [];
  for (gpu.cpuSeconds of [1.2, 1.2, 1.2, 1.01, 0.9])
    backends.push((await solver.solve(problem, { effort: 'fast' })).backend);
  expect(backends).toEqual(['simd', 'simd', 'webgpu', 'webgpu', 'simd']);
});

test('auto says nothing on a machine that has no GPU', async () => {
  gpu.absence = 'this machine has no GPU';
  expect(await run('auto')).toMatchObject({ backend: 'simd', warnings: [] });
});

test('auto says nothing of a GPU that it cannot use, if the job is too small for one', async () => {
  Object.assign(gpu, { absence: 'Dawn is not installed', cpuSeconds: 1.2 });
  expect(await run('auto')).toMatchObject({ backend: 'simd', warnings: [] });
});

test('without Dawn or an adapter, auto says in one line that it uses the CPU, and webgpu fails', async () => {
  gpu.open = () => Promise.reject(new BackendError('No adapter was found.'));
  expect(await run('auto')).toMatchObject({ backend: 'simd', warnings: ['Solving on the CPU: No adapter was found.'] });
  gpu.absence = 'Dawn is not installed';
  expect(await run('auto')).toMatchObject({
    backend: 'simd',
    warnings: ['Solving on the CPU: Dawn is not installed.'],
  });
  await expect(run('webgpu')).rejects.toThrow('No adapter');
});

test('after a lost device the finished scenarios are kept, and the rest go in smaller chunks', async () => {
  const undisturbed = await run('webgpu');
  const isLastChunk = ({ scenarios, first }) => scenarios === 4 && first === 8;
  Object.assign(gpu, { loads: [], fails: (_, chunk) => isLastChunk(chunk) });
  const result = await run('webgpu');
  expect(gpu.loads).toEqual([4, 4, 4, 2, 2]);
  expect(result.warnings).toEqual([expect.stringMatching(/device was lost.* 8 finished scenarios/)]);
  expect(result.power).toEqual(undisturbed.power);
});

test('chunks shrink until they can be allocated', async () => {
  gpu.fails = (_, { scenarios }) => scenarios > 1;
  expect((await run('webgpu')).backend).toBe('webgpu');
  expect(gpu.loads.slice(-12)).toEqual(Array(12).fill(1));
});

test('a solver that has run out of memory takes less in later calls', async () => {
  Object.assign(gpu, { error: new OutOfMemory('It is full.', 2 ** 29), fails: (_, { scenarios }) => scenarios > 1 });
  const warnings = [];
  const solver = await createSolver({ backend: 'webgpu', onWarning: (line) => warnings.push(line) });
  await solver.solve(problem, { effort: 'fast' });
  gpu.loads = [];
  await solver.solve(problem, { effort: 'fast' });
  expect([gpu.loads, warnings.length]).toEqual([Array(12).fill(1), 1]);
});

test('chunks that are too large for a binding shrink in silence, and a scenario that is goes to the CPU', async () => {
  Object.assign(gpu, { error: new TooLarge('they', 3), fails: (_, { scenarios }) => scenarios > 3 });
  expect(await run('webgpu')).toMatchObject({ backend: 'webgpu', warnings: [] });
  Object.assign(gpu, { error: new TooLarge('they', 0), fails: () => true });
  expect(await run('auto')).toMatchObject({
    backend: 'simd',
    warnings: [expect.stringMatching(/CPU: they do not fit/)],
  });
  await expect(run('webgpu')).rejects.toThrow(/do not fit.*Use the simd backend/);
});

test('when the device keeps failing, auto ends on the CPU and webgpu fails', async () => {
  gpu.fails = (count) => count > 1;
  const result = await run('auto');
  expect(result.backend).toBe('simd');
  expect(result.warnings.at(-1)).toMatch(/^Solving on the CPU: the GPU failed after 4 scenarios, which are kept/);
  await expect(run('webgpu')).rejects.toThrow(BackendError);
});
