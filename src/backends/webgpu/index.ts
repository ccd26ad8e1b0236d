import type { DeviceBackend, DeviceOptions } from '../device.js';
import { describeAdapter } from './adapter.js';
import { loadChunk } from './chunk.js';
import { findDevice } from './find-device.js';
import { scenariosIn } from './layout.js';
import { Lender } from './lender.js';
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
  const device = options.device ?? (await findDevice(options));
  const { name, isSoftware } = describeAdapter(device.adapterInfo);
  const tuning = { ...tuningFor(device, isSoftware, options.gpuMemory), ...options.tuning };
  const queue = new Queue(device, tuning);
  const description = isSoftware ? `${name}, software` : name;
  return {
    name: 'webgpu',
    device: description,
    isSoftware,
    fullChunks: tuning.memoryBytes / tuning.chunkBytes,
    chunkScenarios: (...needs) => scenariosIn(tuning.chunkBytes, tuning, ...needs),
    capacity: (...needs) => scenariosIn(tuning.memoryBytes, tuning, ...needs),
    load: async (host, batch, scales, ...rest) =>
      loadChunk(queue, 1, prepareUpload(host, batch, scales, tuning), ...rest),
    lend: (chunkScenarios, threads, signal) =>
      new Lender(
        { device: description, shaping: tuning, chunkScenarios },
        loadChunk.bind(undefined, queue, threads),
        signal,
      ),
    gpuDevice: device,
    settle: () => queue.wait(queue.settle()),
    measureBandwidth: (stop) => measureBandwidth(queue, stop),
    dispose() {
      queue.dispose();
      if (!options.device) device.destroy();
    },
  };
}
