import { damaged } from '../model/errors.js';

export { damaged };

/** The bytes of a file, in memory or on disk. */
export interface Source {
  size: number;
  /** Throws if the range passes the end, before allocating anything. It may use `scratch` rather than allocate. */
  read(offset: number, length: number, scratch?: Uint8Array): Uint8Array;
  /** Where the bytes begin, if they lie in an open file as they are. */
  place?: { path: string; fd: number; byteOffset: number };
}

/** Takes a file's bytes in any order, and has no use for them after it returns. */
export type Sink = (bytes: Uint8Array, position: number) => void;

/** What the readers need of zlib. Node has it built in, and a browser gets it from fflate. */
export interface Zlib {
  crc32(bytes: Uint8Array, previous: number): number;
  /** Unpacks a raw deflate stream, or as much of one as `packed` holds. Throws past `most` bytes. */
  inflate(packed: Uint8Array, most: number): Uint8Array;
}

export function checkRange(size: number, offset: number, length: number): void {
  if (!(offset >= 0 && length >= 0 && offset + length <= size)) {
    throw damaged(`A header claims ${length} bytes where ${Math.max(0, size - offset)} are left`);
  }
}

export function bytesSource(bytes: Uint8Array): Source {
  return {
    size: bytes.length,
    read(offset, length) {
      checkRange(bytes.length, offset, length);
      return bytes.subarray(offset, offset + length);
    },
  };
}

export function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}

export function bytesOf(array: ArrayBufferView): Uint8Array {
  return new Uint8Array(array.buffer, array.byteOffset, array.byteLength);
}

export function joinBytes(parts: Uint8Array[]): Uint8Array<ArrayBuffer> {
  const joined = new Uint8Array(parts.reduce((size, part) => size + part.length, 0));
  let filled = 0;
  for (const part of parts) {
    joined.set(part, filled);
    filled += part.length;
  }
  return joined;
}

/** Each byte as one character, for signatures and headers. */
export function latin1(bytes: Uint8Array): string {
  return Array.from(bytes, (byte) => String.fromCharCode(byte)).join('');
}

/** A range of another source. */
export function sliceSource(source: Source, start: number, size: number): Source {
  checkRange(source.size, start, size);
  return {
    size,
    read(offset, length, scratch) {
      checkRange(size, offset, length);
      return source.read(start + offset, length, scratch);
    },
    place: source.place && { ...source.place, byteOffset: source.place.byteOffset + start },
  };
}
