import type { Stop } from '../../problem/stop.js';
import type { Backend } from '../backend.js';
import { describeAdapter } from './adapter.js';
import { loadChunk } from './chunk.js';
import { findDevice } from './find-device.js';
import { chunkScenarios } from './layout.js';
import { measureBandwidth } from './probes.js';
import { Queue } from './queue.js';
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
  measureBandwidth(stop?: Stop): Promise<number>;
  dispose(): void;
}

/** Rejects with a BackendError when there is no adapter. */
export async function openWebGpu(options: WebGpuOptions = {}): Promise<WebGpuBackend> {
  const device = options.device ?? (await findDevice(options.hardwareOnly ?? false));
  const { name, isSoftware } = describeAdapter(device.adapterInfo);
  const queue = new Queue(device, { ...tuningFor(device, isSoftware), ...options.tuning });
  return {
    name: 'webgpu',
    device: isSoftware ? `${name}, software` : name,
    isSoftware,
    chunkScenarios: (...needs) => chunkScenarios(queue.tuning, ...needs),
    load: (...given) => loadChunk(queue, ...given),
    gpuDevice: device,
    settle: () => queue.wait(queue.settle()),
    measureBandwidth: (stop) => measureBandwidth(queue, stop),
    dispose() {
      queue.dispose();
      if (!options.device) device.destroy();
    },
  };
}
