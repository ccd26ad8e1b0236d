const DECIMAL = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i;
const NOT_FINITE = /^([+-]?)(?:(inf|infinity|∞)|nan)$/i;

/** A number as programs and people write it, with a decimal point or comma. Undefined for any other text. */
export function numberOf(text: string): number | undefined {
  if (DECIMAL.test(text)) return Number(text);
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
