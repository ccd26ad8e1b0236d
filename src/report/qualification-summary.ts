// The figures that the command prints and that the report leads with.
import { type Direction, DIRECTIONS } from '../dsl/channels/profiles.js';
import { STANDARD_NAMES } from '../dsl/channels/standards.js';
import type { Tier } from '../dsl/qualify/cells.js';
import type { Qualification, QualifiedLine } from '../dsl/qualify/qualify.js';
import type { Question, Verdict } from '../dsl/qualify/verdicts.js';
import type { Headline } from './content.js';
import { losersHeadline } from './losers.js';
import { lossesOf } from './losses.js';
import { countOf, formatChange, formatCount, formatNumber, formatShare } from './numbers.js';
import { energyHeadline } from './service.js';

export function tierText({ down, up }: Tier): string {
  return down + up > 0 ? `${down / 1e6}${up > 0 ? `/${up / 1e6}` : ''}` : '–';
}

/** The lines whose verdicts are not withheld. */
export function judgedLines({ lines }: Qualification): QualifiedLine[] {
  return lines.filter(({ verdict }) => verdict !== 'withheld');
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

/** Each line counts once, in the direction in which it keeps less. */
function losersOf(lines: QualifiedLine[]): Headline {
  const losses = lines.flatMap(({ name, today, optimised }) => {
    const own = DIRECTIONS.flatMap((way) => lossesOf([`${name} ${way}`], [today.rates[way]], [optimised.rates[way]]));
    return own.sort((a, b) => a.after / a.before - b.after / b.before).slice(0, 1);
  });
  return losersHeadline(losses, lines.length, 'line');
}

export function qualificationHeadlines(qualification: Qualification, { sell }: Question): Headline[] {
  const [lines, { badRows }] = [judgedLines(qualification), qualification];
  const withheld = qualification.lines.length - lines.length;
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
  const watts = (when: 'today' | 'optimised'): number => lines.reduce((sum, line) => sum + line[when].watts, 0);
  const headlines =
    tiered > 0 ? [share(today, 'of tiers hold today'), share(today + lifted, 'hold when optimised')] : [];
  if (lines.length > 0)
    headlines.push(
      gain('down'),
      gain('up'),
      losersOf(lines),
      energyHeadline(watts('today'), watts('optimised'), lines.length),
    );
  if (sell && lines.length > 0) {
    const detail = `of ${formatCount(lines.filter(({ sale }) => sale?.answer !== 'has-it').length)} without it`;
    headlines.push({
      figure: formatCount(countSold(lines)),
      label: `can take ${tierText(sell)} Mbit/s together`,
      detail,
    });
  }
  if (withheld > 0) {
    const detail = 'a row of their binder has no length';
    headlines.push({ figure: countOf(withheld, 'verdict'), label: 'withheld', detail });
  }
  if (badRows.length > 0) headlines.push({ figure: countOf(badRows.length, 'row'), label: 'not qualified' });
  return headlines;
}

export function qualificationSubject({ lines, lineups }: Qualification, question: Question): string {
  const { percentile, draws, marginDb } = question;
  const counts = STANDARD_NAMES.map((name) => [name, lines.filter(({ profile }) => profile === name).length] as const);
  const used = counts.filter(([, count]) => count > 0).sort((a, b) => b[1] - a[1]);
  const profiles = used.map(([name, count]) => (used.length > 1 ? `${formatCount(count)} of ${name}` : name));
  const dealt = lineups.filter(({ parts }) => parts > 1);
  const cabinets = countOf(new Set(dealt.map(({ name }) => name)).size, 'cabinet');
  const size = dealt[0]?.members.length;
  return (
    `${countOf(lines.length, 'line')} in ${countOf(lineups.length, 'binder')}, ${profiles.join(', ')}. Net rates at a ` +
    `margin of ${marginDb} dB, at percentile ${percentile} of ${countOf(draws, 'crosstalk draw')}.` +
    (size
      ? ` Assumed full binders of ${size} lines, each with all lengths, in ${cabinets} with more (--binder-size).`
      : '')
  );
}
