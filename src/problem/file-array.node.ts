import { readSync } from 'node:fs';
import { InputError } from './errors.js';
import type { FileArray, FloatArray } from './types.js';

/** One read moves at most 2 GiB. */
const READ_BYTES = 2 ** 30;

export function readFileArray({ fd, byteOffset }: FileArray, into: FloatArray): void {
  for (let done = 0; done < into.byteLength;) {
    const part = new Uint8Array(into.buffer, into.byteOffset + done, Math.min(READ_BYTES, into.byteLength - done));
    const count = readSync(fd, part, 0, part.length, byteOffset + done);
    if (count === 0) throw new InputError('The input file ends before its arrays do. Save or copy it again.');
    done += count;
  }
}
