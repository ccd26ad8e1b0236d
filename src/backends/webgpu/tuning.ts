import { coreCount } from '#threads';

export const WORKGROUP = 64;

/** llvmpipe silently cuts loops short after this many turns in one invocation. No known device allows fewer. */
export const SURE_LOOP_TURNS = 65535;

/** Most ascents on all tones end within this many rounds, far short of their limit. */
export const FIRST_ASKED_ROUNDS = 6;

/** WGSL allows none smaller. */
const LEAST_SUBGROUP_SIZE = 4;

const MIB = 2 ** 20;

/** Places within a binding are counted in floats, in 32 bits. */
export const MOST_BINDING_BYTES = 1024 * MIB;

/** How the kernels are fitted to a device. It depends on the device alone, so a batch has no say in a candidate's numbers. */
export interface Tuning {
  /** The most that one buffer may hold. */
  bindingBytes: number;
  /** In one dispatch. */
  mostWorkgroups: number;
  /** The gains and candidates of all chunks, and of one. */
  memoryBytes: number;
  chunkBytes: number;
  /** The work, in gains passed over, that a slow device of the kind does in a millisecond. */
  gainsPerMs: number;
  /** The most quads of users that an invocation keeps in registers, until its team is a whole workgroup. */
  mostHeld: number;
  /** The fewest invocations that a subgroup has, or 0 if the device offers none. */
  subgroupSize: number;
  /** The tones that one invocation adds up before a sum is shared among more. */
  tonesPerMember: number;
}

/** Three quads take 120 registers. A smaller team has fewer members that wait while one of them steps. */
export const HARDWARE = { gainsPerMs: 2.5e6, mostHeld: 3, tonesPerMember: 8, subgroupSize: 0 };
/** A CPU has its cache to spill to, and pays dearly for barriers. */
const SOFTWARE = { gainsPerMs: 1.5e5, mostHeld: 8, tonesPerMember: 256 };

/** WebGPU does not tell how much memory a device has. Each core feeds it a chunk, and large GPUs sit beside many cores. */
export function defaultMemoryBytes(cores: number): number {
  return 256 * MIB * Math.min(Math.max(cores, 4), 16);
}

/** Two chunks fit the memory, and on most devices any population of one fits a binding. */
export function chunkBytesIn(memoryBytes: number, bufferBytes = Infinity): number {
  return Math.min(memoryBytes / 2, bufferBytes / 2, MOST_BINDING_BYTES);
}

export function tuningFor(
  { limits, features, adapterInfo }: GPUDevice,
  isSoftware: boolean,
  givenBytes?: number,
): Tuning {
  const memoryBytes = givenBytes ?? (isSoftware ? 128 * MIB : defaultMemoryBytes(coreCount()));
  const bindingBytes = Math.min(limits.maxBufferSize, limits.maxStorageBufferBindingSize, MOST_BINDING_BYTES);
  return {
    ...(isSoftware ? SOFTWARE : HARDWARE),
    subgroupSize: features.has('subgroups') ? (adapterInfo?.subgroupMinSize ?? LEAST_SUBGROUP_SIZE) : 0,
    bindingBytes,
    mostWorkgroups: limits.maxComputeWorkgroupsPerDimension,
    memoryBytes,
    chunkBytes: chunkBytesIn(memoryBytes, limits.maxBufferSize),
  };
}
