import { legacyHookDecode } from '@exodus/bytes/encoding-lite.js';
import { InputError } from '../model/errors.js';
import { checkLimit, LIMITS } from './limits.js';
import type { Note } from './variable.js';

export const SAVE_AS_UTF8 = 'Save it as UTF-8, which Excel calls "CSV UTF-8".';

export function lineAt(text: string, position: number): number {
  let line = 1;
  for (let at = text.indexOf('\n'); at >= 0 && at < position; at = text.indexOf('\n', at + 1)) line++;
  return line;
}

/**
 * The text of a file as the Encoding Standard decodes it: UTF-8, or UTF-16 after a byte-order mark. Any other byte becomes
 * U+FFFD, which spoils no number or key. Every line ends in \n.
 */
export function decodeText(bytes: Uint8Array, note?: Note): string {
  checkLimit('bytes of text', bytes.length, LIMITS.textBytes);
  const text = legacyHookDecode(bytes).replace(/\r\r?\n|\r/g, '\n');
  if (text.includes('\0'))
    throw new InputError(`The file is in no format that fipdb reads. If it is text: ${SAVE_AS_UTF8}`);
  const lost = text.indexOf('\ufffd');
  if (lost >= 0) note?.(`Line ${lineAt(text, lost)} of the file is not UTF-8, so letters are lost. ${SAVE_AS_UTF8}`);
  // DOS programs end a file with Ctrl-Z.
  return text.endsWith('\x1a') ? text.slice(0, -1) : text;
}

/** Each line of a text with its number, without holding them all. */
export function* linesOf(text: string): Generator<[line: string, number: number]> {
  for (let start = 0, number = 1; start < text.length; number++) {
    const end = text.indexOf('\n', start) + 1 || text.length + 1;
    checkLimit('characters on one line', end - 1 - start, LIMITS.lineCharacters);
    if (end - 1 > start) yield [text.slice(start, end - 1), number];
    start = end;
  }
}
