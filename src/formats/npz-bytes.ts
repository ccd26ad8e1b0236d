// .npz files as bytes in memory, for a browser.
import { Inflate } from 'fflate';
import type { Result } from '../model/settings.js';
import type { Problem } from '../model/types.js';
import { readNpz } from './numpy/npz-read.js';
import { completeProblem, interpret } from './problems/interpret.js';
import type { ResultLabels } from './results/members.js';
import { npzResultWriter } from './results/npz.js';
import { bytesSource, joinBytes, type Zlib } from './source.js';

/** A step's output is at most 1032 times this, so a stream is stopped soon after it passes its stated size. */
const INFLATE_STEP_BYTES = 2 ** 15;

const CRC_TABLE = Uint32Array.from({ length: 256 }, (_, byte) => {
  let crc = byte;
  for (let bit = 0; bit < 8; bit++) crc = crc & 1 ? 0xedb88320 ^ (crc >>> 1) : crc >>> 1;
  return crc;
});

const zlib: Zlib = {
  // fflate does not export its own.
  crc32(bytes, previous) {
    let crc = ~previous;
    for (let i = 0; i < bytes.length; i++) crc = CRC_TABLE[(crc ^ bytes[i]) & 255] ^ (crc >>> 8);
    return ~crc >>> 0;
  },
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

/** The problem in an .npz file, with a note for each thing that was assumed or ignored. */
export async function problemFromNpz(bytes: Uint8Array): Promise<{ problem: Problem; notes: string[] }> {
  const notes: string[] = [];
  const variables = readNpz(bytesSource(bytes), zlib);
  const interpretation = await interpret(variables, {}, { isNpz: true, note: (message) => notes.push(message) });
  return { problem: completeProblem(interpretation), notes };
}

/** The bytes that `fipdb solve` would write. */
export function resultToNpz(result: Result, problem: ResultLabels = {}): Uint8Array<ArrayBuffer> {
  const parts: { bytes: Uint8Array; position: number }[] = [];
  const shape = { ...result, isCertified: result.upperBound !== undefined };
  const writer = npzResultWriter((bytes, position) => parts.push({ bytes, position }), shape, problem, zlib);
  writer.write(result, 0);
  writer.finish(result);
  return joinBytes(parts.sort((a, b) => a.position - b.position).map(({ bytes }) => bytes));
}
