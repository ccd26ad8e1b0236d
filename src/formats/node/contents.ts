// Tells a file's format from its first bytes. Every reader but NumPy's is loaded only when it is needed.
import { InputError } from '../../model/errors.js';
import { checkLimit, LIMITS } from '../limits.js';
import { NPY_SIGNATURE, readNpy } from '../numpy/npy.js';
import { NOT_NUMPY, readNpz } from '../numpy/npz-read.js';
import { namedArrays, type ReadOptions } from '../problems/options.js';
import { damaged, latin1, type Source } from '../source.js';
import { listOf, type Note, type Variable } from '../variable.js';
import { zlib } from './zlib.js';

const HDF5_SIGNATURE = '\x89HDF\r\n\x1a\n';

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

async function readArchive(file: Source, verifiesAll = false): Promise<Contents> {
  const variables = readNpz(file, zlib, verifiesAll);
  if (variables.length > 0 && variables.every(({ type }) => type === NOT_NUMPY))
    throw new InputError((await import('./refusals.js')).refusalOfArchive(variables.map(({ name }) => name)));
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

/** Code assigns or wraps a list. A bare one is JSON unless something other than commas parts its numbers. */
function isLiterals(text: string): boolean {
  const head = text.slice(0, 2 ** 16);
  // A table may have such code for a title, but ends in a row.
  if (/\n[-+.\d \t,]*\d\s*$/.test(text.slice(-(2 ** 16))) && !/\[[^\]]*$/.test(head)) return false;
  if (/^[ \t]*([a-z][\w.]*[ \t]*=\s*|(?=[\w.]+\())([\w.]+\()?\[\s*[-+\d.[]/im.test(head)) return true;
  return /^\s*\[[^"]*$/.test(head) && /;|[\d.]\s+[-+.\d]|\]\s*\[|\d\.[,\]\s]/.test(head);
}

async function readText(text: string, options: ContentsOptions): Promise<Contents> {
  const { isMatrix, axes, path = '', note = () => {} } = options;
  const head = text.slice(0, 2 ** 20);
  if (isTouchstone(head, path)) {
    const ports = /\.[syzhg](\d+)p$/i.exec(path)?.[1];
    const { readTouchstone } = await import('../touchstone/touchstone-read.js');
    return { format: 'Touchstone', variables: readTouchstone(text, ports ? Number(ports) : undefined, options, note) };
  }
  const refusal = (await import('./refusals.js')).refusalOfText(head);
  if (refusal) throw new InputError(refusal);
  if (/^(lines|links) *:[ \t]*(#|\[|$)/im.test(head)) return { format: 'binder file', variables: [], yaml: text };
  if (isLiterals(text)) {
    return {
      format: 'MATLAB or Python literals',
      variables: (await import('../literals.js')).readLiterals(text, note),
    };
  }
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
  if (head.startsWith('\0\0\0\0{"', 4)) {
    return { format: 'safetensors', variables: (await import('../safetensors.js')).readSafetensors(file) };
  }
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
  const refusal = (await import('./refusals.js')).refusalOfStart(head);
  if (refusal) throw new InputError(refusal);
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
