import { BackendError } from '../../model/errors.js';
import type { AdapterSource, Preference } from './adapter.js';

/** Ends the message that no adapter was found. A page's visitor has no command to run. */
export const WHERE_TO_LOOK: string = '';

/** Says why there surely is no hardware GPU to use. Undefined if there may be one. */
export function whyNoGpu(): string | undefined {
  return globalThis.navigator?.gpu ? undefined : 'this browser has no WebGPU';
}

/** What to do when no source can work at all. */
export function commonCure(): string | undefined {
  return whyNoGpu() && 'Use a browser with WebGPU turned on, on a page served over HTTPS or from localhost.';
}

export const listGpus: (source: AdapterSource) => Promise<string[]> = async () => [];

export const preferenceFor: (source: AdapterSource, gpu: number | string) => Promise<Preference> = async () => {
  throw new BackendError('A browser chooses the GPU itself. Leave out the option gpu, or pass a device.');
};

function source(name: string, options: GPURequestAdapterOptions): AdapterSource {
  return {
    name,
    isSoftware: options.forceFallbackAdapter ?? false,
    cure: "Update the browser and your GPU's driver.",
    async request() {
      const reason = whyNoGpu();
      if (reason) throw new Error(reason);
      return navigator.gpu.requestAdapter(options);
    },
  };
}

export function adapterSources(): AdapterSource[] {
  return [
    source('hardware', { powerPreference: 'high-performance' }),
    source('compatibility', { powerPreference: 'high-performance', featureLevel: 'compatibility' }),
    source('software', { forceFallbackAdapter: true }),
  ];
}
