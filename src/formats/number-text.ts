const DECIMAL = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i;
const NOT_FINITE = /^([+-]?)(?:(inf|infinity|∞)|nan)$/i;
const [SPACE, NINE] = [32, 57];

/** A number as programs and people write it, with a decimal point or comma. Undefined for any other text. */
export function numberOf(text: string): number | undefined {
  // Number also takes blanks for 0, and 0x, 0o and 0b before digits.
  const plain = Number(text);
  if (
    Number.isFinite(plain) &&
    text.charCodeAt(0) > SPACE &&
    text.charCodeAt(0) <= NINE &&
    !(text.charCodeAt(1) > NINE && text[0] === '0')
  )
    return plain;
  // Fortran writes its exponents with a D.
  const tidy = text
    .normalize('NFKC')
    .trim()
    .replace(/[−–]/g, '-')
    .replace(',', '.')
    .replace(/(?<=\d)d(?=[+-])/i, 'e');
  if (DECIMAL.test(tidy)) return Number(tidy);
  const [word, sign, infinite] = NOT_FINITE.exec(tidy) ?? [];
  if (word === undefined) return undefined;
  return infinite ? Number(`${sign}Infinity`) : NaN;
}
