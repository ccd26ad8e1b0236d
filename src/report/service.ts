// What a planner asks of any set of lines: how many reach each tier, and what their signals cost in a year.
import { shortfallOf } from '../model/goal-value.js';
import type { Headline, Table } from './content.js';
import { countOf, formatNumber, formatShare } from './numbers.js';

/** Rates at which broadband is commonly sold or counted, in Mbit/s. */
const USUAL_TIERS = [0.5, 1, 2, 5, 10, 16, 25, 30, 50, 100, 250, 500, 1000];
const HOURS_A_YEAR = 365.25 * 24;

/** Counts the lines that reach each of the usual tiers. */
export class TierCount {
  private lines = 0;
  private readonly reaching = USUAL_TIERS.map(() => 0);

  constructor(ratesMbps: Iterable<number> = []) {
    for (const rate of ratesMbps) this.add(rate);
  }

  add(rateMbps: number): void {
    this.lines++;
    // A line at its ceiling may lie under a tier of the same rate by rounding.
    for (let tier = 0; tier < USUAL_TIERS.length && shortfallOf(USUAL_TIERS[tier], rateMbps) === 0; tier++)
      this.reaching[tier]++;
  }

  shares(): number[] {
    return this.reaching.map((count) => count / this.lines);
  }
}

/** A row for each count. The columns run from the highest tier that every line reaches to the highest that any does. */
export function tierTable(caption: string, rows: [label: string, count: TierCount][]): Table {
  const shares = rows.map(([, count]) => count.shares());
  const tiers = [...USUAL_TIERS.keys()];
  const first = tiers.findLast((tier) => shares.every((own) => own[tier] === 1)) ?? 0;
  const last = tiers.findLast((tier) => shares.some((own) => own[tier] > 0)) ?? 0;
  const shown = tiers.slice(first, last + 1);
  return {
    caption,
    header: ['At least, in Mbit/s', ...shown.map((tier) => USUAL_TIERS[tier].toLocaleString('en'))],
    rows: rows.map(([label], i) => [label, ...shown.map((tier) => formatShare(shares[i][tier]))]),
  };
}

export function kwhAYear(watts: number): number {
  return (watts * HOURS_A_YEAR) / 1000;
}

/** From the watts that all of some lines send. Line drivers draw several times what they send, which is not counted. */
export function energyHeadline(todayW: number, optimisedW: number, lines: number, noun = 'line'): Headline {
  const [today, optimised] = [todayW, optimisedW].map(kwhAYear);
  return {
    figure: `${formatNumber(Math.abs(today - optimised))} kWh`,
    label: `${optimised > today ? 'more transmit energy' : 'of transmit energy saved'} a year on ${countOf(lines, noun)}`,
    detail: `${formatNumber(today)} → ${formatNumber(optimised)} kWh, always on`,
  };
}
