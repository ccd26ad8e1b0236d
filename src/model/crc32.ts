// A CRC-32 is a polynomial over GF(2), modulo a fixed one. Its highest bit is the coefficient of x⁰.
const POLYNOMIAL = 0xedb88320;
const X_TO_THE_8 = 1 << 23;

function multiply(a: number, b: number): number {
  let product = 0;
  for (; a !== 0; a <<= 1) {
    if (a < 0) product ^= b;
    b = (b >>> 1) ^ (b & 1 ? POLYNOMIAL : 0);
  }
  return product;
}

/** x^(8·2^i), which moves a CRC past 2^i bytes. */
const shifts = [X_TO_THE_8];

/** The CRC-32 of two runs of bytes one after the other, from the CRC of each and the length of the second. */
export function combineCrc32(first: number, second: number, secondBytes: number): number {
  let moved = first | 0;
  for (let i = 0, left = secondBytes; left > 0; i++, left = Math.floor(left / 2)) {
    shifts[i] ??= multiply(shifts[i - 1], shifts[i - 1]);
    if (left % 2 === 1) moved = multiply(moved, shifts[i]);
  }
  return (moved ^ second) >>> 0;
}

/** Continues a CRC-32 over more bytes. */
export type Crc32 = (bytes: Uint8Array, previous: number) => number;
