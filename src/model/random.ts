/** Draws numbers uniformly from [0, 1). */
export type Random = () => number;

function mix(value: number): number {
  value = Math.imul(value ^ (value >>> 16), 0x21f0aaad);
  value = Math.imul(value ^ (value >>> 15), 0x735a2d97);
  return value ^ (value >>> 15);
}

/**
 * A stream that depends on its whole-number keys alone, such as a seed and a scenario's index.
 * Two 32-bit counters keep the streams of millions of keys from running into each other.
 */
export function seededRandom(...keys: number[]): Random {
  let low = 0x243f6a88;
  let high = 0x13198a2e;
  for (const key of keys) {
    low = mix((low + key) | 0) ^ high;
    high = mix((high + low + Math.floor(key / 2 ** 32)) | 0);
  }
  return () => {
    low = (low + 0x9e3779b9) | 0;
    return (mix(mix(low) ^ high) >>> 0) / 2 ** 32;
  };
}

/** The numbers below `length` in random order. */
export function permutation(length: number, random: Random): Uint32Array {
  const order = new Uint32Array(length);
  for (let i = 0; i < length; i++) {
    const j = Math.floor(random() * (i + 1));
    order[i] = order[j];
    order[j] = i;
  }
  return order;
}
