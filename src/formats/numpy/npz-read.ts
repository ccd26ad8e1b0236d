import { damaged, type Source, type Zlib } from '../source.js';
import { isNumeric, type Variable } from '../variable.js';
import { readNpy } from './npy.js';
import { readZip, type ZipMember } from './zip-read.js';

/** A larger member goes to the solver with its checksum untested, since testing would read it a second time. */
const VERIFIED_BYTES = 2 ** 24;

function readMember({ name, source, verify }: ZipMember, verifiesAll: boolean): Variable {
  if (!name.endsWith('.npy')) return { name, kind: 'other', type: 'not a NumPy array' };
  const variable = readNpy(name.slice(0, -'.npy'.length), source);
  if (variable.kind === 'other') return variable;
  const staysInFile = isNumeric(variable) && variable.inFile !== undefined;
  const isVerified = staysInFile && (verifiesAll || source.size <= VERIFIED_BYTES);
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
  return members.map((member) => readMember(member, verifiesAll));
}
