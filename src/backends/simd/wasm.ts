import binary from '../../../build/kernels.wasm';
import { sumBytes } from '#file-array';
import type { Entry, Kernels } from './kernels.js';

/** As in kernels/fold-bytes.c. */
const LAP_BYTES = 4800;
/** As `previous`, this makes a CRC begin with a remainder of zero. */
const NO_REMAINDER = 0xffffffff;

let compiled: Promise<WebAssembly.Module> | undefined;

export async function openWebAssembly(memory: WebAssembly.Memory): Promise<Kernels> {
  compiled ??= WebAssembly.compile(binary);
  const { exports } = await WebAssembly.instantiate(await compiled, { env: { memory } });
  const entry = exports.run as Entry;
  const fold = exports.fold_bytes as (bytes: number, laps: number, previous: number, ring: number) => void;
  const stackPointer = exports.__stack_pointer as WebAssembly.Global;
  return {
    width: 'wasm',
    base: 0,
    pointerBytes: 4,
    run(kernel, job, from, to, scratch) {
      // C's stack grows down from the scratch memory, so each thread of a team has its own.
      stackPointer.value = scratch;
      entry(kernel, job, from, to, scratch);
    },
    crc32(bytes, previous, scratch) {
      const laps = Math.floor(bytes.length / LAP_BYTES);
      if (laps < 2) return sumBytes(bytes, previous);
      // No kernel is running, so the ring can lie where the stack would.
      const ring = scratch - 2 * LAP_BYTES;
      fold(bytes.byteOffset, laps, previous, ring);
      const folded = sumBytes(new Uint8Array(memory.buffer, ring, LAP_BYTES), NO_REMAINDER);
      return sumBytes(bytes.subarray(laps * LAP_BYTES), folded);
    },
  };
}
