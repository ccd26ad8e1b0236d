// The powers of a long batch pass through the same few buffers, since touching fresh memory costs more than filling it.
import type { Shape } from '../../problem/types.js';

const MOST_SPARES = 8;
const MOST_SPARE_BYTES = 2 ** 22;

const spares: ArrayBuffer[] = [];

/** Takes a buffer that nobody will read again. */
export function keepSpare(buffer: ArrayBuffer): void {
  if (spares.length < MOST_SPARES && buffer.byteLength <= MOST_SPARE_BYTES) spares.push(buffer);
}

/** A buffer for the powers of this shape, if the latest spare is one. */
export function takeSpare({ scenarios, tones, users }: Shape): ArrayBuffer | undefined {
  const spare = spares.pop();
  return spare?.byteLength === 8 * scenarios * tones * users ? spare : undefined;
}
