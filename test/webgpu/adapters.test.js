import { once } from 'node:events';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { Worker } from 'node:worker_threads';
import { expect, onTestFinished, test, vi } from 'vitest';
import { describeAdapter } from '../../src/backends/webgpu/adapter.js';
import { openWebGpu } from '../../src/backends/webgpu/index.js';
import { fipdb, root } from '../support/cli.js';
import { openBackend } from './devices.js';

test.each([
  [{ device: 'llvmpipe-llvm-15-0-6-256-bits-', description: 'OpenGL ES 3.2', isFallbackAdapter: false }, true],
  [{ vendor: 'microsoft', device: 'microsoft-basic-render-driver' }, true],
  [{ vendor: 'google', architecture: 'swiftshader' }, true],
  [{ isFallbackAdapter: true }, true],
  [{ vendor: 'nvidia', architecture: 'ampere', device: 'nvidia-geforce-rtx-3060' }, false],
  [undefined, false],
])('%j is software: %s', (info, isSoftware) => {
  expect(describeAdapter(info).isSoftware).toBe(isSoftware);
});

test('a browser that hides the model still gives a name', () => {
  expect(describeAdapter({ vendor: 'apple', architecture: 'metal-3', device: '', description: '' }).name).toBe(
    'apple metal-3',
  );
});

test('the adapter is the one asked for, and the environment is left as it was', async () => {
  const before = { ...process.env };
  const { device } = await openBackend();
  expect(device).toMatch(new RegExp(/^(llvmpipe|swiftshader)$/.exec(process.env.FIPDB_ADAPTER)?.[0] ?? '.', 'i'));
  expect({ ...process.env }).toEqual(before);
});

test('a GPU is chosen by its number among those that Dawn lists', async () => {
  expect((await openBackend({ gpu: 0 })).device).toMatch(/\w/);
  await expect(openWebGpu({ gpu: 'voodoo' })).rejects.toThrow(/no GPU "voodoo". Give one of 0 \(\w/);
});

test('hardwareOnly never yields software', async () => {
  const outcome = await openBackend({ hardwareOnly: true }).then(
    ({ isSoftware }) => (isSoftware ? 'software' : 'hardware'),
    (error) => `${error.name}: ${error.message}`,
  );
  expect(outcome).toMatch(/^(hardware$|BackendError: No hardware WebGPU adapter)/);
});

test('an unknown FIPDB_ADAPTER is refused with the choices', async () => {
  vi.stubEnv('FIPDB_ADAPTER', 'voodoo');
  onTestFinished(() => vi.unstubAllEnvs());
  await expect(openWebGpu()).rejects.toThrow(/FIPDB_ADAPTER is "voodoo". Give one of hardware, /);
});

test('a worker thread, which Dawn would crash, is refused', async () => {
  const source = `import(require('node:worker_threads').workerData).then((fipdb) => fipdb.createSolver({ backend: 'webgpu' }))`;
  const worker = new Worker(source, { eval: true, workerData: pathToFileURL(join(root, 'dist/index.js')).href });
  const [error] = await once(worker, 'error');
  expect(error.message).toMatch(/only on Node's main thread/);
});

test('fipdb devices lists the adapter that the backend takes, and exits', async () => {
  const { device } = await openBackend();
  const { status, stdout } = fipdb(['devices']);
  expect(status).toBe(0);
  expect(stdout).toContain(`--backend webgpu uses ${device.replace(/, software$/, '')}.`);
  expect(stdout).toMatch(/--backend simd uses (AVX-512|AVX2|WebAssembly SIMD)/);
  const { format, sources } = JSON.parse(fipdb(['devices', '--json']).stdout);
  expect(format).toBe('fipdb-devices');
  for (const { adapter, cure } of sources) expect(adapter?.name ?? cure).toMatch(/\w/);
});
