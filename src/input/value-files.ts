import { readContents } from '../formats/node/contents.js';
import { readFrom } from '../formats/node/file-source.js';
import { contentsOf, findMember } from '../formats/problems/choose.js';
import type { Loaded } from '../formats/problems/interpret.js';
import { type Field, FIELD_OPTIONS } from '../formats/problems/members.js';
import { type ReadOptions, splitUnit } from '../formats/problems/options.js';
import { isNumeric, type Note, type Variable } from '../formats/variable.js';
import { InputError } from '../model/errors.js';

const FILE_NAME = /\.(np[yz]|mat|h5|hdf5|json|csv|tsv|txt|dat)$/i;

/** A file's only array, or the one named for the field, as a variable that is named by the path. */
function readValueFile(path: string, field: Field, note: Note): Promise<Variable> {
  return readFrom(path, async (file) => {
    const { variables, close } = await readContents(file, {
      isMatrix: true,
      note: (message) => note(`${path}: ${message}`),
    });
    try {
      const variable = variables.length === 1 ? variables[0] : findMember(variables, field, '')?.variable;
      if (!variable || !isNumeric(variable))
        throw new InputError(`Give one array, or one named ${field}. ${contentsOf(variables)}`);
      const numbers = variable.read();
      return { ...variable, name: path, leaf: variable.leaf ?? variable.name, inFile: undefined, read: () => numbers };
    } finally {
      close?.();
      file.close();
    }
  });
}

/** The arrays of the other files that options name, as in --noise noise.npy. */
export async function readValueFiles(options: ReadOptions, own: Variable[], note: Note): Promise<Loaded> {
  const loaded: Loaded = {};
  for (const [field, option] of FIELD_OPTIONS) {
    const [path] = splitUnit(String(options[option] ?? ''));
    if (!FILE_NAME.test(path) || own.some(({ name }) => name === path)) continue;
    loaded[field] = await readValueFile(path, field, note);
  }
  return loaded;
}
