/// <reference types="@webgpu/types" preserve="true" />

/** Which of a source's adapters is wanted. */
export interface Preference {
  /** A part of its name. */
  name?: string;
  /** For the drivers. */
  environment?: Record<string, string>;
}

/** One place to look for an adapter. Each platform lists its own in `#adapters`, best first. */
export interface AdapterSource {
  name: string;
  /** Whether it can yield nothing but a software adapter. */
  isSoftware: boolean;
  /** What to install or change when it yields nothing. */
  cure: string;
  /** Yields a new adapter each time, because an adapter makes only one device. Throws to say why there is none. */
  request(preference?: Preference): Promise<GPUAdapter | null>;
}

export interface AdapterDescription {
  name: string;
  /** Whether it runs on the CPU. */
  isSoftware: boolean;
}

/** llvmpipe and Windows' WARP do not always admit to being fallback adapters. */
const SOFTWARE_NAMES = /llvmpipe|lavapipe|softpipe|swiftshader|basic.render|\bwarp\b/i;

export function describeAdapter(info: GPUAdapterInfo | undefined): AdapterDescription {
  const { vendor = '', architecture = '', device = '', description = '', isFallbackAdapter = false } = info ?? {};
  const software = SOFTWARE_NAMES.exec(`${architecture} ${device} ${description}`)?.[0];
  const model = /^(0x[\da-f]+)?$/i.test(device) ? `${vendor} ${architecture}` : device.replaceAll('-', ' ');
  const name = [model.trim(), description && `(${description})`].filter(Boolean).join(' ');
  return { name: name || 'unnamed adapter', isSoftware: isFallbackAdapter || software !== undefined };
}

/** The one reason for solving on the CPU that the user can do nothing about, and so is not warned of. */
export const NO_GPU = 'this machine has no GPU';
