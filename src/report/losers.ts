// A sum of rates can rise at some lines' cost, so every gain is stated with those who pay for it.
import type { Headline } from './content.js';
import type { Loss } from './losses.js';
import { countOf, formatChange, formatCount, formatShare } from './numbers.js';

const MOST_NAMED = 3;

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
