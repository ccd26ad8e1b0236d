import type { DeviceBackend, DeviceOptions } from '../device.js';
import { describeAdapter } from './adapter.js';
import { loadChunk } from './chunk.js';
import { findDevice } from './find-device.js';
import { chunkScenarios } from './layout.js';
import { measureBandwidth } from './probes.js';
import { Queue } from './queue.js';
import { type Tuning, tuningFor } from './tuning.js';
import { prepareUpload } from './upload.js';

export interface WebGpuOptions extends DeviceOptions {
  /** Overrides what suits the device, so that tests reach every path on any adapter. */
  tuning?: Partial<Tuning>;
}

/** Rejects with a BackendError when there is no adapter. */
export async function openWebGpu(options: WebGpuOptions = {}): Promise<DeviceBackend> {
  const device = options.device ?? (await findDevice(options.hardwareOnly ?? false));
  const { name, isSoftware } = describeAdapter(device.adapterInfo);
  const queue = new Queue(device, { ...tuningFor(device, isSoftware), ...options.tuning });
  return {
    name: 'webgpu',
    device: isSoftware ? `${name}, software` : name,
    isSoftware,
    chunkScenarios: (...needs) => chunkScenarios(queue.tuning, ...needs),
    load: async (host, batch, scales, ...rest) =>
      loadChunk(queue, prepareUpload(host, batch, scales, queue.tuning), ...rest),
    gpuDevice: device,
    settle: () => queue.wait(queue.settle()),
    measureBandwidth: (stop) => measureBandwidth(queue, stop),
    dispose() {
      queue.dispose();
      if (!options.device) device.destroy();
    },
  };
}
