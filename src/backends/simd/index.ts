import type { Shape } from '../../problem/types.js';
import type { Backend } from '../backend.js';
import { SimdAscent } from './ascent.js';
import type { Machine } from './machine.js';

/** A chunk should stay in cache from one round to the next, yet be large enough to hide the driver's own work. */
const CHUNK_FLOATS = 300_000;

export function simdChunkScenarios({ tones, users }: Shape, laneTones: number): number {
  return Math.max(1, Math.floor(CHUNK_FLOATS / (users * (tones * users + laneTones))));
}

/** Float32 on WebAssembly SIMD, four pairs to a vector. */
export function simdBackend(machine: Machine): Backend {
  const { stack } = machine;
  return {
    name: 'simd',
    device: 'CPU, WebAssembly SIMD',
    chunkScenarios: simdChunkScenarios,
    async load(given) {
      const bottom = stack.top;
      const [cross, noise, mask] = [given.cross, given.noise, given.mask].map((array) =>
        stack.adopt(Float32Array, array),
      );
      // The kernels multiply what lies just past the last gain by zero, so it must be finite.
      new Float32Array(cross.buffer, cross.byteOffset + cross.byteLength, 4).fill(0);
      const problem = { ...given, cross, noise, mask };
      return {
        open: async (lanes) => new SimdAscent(machine, problem, lanes),
        release: () => void (stack.top = bottom),
      };
    },
  };
}
