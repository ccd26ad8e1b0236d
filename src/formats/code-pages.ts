// Text that is not Unicode. Code pages agree on digits and keys, so a wrong guess spoils only names.

/** What Windows-1252 has at 0x80 to 0x9f. Some releases of Node decode it as Latin-1, which has controls there. */
const WINDOWS_1252 = '€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ';
const UTF8_SEQUENCES = /(?:[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3}){1,64}/g;

/** A code page is chosen if the bytes have a run that Western text lacks, and decode to nothing but its own script. */
const CODE_PAGES = [
  { encoding: 'windows-1251', run: /[\xc0-\xff]{3}/, alien: /[^\0-\x7fА-яЁёІіЇїЄє№«»–—…°µ\xa0]|[а-я][А-Я][а-яА-Я]/ },
  { encoding: 'shift_jis', run: /[\x81-\x9f].[\x81-\x9f]/, alien: /[^\0-\x7f\u3000-\u30ff\u4e00-\u9fff！-～]/ },
  { encoding: 'euc-kr', run: /[\xa1-\xfe]{4}/, alien: /[^\0-\x7f가-힣]/ },
  { encoding: 'gbk', run: /[\xa1-\xfe]{4}/, alien: /[^\0-\x7f\u3000-\u303f\u4e00-\u9fff！-～]/ },
];

/** Each byte as the character of that code. */
function byteText(bytes: Uint8Array): string {
  return new TextDecoder('utf-16le').decode(new Uint16Array(bytes));
}

function fromWindows1252(text: string): string {
  return text.replace(/[\x80-\x9f]/g, (letter) => WINDOWS_1252[letter.charCodeAt(0) - 0x80]);
}

export function decodeLegacy(bytes: Uint8Array): { encoding: string; text: string } {
  const raw = byteText(bytes);
  for (const { encoding, run, alien } of CODE_PAGES) {
    const text = run.test(raw) ? new TextDecoder(encoding).decode(bytes) : undefined;
    if (text !== undefined && !alien.test(text)) return { encoding, text };
  }
  // A file that two editors have saved holds both UTF-8 and single bytes.
  const utf8 = new TextDecoder('utf-8', { ignoreBOM: true });
  const mended = raw.replace(UTF8_SEQUENCES, (run) => utf8.decode(Uint8Array.from(run, (byte) => byte.charCodeAt(0))));
  return { encoding: 'windows-1252', text: fromWindows1252(mended) };
}
