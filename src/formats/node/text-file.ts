import { checkLimit, LIMITS } from '../limits.js';
import type { Source } from '../source.js';
import { decodeText } from '../text.js';
import type { Note } from '../variable.js';
import { naming, openFile } from './file-source.js';

export function textOf(source: Source, note?: Note): string {
  checkLimit('bytes of text', source.size, LIMITS.textBytes);
  return decodeText(source.read(0, source.size), note);
}

export function readTextFile(path: string): string {
  const file = openFile(path);
  try {
    return textOf(file);
  } catch (error) {
    throw naming(path, error);
  } finally {
    file.close();
  }
}
