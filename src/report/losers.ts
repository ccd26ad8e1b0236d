// A sum of rates can rise at some lines' cost, so every gain is stated with those who pay for it.
import type { Headline } from './content.js';
import { countOf, formatChange, formatCount, formatShare } from './numbers.js';

/** A line loses when it keeps less than this share of its rate. */
export const LOSS_RATIO = 0.99;
const MOST_NAMED = 3;

/** Some lines that lose, and the sum of their rates before and after, in any one unit. */
export interface Loss {
  name: string;
  lines: number;
  before: number;
  after: number;
}

export function isLoss(before: number, after: number): boolean {
  return after < LOSS_RATIO * before;
}

export function lossesOf(names: readonly string[], before: ArrayLike<number>, after: ArrayLike<number>): Loss[] {
  const changes = names.map((name, n) => ({ name, lines: 1, before: before[n], after: after[n] }));
  return changes.filter((each) => isLoss(each.before, each.after));
}

/** Those that lose the largest share come first. */
function named(losses: readonly Loss[], noun: string): string {
  const sorted = losses.toSorted((a, b) => a.after / a.before - b.after / b.before);
  const worst = sorted.slice(0, MOST_NAMED).map(({ name, lines, before, after }) => {
    const change = formatChange(before, after);
    return lines > 1 ? `${name} (${countOf(lines, noun)}, ${change} on average)` : `${name} (${change})`;
  });
  const others = countLosers(sorted.slice(MOST_NAMED));
  return worst.join(', ') + (others > 0 ? ` and ${formatCount(others)} more` : '');
}

function countLosers(losses: readonly Loss[]): number {
  return losses.reduce((sum, { lines }) => sum + lines, 0);
}

export function losersHeadline(losses: readonly Loss[], lines: number, noun: string): Headline {
  return {
    figure: formatShare(countLosers(losses) / lines),
    label: `of ${noun}s lose rate`,
    detail: named(losses, noun) || 'none by over 1%',
  };
}

export function losersSentence(losses: readonly Loss[], lines: number, noun: string): string {
  if (losses.length === 0) return `No ${noun} loses over 1% of its rate.`;
  return `Over 1% of the rate is lost by ${formatCount(countLosers(losses))} of ${countOf(lines, noun)}: ${named(losses, noun)}.`;
}
