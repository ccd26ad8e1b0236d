/** Hands out the arrays of one chunk, with undefined contents. WebAssembly's arena reuses its memory for the next. */
export interface Arena {
  float32(length: number): Float32Array;
  float64(length: number): Float64Array;
}

/** The arena that leaves its arrays to the garbage collector. */
export const heap: Arena = {
  float32: (length) => new Float32Array(length),
  float64: (length) => new Float64Array(length),
};

/** For a loop over chunks: after `reset` it hands out the same memory again, which spares the faults of fresh pages. */
export function reusingArena(): Arena & { reset(): void } {
  const buffers: ArrayBuffer[] = [];
  let next = 0;
  const take = (bytes: number): ArrayBuffer => {
    if (!(buffers[next]?.byteLength >= bytes)) buffers[next] = new ArrayBuffer(bytes);
    return buffers[next++];
  };
  return {
    float32: (length) => new Float32Array(take(4 * length), 0, length),
    float64: (length) => new Float64Array(take(8 * length), 0, length),
    reset: () => void (next = 0),
  };
}
