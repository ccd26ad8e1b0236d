import type { FileArray } from '../../model/types.js';
import { testsAtOpening } from '../checksums.js';
import { damaged, type Source, type Zlib } from '../source.js';
import { isNumeric, type Variable } from '../variable.js';
import { readNpy } from './npy.js';
import { readZip, type ZipMember } from './zip-read.js';

export const NOT_NUMPY = 'not a NumPy array';

/** Adds what it takes to test an array as the solver reads it. The member's checksum covers its header too. */
function withChecksum(array: FileArray, { name, source, crc }: ZipMember, zlib: Zlib): FileArray {
  const start = source.place?.byteOffset ?? 0;
  const checksum = {
    id: Math.random(),
    label: source.place ? `${source.place.path}: ${name}` : name,
    from: array.byteOffset,
    to: start + source.size,
    headerCrc: zlib.crc32(source.read(0, array.byteOffset - start), 0),
    crc,
  };
  return { ...array, checksum };
}

function readMember(member: ZipMember, isTestedNow: boolean, zlib: Zlib): Variable {
  const { name, source, verify } = member;
  const variable: Variable = name.endsWith('.npy')
    ? readNpy(name.slice(0, -'.npy'.length), source)
    : { name, kind: 'other', type: NOT_NUMPY };
  if (isTestedNow) verify();
  if (isTestedNow || variable.kind === 'other') return variable;
  const read = (): unknown => {
    const contents = variable.read();
    verify();
    return contents;
  };
  const inFile = isNumeric(variable) && variable.inFile && withChecksum(variable.inFile, member, zlib);
  return { ...variable, read, ...(inFile && { inFile }) } as Variable;
}

/** Lists the arrays of an .npz archive. Whatever is read has its checksum tested, or carries it if it stays in the file. */
export function readNpz(file: Source, zlib: Zlib, verifiesAll = false): Variable[] {
  const members = readZip(file, zlib);
  if (new Set(members.map(({ name }) => name)).size < members.length) throw damaged('Two members have the same name');
  const isTestedNow = testsAtOpening(verifiesAll);
  return members.map((member) => readMember(member, isTestedNow(member.source.size), zlib));
}
