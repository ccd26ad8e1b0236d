import { damaged, type Source, type Zlib } from '../source.js';
import { isNumeric, type Variable } from '../variable.js';
import { readNpy } from './npy.js';
import { readZip, type ZipMember } from './zip-read.js';

/** A large member of a large archive goes to the solver with its checksum untested: testing would read it twice. */
const VERIFIED_BYTES = { archive: 2 ** 24, member: 2 ** 20 };

function readMember({ name, source, verify }: ZipMember, verifiesAll: boolean): Variable {
  if (!name.endsWith('.npy')) return { name, kind: 'other', type: 'not a NumPy array' };
  const variable = readNpy(name.slice(0, -'.npy'.length), source);
  if (variable.kind === 'other') return variable;
  const staysInFile = isNumeric(variable) && variable.inFile !== undefined;
  const isVerified = staysInFile && (verifiesAll || source.size <= VERIFIED_BYTES.member);
  if (isVerified) {
    verify();
    return variable;
  }
  const read = (): unknown => {
    const contents = variable.read();
    verify();
    return contents;
  };
  return { ...variable, read } as Variable;
}

/** Lists the arrays of an .npz archive. Whatever is read has its checksum tested. */
export function readNpz(file: Source, zlib: Zlib, verifiesAll = false): Variable[] {
  const members = readZip(file, zlib);
  if (new Set(members.map(({ name }) => name)).size < members.length) throw damaged('Two members have the same name');
  return members.map((member) => readMember(member, verifiesAll || file.size <= VERIFIED_BYTES.archive));
}
