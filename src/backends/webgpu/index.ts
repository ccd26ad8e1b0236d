import type { Backend } from '../backend.js';
import { describeAdapter } from './adapter.js';
import { measureBandwidth } from './bandwidth.js';
import { chunkScenarios, loadChunk } from './chunk.js';
import { findDevice } from './find-device.js';
import { Gpu } from './gpu.js';
import { type Tuning, tuningFor } from './tuning.js';

export interface WebGpuOptions {
  /** The caller's own device, which is never destroyed. */
  device?: GPUDevice;
  /** Rejects rather than take a software adapter. It does not apply to `device`. */
  hardwareOnly?: boolean;
  /** Overrides what suits the device, so that tests reach every path on any adapter. */
  tuning?: Partial<Tuning>;
}

export interface WebGpuBackend extends Backend {
  readonly isSoftware: boolean;
  readonly gpuDevice: GPUDevice;
  /** Waits until the device has nothing left to do. */
  settle(): Promise<void>;
  /** In bytes per second. */
  measureBandwidth(): Promise<number>;
  dispose(): void;
}

/** Rejects with a BackendError when there is no adapter. */
export async function openWebGpu(options: WebGpuOptions = {}): Promise<WebGpuBackend> {
  const device = options.device ?? (await findDevice(options.hardwareOnly ?? false));
  const adapter = describeAdapter(device.adapterInfo);
  const gpu = new Gpu(device, { ...tuningFor(device, adapter), ...options.tuning });
  return {
    name: 'webgpu',
    device: adapter.isSoftware ? `${adapter.name}, software` : adapter.name,
    isSoftware: adapter.isSoftware,
    chunkScenarios: (shape, laneTones) => chunkScenarios(gpu.tuning, shape, laneTones),
    load: (problem) => loadChunk(gpu, problem),
    gpuDevice: device,
    settle: () => gpu.attempt(() => device.queue.onSubmittedWorkDone()),
    measureBandwidth: () => measureBandwidth(gpu),
    dispose() {
      gpu.end('the backend was disposed');
      if (!options.device) device.destroy();
    },
  };
}
