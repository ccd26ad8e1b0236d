import { onTestFinished } from 'vitest';
import { adapterSources } from '#adapters';
import { search } from '../../src/backends/webgpu/find-device.js';
import { openWebGpu } from '../../src/backends/webgpu/index.js';
import { createSolver } from '../../src/index.js';

export async function requestAdapter() {
  for (const source of adapterSources()) {
    const adapter = await search(source);
    if (typeof adapter !== 'string') return adapter;
  }
  throw new Error('There is no WebGPU adapter. `fipdb devices` says how to get one.');
}

/** A device without optional features, as a caller might hand over. `limitsOf` takes the adapter's limits. */
export async function requestDevice(limitsOf = () => ({})) {
  const adapter = await requestAdapter();
  return adapter.requestDevice({ requiredLimits: limitsOf(adapter.limits) });
}

/** A device, with WebGPU's default limits unless told otherwise, that is destroyed when the test ends. */
export async function plainDevice(limitsOf) {
  const device = await requestDevice(limitsOf);
  onTestFinished(() => device.destroy());
  return device;
}

/** A backend that is disposed when the test ends. */
export async function openBackend(options) {
  const backend = await openWebGpu(options);
  onTestFinished(() => backend.dispose());
  return backend;
}

/** A solver that is disposed when the test ends. It keeps its `warnings`. */
export async function solverOn(device, options = { threads: 1 }) {
  const warnings = [];
  const solver = await createSolver({
    backend: 'webgpu',
    device,
    ...options,
    onWarning: (line) => warnings.push(line),
  });
  onTestFinished(() => solver.dispose());
  return { ...solver, warnings };
}

/** Until the test ends, calls of a method go to `replacement`, which gets the method itself before the arguments. */
export function intercept(target, method, replacement) {
  const original = target[method];
  target[method] = (...args) => replacement(original.bind(target), ...args);
  onTestFinished(() => void (target[method] = original));
}
