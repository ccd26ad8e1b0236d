import type { AdapterDescription } from './adapter.js';

export const WORKGROUP = 64;
export const BLOCK_BYTES = 16;

export const SUBMIT_MS = 100;

/** A block takes 40 registers. A CPU has its cache to spill to, and pays dearly for barriers. */
export const HARDWARE_HELD = 3;
const SOFTWARE_HELD = 8;

const MIB = 2 ** 20;

/** How the kernels are fitted to a device. It depends on the device alone, so a batch has no say in a lane's numbers. */
export interface Tuning {
  /** The most that one buffer may hold. */
  bindingBytes: number;
  /** The gains and state of one chunk. */
  chunkBytes: number;
  /** The work in one submit, in gains passed over. A slow device of the kind takes SUBMIT_MS for it. */
  submitGains: number;
  /** How long to run rounds before the host looks which lanes have converged. */
  strideMs: number;
  /** The blocks of four users that an invocation should keep in registers. More users take a larger team. */
  mostHeld: number;
  /** How many invocations surely share a subgroup. 1 without subgroups. */
  subgroupSize: number;
  /** The turns that all loops of an invocation may take together. llvmpipe silently cuts loops short beyond it. */
  mostLoopTurns: number;
}

function subgroupSizeOf(device: GPUDevice): number {
  const { subgroupMinSize = 1, subgroupMaxSize = Infinity } = device.adapterInfo ?? {};
  return device.features.has('subgroups') && subgroupMaxSize <= WORKGROUP ? subgroupMinSize : 1;
}

export function tuningFor(device: GPUDevice, { name, isSoftware }: AdapterDescription): Tuning {
  const { maxBufferSize, maxStorageBufferBindingSize } = device.limits;
  return {
    bindingBytes: Math.min(maxBufferSize, maxStorageBufferBindingSize, 1024 * MIB),
    chunkBytes: (isSoftware ? 32 : 128) * MIB,
    submitGains: isSoftware ? 2 ** 24 : 2 ** 28,
    strideMs: isSoftware ? 5 : 20,
    mostHeld: isSoftware ? SOFTWARE_HELD : HARDWARE_HELD,
    subgroupSize: subgroupSizeOf(device),
    mostLoopTurns: /llvmpipe/i.test(name) ? 65535 : 2 ** 31,
  };
}

export function blocksOf(users: number): number {
  return Math.ceil(users / 4);
}

/** The invocations that visit a pair together: the fewest, as a power of two, that can hold its users. */
export function teamOf(users: number, { mostHeld }: Pick<Tuning, 'mostHeld'>): number {
  let team = 1;
  while (team < WORKGROUP && team * mostHeld < blocksOf(users)) team *= 2;
  return team;
}
