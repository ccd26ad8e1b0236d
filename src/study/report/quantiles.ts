/** Rates below this count as 0, which bounds the number of distinct rounded values. */
const SMALLEST = 1e-6;
const LEAST_EXPONENT = -8;
const POWERS_OF_TEN = Array.from({ length: 40 }, (_, i) => 10 ** (i + LEAST_EXPONENT));

/** Three significant figures run from 100 to 1000, to which 999.5 rounds. */
const MOST_DIGITS = 1000;

/**
 * The distribution of any number of rates in bounded memory. It counts them rounded to three significant figures,
 * so a quantile is exact to the figures that a report prints.
 */
export class Quantiles {
  count = 0;
  private zeros = 0;
  /** For each power of ten that is in use, how many values round to each multiple of it. */
  private readonly decades: Uint32Array[] = [];

  add(value: number): void {
    this.count++;
    if (!(value >= SMALLEST)) return void this.zeros++;
    const decade = Math.floor(Math.log10(value)) - 2 - LEAST_EXPONENT;
    this.countsOf(decade)[Math.round(value / POWERS_OF_TEN[decade])]++;
  }

  absorb(other: Quantiles): void {
    this.count += other.count;
    this.zeros += other.zeros;
    other.decades.forEach((counts, decade) => {
      const own = this.countsOf(decade);
      for (let digits = 0; digits <= MOST_DIGITS; digits++) own[digits] += counts[digits];
    });
  }

  /** For each share, in rising order, the least value that so large a share of the values does not exceed. */
  at(shares: readonly number[]): number[] {
    const ranks = shares.map((share) => Math.max(1, Math.ceil(share * this.count - 1e-9)));
    const found: number[] = [];
    let seen = 0;
    const pass = (count: number, value: number): void => {
      for (seen += count; ranks[found.length] <= seen;) found.push(value);
    };
    pass(this.zeros, 0);
    this.decades.forEach((counts, decade) =>
      counts.forEach((count, digits) => pass(count, digits * POWERS_OF_TEN[decade])),
    );
    return shares.map((_, i) => found[i] ?? NaN);
  }

  private countsOf(decade: number): Uint32Array {
    return (this.decades[decade] ??= new Uint32Array(MOST_DIGITS + 1));
  }
}
