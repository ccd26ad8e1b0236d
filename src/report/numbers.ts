const NO_VALUE = '–';

function withMinusSign(text: string): string {
  return text.replace(/^-/, '−');
}

export function formatCount(count: number): string {
  return String(Math.round(count)).replace(/\B(?=(\d{3})+$)/g, ',');
}

/** Such as "1 line" or "2,000 lines". */
export function countOf(count: number, noun: string): string {
  return `${formatCount(count)} ${noun}${count === 1 ? '' : 's'}`;
}

/** Three significant figures, or a whole number from 1,000 up. It is never written with an exponent. */
export function formatNumber(value: number): string {
  if (!Number.isFinite(value)) return NO_VALUE;
  if (value === 0) return '0';
  if (Math.abs(value) < 1e-6) return '≈0';
  return withMinusSign(Math.abs(value) >= 999.5 ? formatCount(value) : value.toPrecision(3));
}

/** A share from 0 to 1 as a percentage, which says 0% or 100% only if that is exact. */
export function formatShare(share: number): string {
  if (!Number.isFinite(share)) return NO_VALUE;
  if (share === 0 || share === 1) return `${100 * share}%`;
  if (share > 0 && share < 0.0005) return '<0.1%';
  if (share >= 0.9995 && share < 1) return '>99.9%';
  return withMinusSign(`${(100 * share).toFixed(1)}%`);
}

/** The change from `before` to `after` as a signed percentage, or as a factor once that is easier to read. */
export function formatChange(before: number, after: number): string {
  const ratio = after === before ? 1 : after / before;
  if (!Number.isFinite(ratio)) return NO_VALUE;
  if (ratio >= 11) return `${formatNumber(ratio)}×`;
  const percent = Math.abs(100 * (ratio - 1)).toFixed(1);
  return percent === '0.0' ? '0.0%' : `${ratio > 1 ? '+' : '−'}${percent}%`;
}
