import { Quantiles } from './quantiles.js';

const MOST_BINS = 32;
const FEWEST_BINS = 6;
/** A percentile of fewer lines than this is mostly noise. */
const LINES_PER_BIN = 60;
/** A bin with less than this share of the usual count, as at the end of a range, joins the next one. */
const SLIVER = 0.2;

/** Lines of similar length. */
export interface ReachBin {
  lines: number;
  totalLengthM: number;
  /** For each algorithm. */
  rates: Quantiles[];
}

function pour({ lines, totalLengthM, rates }: ReachBin, into: ReachBin): void {
  into.lines += lines;
  into.totalLengthM += totalLengthM;
  rates.forEach((part, i) => into.rates[i].absorb(part));
}

/** Rates by length of line. The range of lengths is not known ahead, so bins double in width when they get too many. */
export class Reach {
  private widthM = 25 / 1024;
  private bins = new Map<number, ReachBin>();

  constructor(private readonly algorithms: number) {}

  /** Counts a line, and returns the distributions to add its rates to. */
  addLine(lengthM: number): Quantiles[] {
    if (this.bins.size > MOST_BINS) this.widenTo(MOST_BINS);
    const bin = this.binAt(Math.floor(lengthM / this.widthM));
    bin.lines++;
    bin.totalLengthM += lengthM;
    return bin.rates;
  }

  ratesByBin(): Quantiles[][] {
    return Array.from(this.bins.values(), ({ rates }) => rates);
  }

  /** The bins from short to long, few enough that each has lines to speak for. */
  finish(): ReachBin[] {
    const lines = [...this.bins.values()].reduce((sum, bin) => sum + bin.lines, 0);
    this.widenTo(Math.min(MOST_BINS, Math.max(FEWEST_BINS, lines / LINES_PER_BIN)));
    const fewestLines = (SLIVER * lines) / this.bins.size;
    const sorted = [...this.bins].sort(([a], [b]) => a - b);
    for (const [index, bin] of sorted) {
      const neighbour = this.bins.get(index - 1) ?? this.bins.get(index + 1);
      if (bin.lines >= fewestLines || !neighbour) continue;
      pour(bin, neighbour);
      this.bins.delete(index);
    }
    return sorted.filter(([index]) => this.bins.has(index)).map(([, bin]) => bin);
  }

  private binAt(index: number): ReachBin {
    let bin = this.bins.get(index);
    if (!bin) {
      bin = { lines: 0, totalLengthM: 0, rates: Array.from({ length: this.algorithms }, () => new Quantiles()) };
      this.bins.set(index, bin);
    }
    return bin;
  }

  private widenTo(mostBins: number): void {
    while (this.bins.size > mostBins) {
      const narrow = this.bins;
      this.bins = new Map();
      this.widthM *= 2;
      for (const [index, bin] of narrow) pour(bin, this.binAt(Math.floor(index / 2)));
    }
  }
}
