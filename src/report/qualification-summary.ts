// The figures that the command prints and that the report leads with.
import type { Direction } from '../dsl/channels/profiles.js';
import type { Tier } from '../dsl/qualify/cells.js';
import { byBinder, type Qualification, type QualifiedLine, type QualifyOptions } from '../dsl/qualify/qualify.js';
import type { Verdict } from '../dsl/qualify/qualify.js';
import type { Headline } from './content.js';
import { countOf, formatChange, formatCount, formatNumber, formatShare } from './numbers.js';

export function tierText({ down, up }: Tier): string {
  return down + up > 0 ? `${down / 1e6}${up > 0 ? `/${up / 1e6}` : ''}` : '–';
}

export function countWith(lines: QualifiedLine[], verdict: Verdict): number {
  return lines.filter((line) => line.verdict === verdict).length;
}

export function countSold(lines: QualifiedLine[]): number {
  return lines.filter(({ sale }) => sale?.answer === 'yes').length;
}

export function meanRate(lines: QualifiedLine[], when: 'today' | 'optimised', direction: Direction): number {
  return lines.reduce((sum, line) => sum + line[when].rates[direction], 0) / lines.length / 1e6;
}

export function qualificationHeadlines({ lines, badRows }: Qualification, { sell }: QualifyOptions): Headline[] {
  const tiered = lines.length - countWith(lines, 'no-tier');
  const [today, lifted] = [countWith(lines, 'holds'), countWith(lines, 'holds-if-optimised')];
  const share = (count: number, label: string): Headline => ({
    figure: formatShare(count / tiered),
    label,
    detail: `${formatCount(count)} of ${countOf(tiered, 'line')}`,
  });
  const gain = (direction: Direction): Headline => {
    const [before, after] = [meanRate(lines, 'today', direction), meanRate(lines, 'optimised', direction)];
    const detail = `${formatNumber(before)} → ${formatNumber(after)} Mbit/s`;
    return { figure: formatChange(before, after), label: `mean rate ${direction} when optimised`, detail };
  };
  const headlines =
    tiered > 0 ? [share(today, 'of tiers hold today'), share(today + lifted, 'hold when optimised')] : [];
  headlines.push(gain('down'), gain('up'));
  if (sell) {
    const detail = `of ${formatCount(lines.filter(({ sale }) => sale?.answer !== 'has-it').length)} without it`;
    headlines.push({
      figure: formatCount(countSold(lines)),
      label: `can take ${tierText(sell)} Mbit/s together`,
      detail,
    });
  }
  if (badRows.length > 0) headlines.push({ figure: countOf(badRows.length, 'row'), label: 'not qualified' });
  return headlines;
}

export function qualificationSubject(
  { lines }: Qualification,
  { profile, percentile, draws, marginDb }: QualifyOptions,
): string {
  return (
    `${countOf(lines.length, 'line')} in ${countOf(byBinder(lines).size, 'binder')}, ${profile}. Net rates at a margin of ` +
    `${marginDb} dB, at percentile ${percentile} of ${countOf(draws, 'crosstalk draw')}.`
  );
}
