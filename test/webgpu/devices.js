import { onTestFinished } from 'vitest';
import { adapterSources } from '#adapters';
import { search } from '../../src/backends/webgpu/find-device.js';
import { openWebGpu } from '../../src/backends/webgpu/index.js';

/** A device with WebGPU's default limits and no optional feature, as a caller might hand over. */
export async function plainDevice() {
  for (const source of adapterSources()) {
    const adapter = await search(source);
    if (typeof adapter === 'string') continue;
    const device = await adapter.requestDevice();
    onTestFinished(() => device.destroy());
    return device;
  }
  throw new Error('There is no WebGPU adapter. `fipdb devices` says how to get one.');
}

/** A backend that is disposed when the test ends. */
export async function openBackend(options) {
  const backend = await openWebGpu(options);
  onTestFinished(() => backend.dispose());
  return backend;
}

/** Calls `change` with the arguments of each call of a method, and passes on those that it returns, if any. */
export function intercept(target, method, change) {
  const original = target[method].bind(target);
  target[method] = (...args) => original(...(change(...args) ?? args));
}
