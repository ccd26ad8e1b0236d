import type { Arena } from '../model/arena.js';

/** An arena whose arrays last until it is cleared. Fresh arrays would cost more to collect than to fill. */
export interface Scratch extends Arena {
  clear(): void;
}

export function createScratch(): Scratch {
  let [buffer, used] = [new ArrayBuffer(0), 0];
  /** Where an array lies. Once the buffer is full that is one of its own, until `clear` makes a larger buffer. */
  const place = (bytes: number): [ArrayBuffer, number] => {
    const start = used;
    used += 8 * Math.ceil(bytes / 8);
    return used <= buffer.byteLength ? [buffer, start] : [new ArrayBuffer(bytes), 0];
  };
  return {
    float32: (length) => new Float32Array(...place(4 * length), length),
    float64: (length) => new Float64Array(...place(8 * length), length),
    clear() {
      if (used > buffer.byteLength) buffer = new ArrayBuffer(Math.ceil(1.25 * used));
      used = 0;
    },
  };
}
