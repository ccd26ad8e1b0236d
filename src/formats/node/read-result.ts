import { heap } from '../../model/arena.js';
import { type FloatTensor, valuesOf } from '../../model/arrays.js';
import { isWholeResult, type StoredResult, storedResult } from '../results/stored.js';
import { readContents } from './contents.js';
import { readFrom } from './file-source.js';
import { forgetInput } from './overwrite.js';

/**
 * Reads a result file and tests its checksums. Large powers stay in the file, so call `close` only when they have been used.
 * With `mayBeReplaced` the command may write over it, if it holds a result of fipdb's and nothing else.
 */
export function openResult(path: string, { mayBeReplaced = false } = {}): Promise<StoredResult & { close(): void }> {
  return readFrom(path, async (file) => {
    const contents = await readContents(file, { verifiesAll: true });
    try {
      if (mayBeReplaced && isWholeResult(contents.variables)) forgetInput(path);
      return { ...storedResult(contents.variables), close: file.close };
    } finally {
      contents.close?.();
    }
  });
}

/** Reads all of a result from .npz, .mat, .csv or .json. Its `power` can be the `start` of another solve. */
export async function readResult(path: string): Promise<StoredResult & { power: FloatTensor }> {
  const { close, ...result } = await openResult(path);
  try {
    return { ...result, power: { shape: result.power.shape, data: valuesOf(result.power, heap) } };
  } finally {
    close();
  }
}
