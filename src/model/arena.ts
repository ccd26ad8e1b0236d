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
