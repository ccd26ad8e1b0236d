import { InputError } from '../model/errors.js';
import { decodeLegacy } from './code-pages.js';
import { checkLimit, LIMITS } from './limits.js';
import type { Note } from './variable.js';

/** The byte order of UTF-16, from its mark or from the zero beside each ASCII character. */
function utf16Of(bytes: Uint8Array): string | undefined {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return 'utf-16le';
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return 'utf-16be';
  const head = bytes.subarray(0, 256);
  const zeros = (parity: number): number => head.filter((byte, i) => byte === 0 && i % 2 === parity).length;
  if (zeros(1) > head.length / 4) return 'utf-16le';
  return zeros(0) > head.length / 4 ? 'utf-16be' : undefined;
}

function decode(bytes: Uint8Array, note?: Note): string {
  const utf16 = utf16Of(bytes);
  if (utf16) return new TextDecoder(utf16).decode(bytes);
  try {
    return new TextDecoder('utf-8', { fatal: true }).decode(bytes);
  } catch {
    const { encoding, text } = decodeLegacy(bytes);
    if (!text.includes('\0')) note?.(`Assumed that the text is in ${encoding}. If names look wrong, save it as UTF-8.`);
    return text;
  }
}

/** The text of a file in UTF-8, UTF-16 or a code page, with no byte-order mark and with \n for every line end. */
export function decodeText(bytes: Uint8Array, note?: Note): string {
  checkLimit('bytes of text', bytes.length, LIMITS.textBytes);
  const text = decode(bytes, note);
  if (text.includes('\0'))
    throw new InputError('The file is not text in UTF-8 or UTF-16, nor in another format that fipdb reads.');
  const unmarked = text.replace(/^\ufeff+/, '').replace(/\r\r?\n|\r/g, '\n');
  // DOS programs end a file with Ctrl-Z.
  return unmarked.endsWith('\x1a') ? unmarked.slice(0, -1) : unmarked;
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
