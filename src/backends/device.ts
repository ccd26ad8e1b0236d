/// <reference types="@webgpu/types" preserve="true" />
// What a backend on a device adds to the contract in backend.ts, and the failures that its caller can get over.
import { BackendError } from '../model/errors.js';
import type { Stop } from '../model/stop.js';
import type { GainShape } from '../model/types.js';
import type { Backend } from './backend.js';
import type { Lender } from './webgpu/lender.js';

/** Which GPU to use, and how much of it. */
export interface GpuOptions {
  /** In Node, one of several GPUs: its number in `fipdb devices`, a part of its name, or on Linux its PCI address. */
  gpu?: number | string;
  /** The bytes of the GPU's memory that chunks may take. Default 256 MiB for each core, from 1 to 4 GiB. */
  gpuMemory?: number;
}

export interface DeviceOptions extends GpuOptions {
  /** The caller's own device, which is never destroyed. */
  device?: GPUDevice;
  /** Rejects rather than take a software adapter. It does not apply to `device`. */
  hardwareOnly?: boolean;
}

export interface DeviceBackend extends Backend {
  /** Whether the device is in truth the CPU. */
  readonly isSoftware: boolean;
  /** For `DeviceOptions.device`, to open a second backend on the same device. */
  readonly gpuDevice?: GPUDevice;
  /** How many of the largest chunks its memory holds. */
  readonly fullChunks: number;
  /** How many scenarios its memory holds in all, at least 1. The arguments are those of `chunkScenarios`. */
  capacity(shape: GainShape, candidateTones: number): number;
  /** Lets another thread load chunks of up to this many scenarios. In Node, `threads` more copy them to the device. */
  lend(chunkScenarios: number, threads: number, signal: AbortSignal): Lender;
  /** Waits until the device has nothing left to do. */
  settle(): Promise<void>;
  /** In bytes per second. */
  measureBandwidth(stop?: Stop): Promise<number>;
  dispose(): void;
}

/** The work has been stopped, and the device has nothing to show for it in time. The answer is then the start. */
export class Overdue extends BackendError {
  constructor() {
    super('The device did not answer before the solve was stopped.');
  }
}

/** An allocation has failed, when the buffers came to `askedBytes`. */
export class OutOfMemory extends BackendError {
  constructor(
    message: string,
    readonly askedBytes: number,
  ) {
    super(message);
  }
}

/** The device is sound, but cannot run this job however often it is tried. */
export class Unsuited extends BackendError {
  constructor(readonly reason: string) {
    super(`This job is not one for the GPU: ${reason}. Use the simd backend.`);
  }
}

/** A chunk needs a buffer that is larger than a binding, or than its share of the memory. One of `fitting` scenarios would not. */
export class TooLarge extends Unsuited {
  constructor(
    what: string,
    readonly fitting: number,
  ) {
    super(`${what} do not fit a buffer of the device`);
  }
}
