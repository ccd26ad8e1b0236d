import type { Binder } from '../dsl/channels/binder.js';
import { type Contents, readContents } from '../formats/node/contents.js';
import { naming, openFile } from '../formats/node/file-source.js';
import { completeProblem, interpret, type Interpretation } from '../formats/problems/interpret.js';
import type { ReadOptions } from '../formats/problems/options.js';
import { InputError } from '../model/errors.js';
import { printable } from '../model/printable.js';
import type { Problem } from '../model/types.js';
import { readValueFiles } from './value-files.js';

export interface OpenOptions extends ReadOptions {
  /** Hears what was assumed or ignored, and of implausible values, a line each. Default `console.warn`. */
  onWarning?: (message: string) => void;
}

export interface OpenProblem {
  problem: Problem;
  /** What a binder file describes. */
  binder?: Binder;
  /** Large arrays stay in the file, so call this only when the problem has been used. */
  close(): void;
}

/** A file whose variables are listed. */
export interface ProblemFile extends Pick<Contents, 'format' | 'variables'> {
  /** `reserved` names a variable that is no part of the problem. */
  interpret(reserved?: string): Promise<Interpretation & { binder?: Binder }>;
  close(): void;
}

/** Opens a file of any format, or a binder file, and with `verifiesAll` examines all of it. Errors name the file. */
export async function openProblemFile(path: string, options: OpenOptions, verifiesAll = false): Promise<ProblemFile> {
  const note = (message: string): void => (options.onWarning ?? console.warn)(printable(message));
  const file = openFile(path);
  let contents: Contents;
  try {
    contents = /\.ya?ml$/i.test(path)
      ? {
          format: 'binder file',
          variables: [],
          yaml: (await import('../formats/node/text-file.js')).textOf(file, note),
        }
      : await readContents(file, { ...options, path, note, verifiesAll });
  } catch (error) {
    file.close();
    throw naming(path, error);
  }
  const { format, variables, yaml } = contents;
  return {
    format,
    variables,
    async interpret(reserved) {
      const loaded = await readValueFiles(options, variables, note);
      if (yaml !== undefined)
        return (await import('./binder.js')).interpretBinder(path, yaml, options, { loaded, note });
      if (options.direction) throw new InputError(`--direction is for binder files, and ${path} holds arrays.`);
      const circumstances = { isNpz: format === 'NPZ', loaded, searchesAll: verifiesAll, reserved, note };
      return interpret(variables, options, circumstances).catch((error) => {
        throw naming(path, error);
      });
    },
    close() {
      contents.close?.();
      contents.close = undefined;
      file.close();
    },
  };
}

/** The whole problem of a file, or an error that names the file and the flags that would complete it. */
export function problemOf(path: string, interpretation: Interpretation): Problem {
  try {
    return completeProblem(interpretation);
  } catch (error) {
    throw naming(path, error);
  }
}

/** Reads a problem from .npz, .npy, .mat, HDF5, JSON, Touchstone, a table or a binder file. */
export async function openProblem(path: string, options: OpenOptions = {}): Promise<OpenProblem> {
  const file = await openProblemFile(path, options);
  try {
    const interpretation = await file.interpret();
    return { problem: problemOf(path, interpretation), binder: interpretation.binder, close: file.close };
  } catch (error) {
    file.close();
    throw error;
  }
}
