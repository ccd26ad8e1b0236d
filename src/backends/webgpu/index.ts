import { BackendError } from '../../problem/errors.js';
import type { Backend } from '../backend.js';
import { describeAdapter } from './adapter.js';
import { findDevice } from './find-device.js';

export interface WebGpuOptions {
  /** The caller's own device, which is never destroyed. */
  device?: GPUDevice;
  /** Rejects rather than take a software adapter. It does not apply to `device`. */
  hardwareOnly?: boolean;
  onWarning?: (message: string) => void;
}

export interface WebGpuBackend extends Backend {
  readonly isSoftware: boolean;
  dispose(): void;
}

/** Rejects with a BackendError when there is no adapter. */
export async function openWebGpu(options: WebGpuOptions = {}): Promise<WebGpuBackend> {
  const device = options.device ?? (await findDevice(options.hardwareOnly ?? false));
  const { name, isSoftware } = describeAdapter(device.adapterInfo);
  return {
    name: 'webgpu',
    device: isSoftware ? `${name}, software` : name,
    isSoftware,
    chunkScenarios: () => 1,
    load: () => Promise.reject(new BackendError('The kernels are not written yet.')),
    dispose() {
      if (!options.device) device.destroy();
    },
  };
}
