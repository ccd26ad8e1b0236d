import { readNpz } from '../numpy/npz-read.js';
import { type StoredResult, storedResult } from '../results/stored.js';
import { readFrom } from './file-source.js';
import { zlib } from './zlib.js';

/** Reads a result file. Large powers stay in the file, so call `close` only when they have been used. */
export function openResult(path: string): Promise<StoredResult & { close(): void }> {
  return readFrom(path, async (file) => ({ ...storedResult(readNpz(file, zlib)), close: file.close }));
}
