import { InputError } from '../model/errors.js';
import { LIMITS } from './limits.js';
import { bytesSource, checkRange, damaged, type Source, type Zlib } from './source.js';

/** Deflate cannot unpack to more than this many times its size. */
export const MOST_RATIO = 1032;
/** Enough of a stream to hold the header of any ordinary array. */
const HEAD_BYTES = 1024;

function inflate(name: string, packed: Uint8Array, most: number, zlib: Zlib): Uint8Array {
  try {
    return zlib.inflate(packed, Math.max(1, most));
  } catch {
    throw damaged(`${name} does not unpack`);
  }
}

/** The first bytes of a deflated stream, at little cost whatever its size. */
export function inflateHead(name: string, packed: Source, zlib: Zlib): Uint8Array {
  return inflate(name, packed.read(0, Math.min(packed.size, HEAD_BYTES)), HEAD_BYTES * MOST_RATIO, zlib);
}

export interface Inflated extends Source {
  verify(): void;
  /** Lets go of all but the head. A later read unpacks the stream again. */
  forget(): void;
}

/** The `size` bytes in a deflated stream. Reading a header unpacks only the head; `check` sees the whole. */
export function inflatedSource(
  name: string,
  packed: Source,
  size: number,
  zlib: Zlib,
  check: (bytes: Uint8Array) => void,
): Inflated {
  if (size > packed.size * MOST_RATIO) throw damaged(`${name} claims ${size} bytes, packed into only ${packed.size}`);
  let isChecked = false;
  const unpack = (): Uint8Array => {
    if (Math.max(size, packed.size) > LIMITS.arrayBytes) {
      throw new InputError(`${name} unpacks to ${size} bytes, and the limit is 4 GiB. Save it with numpy.savez.`);
    }
    const bytes = inflate(name, packed.read(0, packed.size), size, zlib);
    if (bytes.length !== size) throw damaged(`${name} unpacks to ${bytes.length} bytes of the ${size} it claims`);
    check(bytes);
    isChecked = true;
    return bytes;
  };
  // The copy lets go of the rest of the head, which may be a megabyte.
  let known: Uint8Array = new Uint8Array(
    size > HEAD_BYTES ? inflateHead(name, packed, zlib).subarray(0, HEAD_BYTES) : [],
  );
  return {
    size,
    // It keeps nothing, so that testing many variables needs the memory of only one.
    verify: () => void (isChecked || unpack()),
    forget: () => void (known = new Uint8Array(known.subarray(0, HEAD_BYTES))),
    read(offset, length) {
      checkRange(size, offset, length);
      if (offset + length > known.length) known = unpack();
      return bytesSource(known).read(offset, length);
    },
  };
}
