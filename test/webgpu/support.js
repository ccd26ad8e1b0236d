import { onTestFinished } from 'vitest';
import { openWebGpu } from '../../src/backends/webgpu/index.js';

export async function openForTest(options) {
  const backend = await openWebGpu(options);
  onTestFinished(() => backend.dispose());
  return backend;
}
