import type { Escape } from './backend.js';

/** The escapes as the struct of kernels/escape.c and of shaders/escape.wgsl. */
export function packEscapes(escapes: readonly Escape[]): Float32Array {
  const packed = new Float32Array(7 * escapes.length);
  escapes.forEach(({ shift, silence, raise, isRanked, others, first = 0, stride = 1 }, i) =>
    packed.set([shift, silence, raise, Number(isRanked), others, first, stride], 7 * i),
  );
  return packed;
}
