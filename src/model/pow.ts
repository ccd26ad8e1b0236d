/**
 * `base` to the power `exponent`, with the same bits on every release of Node. The language's own operator is the C
 * library's from Node 24 on and V8's before that, and they round differently; `Math.exp` and `Math.log` have not changed.
 * The whole part of the exponent is multiplied out, so that powers of 2, and of 10 from -22 to 22, are correctly rounded.
 */
export function pow(base: number, exponent: number): number {
  const isOrdinary = base > 0 && base < Infinity && Math.abs(exponent) < Infinity;
  // The language fixes the results for 0, the infinities and NaN.
  if (!isOrdinary && !Number.isInteger(exponent)) return base ** exponent;
  const whole = Math.trunc(exponent);
  let product = 1;
  for (let rest = Math.abs(whole), square = base; rest > 0; rest = Math.floor(rest / 2), square *= square) {
    if (rest % 2 === 1) product *= square;
  }
  const fraction = whole === exponent ? 1 : Math.exp((exponent - whole) * Math.log(base));
  return whole < 0 ? fraction / product : fraction * product;
}
