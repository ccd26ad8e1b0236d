// .npz files as bytes in memory, for a browser.
import crc32 from 'crc-32';
import { Inflate } from 'fflate';
import type { Result } from '../model/settings.js';
import type { Problem } from '../model/types.js';
import { readNpz } from './numpy/npz-read.js';
import { interpret } from './problems/interpret.js';
import type { ResultLabels } from './results/members.js';
import { npzResultBytes } from './results/npz.js';
import { bytesSource, joinBytes, type Zlib } from './source.js';

/** A step's output is at most 1032 times this, so a stream is stopped soon after it passes its stated size. */
const INFLATE_STEP_BYTES = 2 ** 15;

const zlib: Zlib = {
  crc32: (bytes, previous) => crc32.buf(bytes, previous) >>> 0,
  inflate(packed, most) {
    const parts: Uint8Array[] = [];
    let size = 0;
    const stream = new Inflate((part) => {
      size += part.length;
      if (size > most) throw new RangeError('The stream is longer than it claims.');
      parts.push(part);
    });
    for (let at = 0; at < packed.length; at += INFLATE_STEP_BYTES) {
      stream.push(packed.subarray(at, at + INFLATE_STEP_BYTES));
    }
    return joinBytes(parts);
  },
};

/** What an .npz file has of a problem, which may lack its noise or budget, with a note for each thing assumed or ignored. */
export async function fieldsFromNpz(bytes: Uint8Array): Promise<{ fields: Partial<Problem>; notes: string[] }> {
  const notes: string[] = [];
  const variables = readNpz(bytesSource(bytes), zlib);
  const { fields } = await interpret(variables, {}, { isNpz: true, note: (message) => notes.push(message) });
  return { fields, notes };
}

/** The bytes that `fipdb solve` would write. */
export function resultToNpz(result: Result, problem: ResultLabels = {}): Uint8Array<ArrayBuffer> {
  return npzResultBytes(result, problem, zlib);
}
