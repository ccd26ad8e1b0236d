// The tagged data elements of a MAT file of version 5.
import { type Inflated, inflatedSource, inflateHead } from '../inflate.js';
import { damaged, sliceSource, type Source, viewOf, type Zlib } from '../source.js';
import { TYPES } from './mat5-layout.js';

const TAG_BYTES = 8;
const ZLIB_HEADER_BYTES = 2;
const ADLER_MODULUS = 65521;
/** Both sums of Adler-32 stay below 2³¹ for this many bytes. */
const ADLER_BLOCK_BYTES = 3800;

export interface Element {
  type: number;
  body: Source;
  /** Where the following element begins. */
  next: number;
}

export function elementAt(source: Source, offset: number, isLittleEndian: boolean): Element {
  const tag = viewOf(source.read(offset, TAG_BYTES));
  const type = tag.getUint32(0, isLittleEndian);
  // Up to four bytes share their tag's eight, with their count above the type.
  const smallSize = type >>> 16;
  if (smallSize > 4) throw damaged('A variable has a broken tag');
  if (smallSize > 0) return { type: type & 0xffff, body: sliceSource(source, offset + 4, smallSize), next: offset + 8 };
  const size = tag.getUint32(4, isLittleEndian);
  const padding = type === TYPES.compressed ? 0 : -size & 7;
  return { type, body: sliceSource(source, offset + TAG_BYTES, size), next: offset + TAG_BYTES + size + padding };
}

function adler32(bytes: Uint8Array): number {
  let low = 1;
  let high = 0;
  for (let i = 0; i < bytes.length;) {
    for (const end = Math.min(bytes.length, i + ADLER_BLOCK_BYTES); i < end; i++) high += low += bytes[i];
    low %= ADLER_MODULUS;
    high %= ADLER_MODULUS;
  }
  return high * 2 ** 16 + low;
}

/** The element inside a compressed one. Unless it is tested now, only its head is unpacked until more is read. */
export function unpackElement(
  { body }: Element,
  isLittleEndian: boolean,
  zlib: Zlib,
  isTestedNow: (bytes: number) => boolean,
): Element & Pick<Inflated, 'forget'> {
  const label = 'A compressed variable';
  const packed = sliceSource(body, ZLIB_HEADER_BYTES, body.size - ZLIB_HEADER_BYTES);
  const head = inflateHead(label, packed, zlib);
  if (head.length < TAG_BYTES) throw damaged(`${label} is empty`);
  const verify = (bytes: Uint8Array): void => {
    if (adler32(bytes) !== viewOf(body.read(body.size - 4, 4)).getUint32(0))
      throw damaged(`${label} fails its checksum`);
  };
  const size = TAG_BYTES + viewOf(head).getUint32(4, isLittleEndian);
  const source = inflatedSource(label, packed, size, zlib, verify);
  if (isTestedNow(size)) source.verify();
  return { ...elementAt(source, 0, isLittleEndian), forget: source.forget };
}
