import { joinBytes, type Sink, viewOf, type Zlib } from '../source.js';
import { RECORD_BYTES, SEE_ZIP64, SIGNATURES, ZIP64_FIELD } from './zip-layout.js';

const ZIP64_VERSION = 45;
/** 1980-01-01, the first day that ZIP has. A fixed date gives equal runs equal bytes. */
const DATE = 0x21;
const MEMBER_EXTRA_BYTES = 20;

interface Member {
  name: Uint8Array;
  offset: number;
  size: number;
  written: number;
  crc: number;
}

export interface ZipWriter {
  /** Makes room for a member of `size` bytes, and returns what appends to it. Members may be filled in turns. */
  reserve(name: string, size: number): (bytes: Uint8Array) => void;
  finish(): void;
}

type Field = [bytes: 2 | 4 | 8, value: number];

function pack(...fields: Field[]): Uint8Array {
  const parts = fields.map(([bytes, value]) => {
    const part = new Uint8Array(8);
    viewOf(part).setBigUint64(0, BigInt(value), true);
    return part.subarray(0, bytes);
  });
  return joinBytes(parts);
}

/** The fields that a member's header and its entry in the directory share. */
function description({ name, crc }: Member, size: number, extra: Uint8Array): Uint8Array {
  const format = pack([2, ZIP64_VERSION], [2, 0], [2, 0], [2, 0], [2, DATE]);
  return joinBytes([format, pack([4, crc], [4, size], [4, size], [2, name.length], [2, extra.length])]);
}

function zip64Field(values: number[]): Uint8Array {
  return pack([2, ZIP64_FIELD], [2, 8 * values.length], ...values.map((value): Field => [8, value]));
}

/** Always in the ZIP64 form, as NumPy writes it. */
function memberHeader(member: Member): Uint8Array {
  const extra = zip64Field([member.size, member.size]);
  return joinBytes([pack([4, SIGNATURES.member]), description(member, SEE_ZIP64, extra), member.name, extra]);
}

function directoryEntry(member: Member): Uint8Array {
  const { size, offset } = member;
  const isLarge = Math.max(size, offset) >= SEE_ZIP64;
  const extra = isLarge ? zip64Field([size, size, offset]) : new Uint8Array();
  return joinBytes([
    pack([4, SIGNATURES.entry], [2, ZIP64_VERSION]),
    description(member, isLarge ? SEE_ZIP64 : size, extra),
    pack([2, 0], [2, 0], [2, 0], [4, 0], [4, isLarge ? SEE_ZIP64 : offset]),
    member.name,
    extra,
  ]);
}

function directoryEnd(count: number, size: number, offset: number): Uint8Array {
  const shortOffset = Math.min(offset, SEE_ZIP64);
  const end = pack([4, SIGNATURES.end], [4, 0], [2, count], [2, count], [4, size], [4, shortOffset], [2, 0]);
  if (offset < SEE_ZIP64) return end;
  return joinBytes([
    pack([4, SIGNATURES.end64], [8, RECORD_BYTES.end64 - 12], [2, ZIP64_VERSION], [2, ZIP64_VERSION], [8, 0]),
    pack([8, count], [8, count], [8, size], [8, offset]),
    pack([4, SIGNATURES.locator64], [4, 0], [8, offset + size], [4, 1]),
    end,
  ]);
}

/** Writes an archive of stored members. Their sizes are known beforehand, so nothing is held back in memory. */
export function createZipWriter(sink: Sink, zlib: Zlib): ZipWriter {
  const members: Member[] = [];
  let end = 0;
  return {
    reserve(name, size) {
      const member = { name: new TextEncoder().encode(name), offset: end, size, written: 0, crc: 0 };
      const start = end + RECORD_BYTES.member + member.name.length + MEMBER_EXTRA_BYTES;
      members.push(member);
      end = start + size;
      return (bytes) => {
        if (bytes.length === 0) return;
        sink(bytes, start + member.written);
        member.written += bytes.length;
        member.crc = zlib.crc32(bytes, member.crc);
      };
    },
    finish() {
      if (members.some(({ written, size }) => written !== size)) throw new Error('The archive is not complete.');
      for (const member of members) sink(memberHeader(member), member.offset);
      const directory = joinBytes(members.map(directoryEntry));
      sink(joinBytes([directory, directoryEnd(members.length, directory.length, end)]), end);
    },
  };
}
