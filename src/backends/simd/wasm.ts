import binary from '../../../build/kernels.wasm';
import type { Entry, Kernels } from './kernels.js';

let compiled: Promise<WebAssembly.Module> | undefined;

export async function openWebAssembly(memory: WebAssembly.Memory): Promise<Kernels> {
  compiled ??= WebAssembly.compile(binary);
  const { exports } = await WebAssembly.instantiate(await compiled, { env: { memory } });
  const entry = exports.run as Entry;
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
  };
}
