import { InputError } from '../../model/errors.js';
import { inflatedSource } from '../inflate.js';
import { checkLimit, LIMITS } from '../limits.js';
import { bytesSource, damaged, sliceSource, type Source, viewOf, type Zlib } from '../source.js';
import { RECORD_BYTES, SEE_ZIP64, SIGNATURES, ZIP64_FIELD } from './zip-layout.js';

const STORED = 0;
const DEFLATED = 8;
const MOST_COMMENT_BYTES = 0xffff;
/** Small enough to stay in the processor's cache between reading and summing. */
const CRC_BLOCK_BYTES = 2 ** 18;

interface Entry {
  name: string;
  isEncrypted: boolean;
  method: number;
  crc: number;
  size: number;
  packedSize: number;
  offset: number;
}

export interface ZipMember {
  name: string;
  source: Source;
  /** The bytes of a member that is deflated, for a reader that unpacks them piece by piece. */
  deflated?: Source;
  crc: number;
  /** Throws unless the member has the checksum that it was saved with. */
  verify(): void;
}

function readRecord(source: Source, offset: number, kind: keyof typeof SIGNATURES): DataView {
  const view = viewOf(source.read(offset, RECORD_BYTES[kind]));
  if (view.getUint32(0, true) !== SIGNATURES[kind])
    throw damaged("The archive's directory does not match its contents");
  return view;
}

function uint64(view: DataView, at: number): number {
  return Number(view.getBigUint64(at, true));
}

function findDirectory(file: Source): { count: number; size: number; offset: number } {
  const tailStart = Math.max(0, file.size - MOST_COMMENT_BYTES - RECORD_BYTES.end - RECORD_BYTES.locator64);
  const tail = viewOf(file.read(tailStart, file.size - tailStart));
  let end = tail.byteLength - RECORD_BYTES.end;
  while (end >= 0 && tail.getUint32(end, true) !== SIGNATURES.end) end--;
  if (end < 0) throw damaged('The archive has no directory at its end');
  const locator = end - RECORD_BYTES.locator64;
  if (locator >= 0 && tail.getUint32(locator, true) === SIGNATURES.locator64) {
    const end64 = readRecord(file, uint64(tail, locator + 8), 'end64');
    return { count: uint64(end64, 32), size: uint64(end64, 40), offset: uint64(end64, 48) };
  }
  return {
    count: tail.getUint16(end + 10, true),
    size: tail.getUint32(end + 12, true),
    offset: tail.getUint32(end + 16, true),
  };
}

/** Replaces the fields that overflowed 32 bits with their values from the entry's extra fields. */
function widen(entry: Entry, extra: Source): Entry {
  for (let at = 0; at + 4 <= extra.size;) {
    const head = viewOf(extra.read(at, 4));
    if (head.getUint16(0, true) === ZIP64_FIELD) {
      const overflowed = (['size', 'packedSize', 'offset'] as const).filter((field) => entry[field] === SEE_ZIP64);
      overflowed.forEach((field, i) => (entry[field] = uint64(viewOf(extra.read(at + 4 + 8 * i, 8)), 0)));
      break;
    }
    at += 4 + head.getUint16(2, true);
  }
  return entry;
}

function readEntries(file: Source): Entry[] {
  const { count, size, offset } = findDirectory(file);
  checkLimit('members', count, LIMITS.variables);
  const directory = sliceSource(file, offset, size);
  const entries: Entry[] = [];
  let at = 0;
  while (entries.length < count) {
    const record = readRecord(directory, at, 'entry');
    const [nameBytes, extraBytes, commentBytes] = [28, 30, 32].map((field) => record.getUint16(field, true));
    const rest = directory.read(at + RECORD_BYTES.entry, nameBytes + extraBytes);
    const entry = {
      name: new TextDecoder().decode(rest.subarray(0, nameBytes)),
      isEncrypted: (record.getUint16(8, true) & 1) === 1,
      method: record.getUint16(10, true),
      crc: record.getUint32(16, true),
      packedSize: record.getUint32(20, true),
      size: record.getUint32(24, true),
      offset: record.getUint32(42, true),
    };
    entries.push(widen(entry, bytesSource(rest.subarray(nameBytes))));
    at += RECORD_BYTES.entry + rest.length + commentBytes;
  }
  if (at !== size) throw damaged("The archive's directory holds more members than it counts");
  // Members that overlap would let a small file unpack the same bytes thousands of times.
  if (entries.reduce((sum, { packedSize }) => sum + packedSize, 0) > file.size) {
    throw damaged('The archive claims more bytes for its members than it holds');
  }
  return entries;
}

function crcOf(source: Source, zlib: Zlib): number {
  const scratch = new Uint8Array(Math.min(CRC_BLOCK_BYTES, source.size));
  let crc = 0;
  for (let at = 0; at < source.size; at += CRC_BLOCK_BYTES) {
    crc = zlib.crc32(source.read(at, Math.min(CRC_BLOCK_BYTES, source.size - at), scratch), crc);
  }
  return crc;
}

function openMember(file: Source, entry: Entry, zlib: Zlib): ZipMember {
  const { name, method, size, crc } = entry;
  if (entry.isEncrypted || (method !== STORED && method !== DEFLATED)) {
    throw new InputError(
      `${name} is encrypted or packed in an unusual way. Save ${name.endsWith('.npy') ? 'the file with numpy.savez' : 'the file again'}.`,
    );
  }
  const record = readRecord(file, entry.offset, 'member');
  const nameBytes = file.read(entry.offset + RECORD_BYTES.member, record.getUint16(26, true));
  // No checksum covers a name, but it is stored twice.
  if (new TextDecoder().decode(nameBytes) !== name) throw damaged(`${name} has two different names`);
  const start = entry.offset + RECORD_BYTES.member + nameBytes.length + record.getUint16(28, true);
  const packed = sliceSource(file, start, entry.packedSize);
  const checkCrc = (contents: Source): void => {
    if (crcOf(contents, zlib) !== crc) throw damaged(`${name} fails its checksum`);
  };
  if (method === STORED) return { name, source: packed, crc, verify: () => checkCrc(packed) };
  const source = inflatedSource(name, packed, size, zlib, (bytes) => checkCrc(bytesSource(bytes)));
  return { name, source, deflated: packed, crc, verify: source.verify };
}

/** Lists the members of a ZIP or ZIP64 archive. It reads their headers only. */
export function readZip(file: Source, zlib: Zlib): ZipMember[] {
  return readEntries(file).map((entry) => openMember(file, entry, zlib));
}
