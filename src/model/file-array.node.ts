// Reads arrays that stay in their file, and tests their checksums without reading them twice. Each thread sums the bytes
// that it reads while they are in cache. The sums reach the calling thread with the results, and are combined there.
import { readSync } from 'node:fs';
import { crc32 } from 'node:zlib';
import { combineCrc32, type Crc32 } from './crc32.js';
import { damaged, InputError } from './errors.js';
import type { ArrayInput, Checksum, FileArray, FloatArray, PartialSum } from './types.js';

interface FileHelp {
  crc32: Crc32;
  allocate?(fd: number, from: number, to: number): void;
}

/** Small enough to stay in the second-level cache between reading and summing. */
const BLOCK_BYTES = 2 ** 18;

/** What this thread has summed or been handed, by the checksum's id and then by the first byte. */
const sums = new Map<number, Map<number, PartialSum>>();

let help: FileHelp = { crc32 };

/** From now on this thread uses the addon's functions. Its CRC is ten times as fast as zlib's. */
export function takeHelp(own: FileHelp): void {
  help = own;
}

/** Continues a CRC-32 over more bytes. */
export function sumBytes(bytes: Uint8Array, previous: number): number {
  return bytes.length > 0 ? help.crc32(bytes, previous) : previous;
}

/** Allocates the disk's blocks for those bytes of a file, if the addon can. */
export function allocateBytes(fd: number, from: number, to: number): void {
  help.allocate?.(fd, from, to);
}

function readBytes(fd: number, position: number, into: Uint8Array): void {
  for (let done = 0; done < into.length;) {
    const count = readSync(fd, into, done, into.length - done, position + done);
    if (count === 0) throw new InputError('The input file ends before its arrays do. Save or copy it again.');
    done += count;
  }
}

function sumRange(fd: number, from: number, to: number, previous: number): number {
  const block = new Uint8Array(Math.min(BLOCK_BYTES, to - from));
  let crc = previous;
  for (let at = from; at < to; at += block.length) {
    const part = block.subarray(0, to - at);
    readBytes(fd, at, part);
    crc = sumBytes(part, crc);
  }
  return crc;
}

/** Takes over the sums of another thread. */
export function addSums(parts: readonly PartialSum[]): void {
  for (const part of parts) {
    const own = sums.get(part.id) ?? new Map<number, PartialSum>();
    if (part.to > (own.get(part.from)?.to ?? 0)) sums.set(part.id, own.set(part.from, part));
  }
}

/** Gives up this thread's sums, to be posted to the thread that calls `verifyChecksums`. */
export function takeSums(): PartialSum[] {
  const parts = [...sums.values()].flatMap((own) => [...own.values()]);
  sums.clear();
  return parts;
}

/** Combines the sums that are known, and reads whatever lies between them. */
function verify(fd: number, { id, label, from, to, headerCrc, crc: expected }: Checksum): void {
  let [at, crc] = [from, headerCrc];
  for (const part of [...(sums.get(id)?.values() ?? [])].sort((a, b) => a.from - b.from)) {
    if (part.from < at) continue;
    if (part.from > at) crc = sumRange(fd, at, part.from, crc);
    crc = combineCrc32(crc, part.crc, part.to - part.from);
    at = part.to;
  }
  if (sumRange(fd, at, to, crc) !== expected) throw damaged(`${label} fails its checksum`);
}

/** Throws unless each array that has a checksum matches it, even if only a slice of the array is given. */
export function verifyChecksums(arrays: Iterable<ArrayInput | undefined>): void {
  const tested = new Set<number>();
  try {
    for (const array of arrays) {
      const { fd, checksum } = (array ?? {}) as FileArray;
      if (!checksum || tested.has(checksum.id)) continue;
      tested.add(checksum.id);
      verify(fd, checksum);
    }
  } finally {
    for (const id of tested) sums.delete(id);
  }
}

/** A read of the whole array tests its checksum at once. After a read of a part, that is left to `verifyChecksums`. */
export function readFileArray({ fd, byteOffset: from, checksum }: FileArray, into: FloatArray): void {
  const to = from + into.byteLength;
  const isToBeSummed = checksum !== undefined && sums.get(checksum.id)?.get(from)?.to !== to;
  let crc = 0;
  for (let done = 0; done < into.byteLength; done += BLOCK_BYTES) {
    const block = new Uint8Array(into.buffer, into.byteOffset + done, Math.min(BLOCK_BYTES, into.byteLength - done));
    readBytes(fd, from + done, block);
    if (isToBeSummed) crc = sumBytes(block, crc);
  }
  if (isToBeSummed) addSums([{ id: checksum.id, from, to, crc }]);
  if (checksum?.from === from && checksum.to === to) verify(fd, checksum);
}
