// Every backend. A new one is its folder, its name in src/model/settings.ts and one entry below.
import { BACKEND_NAMES, type BackendName } from '../model/settings.js';
import type { Shape } from '../model/types.js';
import type { DeviceBackend, DeviceOptions } from './device.js';
import type { Engine } from './engine.js';
import { referenceHost } from './reference/host.js';
import { referenceBackend } from './reference/index.js';
import { openSimd, simdChunkScenarios } from './simd/index.js';
import { describeKernels } from './simd/kernels.js';

/** A backend of which each thread has its own. */
export interface CpuEntry {
  kind: 'cpu';
  /** Each call makes an engine with memory of its own. A thread keeps one through `Context.keep`. */
  open(): Promise<Engine>;
  /** That of its `Backend`, for the thread that deals out the work. */
  chunkScenarios(shape: Shape, candidateTones: number): number;
  /** Whether a call may use more than one thread. */
  isThreaded: boolean;
  /** Which code runs, where that depends on the machine. */
  describeKernels?(): string;
}

/** A backend on a device that the calling thread alone feeds. */
export interface DeviceEntry {
  kind: 'device';
  /** Rejects with a BackendError when there is no device. */
  open(options: DeviceOptions): Promise<DeviceBackend>;
}

/** The annotation keeps the kernels' own types, which import build/, out of the package's declarations. */
const simd: CpuEntry = {
  kind: 'cpu',
  open: openSimd,
  chunkScenarios: simdChunkScenarios,
  isThreaded: true,
  describeKernels,
};

const ENTRIES = {
  webgpu: {
    kind: 'device',
    open: async (options) => (await import('./webgpu/index.js')).openWebGpu(options),
  },
  simd,
  reference: {
    kind: 'cpu',
    open: async () => ({ host: referenceHost, backend: referenceBackend }),
    chunkScenarios: () => 1,
    isThreaded: false,
  },
} satisfies Record<BackendName, CpuEntry | DeviceEntry>;

export type BackendChoice = 'auto' | BackendName;
export type CpuBackendName = { [N in BackendName]: (typeof ENTRIES)[N]['kind'] extends 'cpu' ? N : never }[BackendName];
export type DeviceBackendName = Exclude<BackendName, CpuBackendName>;

export const REGISTRY: Record<CpuBackendName, CpuEntry> & Record<DeviceBackendName, DeviceEntry> = ENTRIES;
export const BACKENDS = ['auto', ...BACKEND_NAMES] as const;

export function isOnDevice(choice: BackendChoice): choice is DeviceBackendName {
  return choice !== 'auto' && REGISTRY[choice].kind === 'device';
}

/** What a run on the CPU ran on, in words. Algorithms other than `fipdb` use no backend's kernels. */
export function describeCpu(threads: number, backend?: CpuBackendName): string {
  const kernels = backend && REGISTRY[backend].describeKernels?.();
  return `CPU, ${threads} ${threads === 1 ? 'thread' : 'threads'}${kernels ? `, ${kernels}` : ''}`;
}
