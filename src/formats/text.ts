import { InputError } from '../problem/errors.js';
import { checkLimit, LIMITS } from './limits.js';

/** What Windows-1252 has at 0x80 to 0x9f. Some releases of Node decode it as Latin-1, which has controls there. */
const WINDOWS_1252 = '€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ';

/** The byte order of UTF-16, from its mark or from the zero beside each ASCII character. */
function utf16Of(bytes: Uint8Array): string | undefined {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return 'utf-16le';
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return 'utf-16be';
  const head = bytes.subarray(0, 256);
  const zeros = (parity: number): number => head.filter((byte, i) => byte === 0 && i % 2 === parity).length;
  if (zeros(1) > head.length / 4) return 'utf-16le';
  return zeros(0) > head.length / 4 ? 'utf-16be' : undefined;
}

function decode(bytes: Uint8Array): string {
  const utf16 = utf16Of(bytes);
  if (utf16) return new TextDecoder(utf16).decode(bytes);
  try {
    return new TextDecoder('utf-8', { fatal: true }).decode(bytes);
  } catch {
    const unmarked = bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf ? bytes.subarray(3) : bytes;
    const text = new TextDecoder('latin1').decode(unmarked);
    return text.replace(/[\x80-\x9f]/g, (letter) => WINDOWS_1252[letter.charCodeAt(0) - 0x80]);
  }
}

/**
 * The text of a file in UTF-8 or UTF-16, with no byte-order mark and with \n for every line end.
 * Anything else is read as Windows-1252: the legacy code pages agree on digits and keys, and differ only in names.
 */
export function decodeText(bytes: Uint8Array): string {
  checkLimit('bytes of text', bytes.length, LIMITS.textBytes);
  const text = decode(bytes);
  if (text.includes('\0')) throw new InputError('The file is not text in UTF-8 or UTF-16. Save it as UTF-8.');
  const unmarked = text.replace(/^\ufeff+/, '').replace(/\r{0,2}\n|\r/g, '\n');
  // DOS programs end a file with Ctrl-Z.
  return unmarked.endsWith('\x1a') ? unmarked.slice(0, -1) : unmarked;
}
