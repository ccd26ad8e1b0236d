// Tells a file's format from its first bytes. Every reader but NumPy's is loaded only when it is needed.
import { InputError } from '../../model/errors.js';
import { checkLimit, LIMITS } from '../limits.js';
import { NPY_SIGNATURE, readNpy } from '../numpy/npy.js';
import { readNpz } from '../numpy/npz-read.js';
import { namedArrays, type ReadOptions } from '../problems/options.js';
import { damaged, latin1, type Source } from '../source.js';
import { listOf, type Note, type Variable } from '../variable.js';
import { zlib } from './zlib.js';

const HDF5_SIGNATURE = '\x89HDF\r\n\x1a\n';
const WORKBOOK = 'The file is a workbook. Save its sheet as CSV or, if it lists lines, run fipdb qualify.';

/** Files that people try, and what to do with them. */
const REFUSED: [signature: string, cure: string][] = [
  ['\x1f\x8b', 'The file is packed with gzip. Unpack it first.'],
  ['\xd0\xcf\x11\xe0', WORKBOOK],
  ['PAR1', 'The file is Parquet. Save it as CSV or .npz.'],
  ['# Created by Octave', "The file is in Octave's text format. Save it with save -v7."],
  ['Octave-1-', "The file is in Octave's binary format. Save it with save -v7."],
  ...['\x02', '\x03', '\x04', '\x05'].map((protocol): [string, string] => [
    `\x80${protocol}`,
    'The file is a Python pickle, which fipdb never evaluates. Save its arrays with numpy.savez.',
  ]),
];

export interface Contents {
  format: string;
  variables: Variable[];
  /** The text of a binder file, which has no variables. */
  yaml?: string;
  close?(): void;
}

export interface ContentsOptions extends ReadOptions {
  path?: string;
  /** Takes a table for one plain matrix rather than for gains. */
  isMatrix?: boolean;
  /** Tests every checksum of an .npz or MAT file at once, however large its arrays. */
  verifiesAll?: boolean;
  note?: Note;
}

/** The signature lies at the start, or after a block of 512, 1024, 2048 or more bytes. */
function isHdf5(file: Source): boolean {
  for (let at = 0; at + HDF5_SIGNATURE.length <= file.size; at = Math.max(512, 2 * at)) {
    if (latin1(file.read(at, HDF5_SIGNATURE.length)) === HDF5_SIGNATURE) return true;
  }
  return false;
}

function readArchive(file: Source, verifiesAll = false): Contents {
  const variables = readNpz(file, zlib, verifiesAll);
  if (variables.some(({ name }) => name === 'xl/workbook.xml' || name === 'content.xml'))
    throw new InputError(WORKBOOK);
  return { format: 'NPZ', variables };
}

/** Touchstone is told by its name, by its keyword of version 2, or by an option line that no table's header resembles. */
function isTouchstone(head: string, path: string): boolean {
  if (/\.[syzhg]\d+p$/i.test(path)) return true;
  const first = /^[ \t]*([^!\s][^!\n]{0,200})/m.exec(head)?.[1].trim().toLowerCase() ?? '';
  const words = first.slice(1).match(/\S+/g) ?? [];
  const isOptions =
    first.startsWith('#') && words.every((word) => /^([kmg]?hz|[syzhgr]|db|ma|ri|[\d.e+]+)$/.test(word));
  return first.startsWith('[version]') || (isOptions && /[#\s](s|ma|ri)\b|\br\s+\d/.test(first));
}

async function readText(text: string, options: ContentsOptions): Promise<Contents> {
  const { isMatrix, axes, path = '', note = () => {} } = options;
  const head = text.slice(0, 2 ** 20);
  if (isTouchstone(head, path)) {
    const ports = /\.[syzhg](\d+)p$/i.exec(path)?.[1];
    const { readTouchstone } = await import('../touchstone/touchstone-read.js');
    return { format: 'Touchstone', variables: readTouchstone(text, ports ? Number(ports) : undefined, options, note) };
  }
  if (
    /^tone number\s+(hlog|qln)|"qln"\s*:|^nReturn=|^\W{0,9}(tone|f)[^\n]{0,80}(hlog[^\n]{1,80}qln|qln[^\n]{1,80}hlog)/im.test(
      head,
    )
  ) {
    throw new InputError(
      "This is a modem's measurement of one line. Name it in a binder file, as that line's measurement.",
    );
  }
  if (/^(lines|links) *:[ \t]*(#|\[|$)/im.test(head)) return { format: 'binder file', variables: [], yaml: text };
  if (/^\s*(\{|\[\s*[-\d["\]]|\/\/.*\n\s*\{|```json)/.test(head.slice(0, 2 ** 12))) {
    return { format: 'JSON', variables: (await import('../json-read.js')).readJson(text, note) };
  }
  if ((await import('../inventory-columns.js')).isInventory(head) && !isMatrix) {
    throw new InputError(
      'This is an inventory of lines. Give it to fipdb qualify, with a --profile such as vdsl2-17a.',
    );
  }
  const { readMatrix, readTableVariables } = await import('../tables/table-read.js');
  return { format: 'table', variables: isMatrix ? [readMatrix(text, note)] : readTableVariables(text, axes, note) };
}

async function readFormat(file: Source, options: ContentsOptions): Promise<Contents> {
  if (file.size === 0) throw new InputError('The file is empty. Save it again.');
  const head = latin1(file.read(0, Math.min(file.size, 128)));
  if (head.startsWith('PK\x03\x04') || head.startsWith('PK\x05\x06')) return readArchive(file, options.verifiesAll);
  if (head.startsWith(NPY_SIGNATURE)) return { format: 'NPY', variables: [readNpy('', file)] };
  const isMatlab = /^MATLAB \d\.\d MAT-file/.test(head);
  if (['\0\x01IM', '\x01\0MI'].includes(head.slice(124))) {
    return {
      format: 'MAT v5',
      variables: (await import('../matlab/mat5-read.js')).readMat5(file, zlib, options.verifiesAll),
    };
  }
  if (isHdf5(file)) {
    if (/^[ -~]*Julia/.test(head))
      options.note?.('Julia wrote this file with its axes reversed. List them backwards in --axes.');
    const { readHdf5 } = await import('../hdf5/hdf5-read.js');
    return { format: isMatlab ? 'MAT v7.3' : 'HDF5', ...readHdf5(file, isMatlab, namedArrays(options), options.note) };
  }
  if (isMatlab) throw damaged('The MAT file has a broken header');
  const { isMat4, readMat4 } = await import('../matlab/mat4-read.js');
  if (isMat4(file)) return { format: 'MAT v4', variables: readMat4(file) };
  const refusal = REFUSED.find(([signature]) => head.startsWith(signature));
  if (refusal) throw new InputError(refusal[1]);
  const { textOf } = await import('./text-file.js');
  return readText(textOf(file, options.note), options);
}

export async function readContents(file: Source, options: ContentsOptions = {}): Promise<Contents> {
  const contents = await readFormat(file, options);
  checkLimit('variables', contents.variables.length, LIMITS.variables);
  for (const { name } of contents.variables) checkLimit('characters in a name', name.length, LIMITS.nameCharacters);
  const seen = new Set<string>();
  const repeated = new Set(
    contents.variables.map(({ name }) => name).filter((name) => seen.size === seen.add(name).size),
  );
  if (repeated.size > 0)
    options.note?.(
      `The file has more than one ${listOf([...repeated])}. Only the first can be used: delete or rename the others.`,
    );
  if (options.ports !== undefined && contents.format !== 'Touchstone')
    options.note?.('Ignored --ports, which is for Touchstone files.');
  return contents;
}
