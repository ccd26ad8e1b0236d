import type { Binder } from '../channels/binder.js';
import { readFrom } from '../formats/node/file-source.js';
import { zlib } from '../formats/node/zlib.js';
import { readNpz } from '../formats/numpy/npz-read.js';
import { interpret } from '../formats/problems/interpret.js';
import type { Problem } from '../problem/types.js';
import type { InputFlags } from './input-flags.js';

export interface Input {
  problem: Problem;
  binder?: Binder;
  /** Large arrays stay in the file, so call this only when the problem has been used. */
  close(): void;
}

/** Reads the problem that a command was given. */
export async function openInput(path: string, flags: InputFlags): Promise<Input> {
  if (/\.ya?ml$/i.test(path)) return { ...(await import('./input-binder.js')).readBinderFile(path), close() {} };
  return readFrom(path, async (file) => {
    const variables = readNpz(file, zlib).map((each) =>
      each.name === flags.variable ? { ...each, name: 'gain' } : each,
    );
    return { problem: await interpret(variables), close: file.close };
  });
}
