/** Rates below this count as 0, which bounds the number of distinct rounded values. */
const SMALLEST = 1e-6;
const LEAST_EXPONENT = -8;
const POWERS_OF_TEN = Array.from({ length: 40 }, (_, i) => 10 ** (i + LEAST_EXPONENT));

/** Numbers each value of three significant figures, in rising order. */
function keyOf(value: number): number {
  if (!(value >= SMALLEST)) return 0;
  const decade = Math.floor(Math.log10(value)) - 2 - LEAST_EXPONENT;
  return 1000 * decade + Math.round(value / POWERS_OF_TEN[decade]);
}

function valueOf(key: number): number {
  // 999.5 and above round up to the next decade's key 0, which then stands for 1000.
  const decade = Math.floor((key - 1) / 1000);
  return key === 0 ? 0 : (key - 1000 * decade) * POWERS_OF_TEN[decade];
}

/**
 * The distribution of any number of rates in bounded memory. It counts them rounded to three significant figures,
 * so a quantile is exact to the figures that a report prints.
 */
export class Quantiles {
  count = 0;
  private readonly counts = new Map<number, number>();

  add(value: number): void {
    this.addKey(keyOf(value), 1);
  }

  absorb(other: Quantiles): void {
    for (const [key, count] of other.counts) this.addKey(key, count);
  }

  /** For each share, in rising order, the least value that so large a share of the values does not exceed. */
  at(shares: readonly number[]): number[] {
    const keys = Int32Array.from(this.counts.keys()).sort();
    let next = 0;
    let seen = 0;
    return shares.map((share) => {
      const rank = Math.max(1, Math.ceil(share * this.count - 1e-9));
      while (seen < rank && next < keys.length) seen += this.counts.get(keys[next++]) ?? 0;
      return next > 0 ? valueOf(keys[next - 1]) : NaN;
    });
  }

  private addKey(key: number, count: number): void {
    this.counts.set(key, (this.counts.get(key) ?? 0) + count);
    this.count += count;
  }
}
