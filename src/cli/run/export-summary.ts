import { kindOf, KINDS } from '../../dsl/channels/ports/codes.js';
import type { Export, Score, Scores } from '../../dsl/export/export.js';
import { losersSentence } from '../../report/losers.js';
import { lossesOf } from '../../report/losses.js';
import { countOf, formatChange, formatNumber, formatShare } from '../../report/numbers.js';
import { goalOf } from '../../model/goals/index.js';
import { formatTable, printable } from '../table.js';

const SPECTRA = { today: 'Today', optimised: 'Optimised', masks: 'Masks' };
const KIND_NOUNS = { mask: 'mask', upbo: 'UPBO profile', dpbo: 'DPBO profile' };

type Spectra = keyof typeof SPECTRA;

/** The share of the goal's value that the masks keep, where that is a rate. */
function keptOf({ optimised, masks, settings }: Scores): number | undefined {
  if (!optimised || !masks || goalOf(settings.goal).unit !== 'bits') return undefined;
  return optimised.goalValue > 0 ? masks.goalValue / optimised.goalValue : 1;
}

/** Rounded down, so that a missed promise never looks kept. */
function formatRate(megabits?: number): string {
  return megabits === undefined ? '' : (Math.floor(100 * megabits + 1e-6) / 100).toFixed(2);
}

function gainNotes(scores: Scores): string[] {
  const { today, masks, settings, binder } = scores;
  if (!masks) return [];
  if (scores.isTodayBetter)
    return ["Today's spectra do better than any masks that were found, so the lines keep them."];
  const { name, unit } = goalOf(settings.goal);
  const change =
    unit === 'dB'
      ? `${formatNumber(masks.goalValue - today.goalValue)} dB`
      : formatChange(today.goalValue, masks.goalValue);
  const kept = keptOf(scores);
  const keeps = kept === undefined ? '' : `, and keep ${(100 * kept).toFixed(1)}% of the optimised one`;
  const names = binder.lines.map((line) => printable(line.name));
  return [
    `The masks change today's ${name} by ${change}${keeps}.`,
    losersSentence(lossesOf(names, today.rates, masks.rates), names.length, 'line'),
  ];
}

function directionTable(scores: Scores, { rates, judged }: Export): string {
  const { direction } = scores.binder.profile;
  const shown = (Object.keys(SPECTRA) as Spectra[]).filter((name) => scores[name]);
  const own = rates.filter((line) => line.direction === direction);
  const hasPromises = own.some(({ promised }) => promised);
  const rows = own.map((line) => [
    line.line,
    ...shown.map((name) => formatRate(line[name === 'today' ? 'backOff' : name])),
    ...(line.promised
      ? [
          formatRate(line.promised),
          formatRate(line.atPercentile),
          formatShare(line.shareHeld!),
          line.holds ? 'holds' : 'MISSED',
        ]
      : []),
  ]);
  const total = (label: string, text: (score: Score) => string): number =>
    rows.push([label, ...shown.map((name) => text(scores[name]!))]);
  total('Weighted sum', ({ objective }) => formatRate(objective / 1e6));
  total('Power, mW', ({ watts }) => formatNumber(1e3 * watts));
  const { goal } = scores.settings;
  const { name, unit } = goalOf(goal);
  if (!goalOf(goal).isObjective && unit !== 'W') {
    const label = `${name[0].toUpperCase()}${name.slice(1)}${{ bits: '', dB: ', dB', 'bits/W': ', Mbit/J' }[unit]}`;
    total(label, ({ goalValue }) => formatRate(unit === 'dB' ? goalValue : goalValue / 1e6));
  }
  const header = [
    `Mbit/s ${direction}`,
    ...shown.map((each) => SPECTRA[each]),
    ...(hasPromises ? ['Promised', `Percentile ${judged!.percentile}`, 'Draws held', ''] : []),
  ];
  return [formatTable(header, rows), ...gainNotes(scores)].join('\n');
}

export function exportSummary(result: Export): string {
  const { profiles, rates, scores, judged } = result;
  const counts = KINDS.map(
    (kind) => [profiles.filter((each) => kindOf(each) === kind).length, KIND_NOUNS[kind]] as const,
  );
  const written = counts.filter(([count]) => count > 0).map(([count, noun]) => countOf(count, noun));
  const promises = rates.filter(({ promised }) => promised);
  const missed = promises.filter(({ holds }) => !holds).length;
  const notes = [
    written.length === 0
      ? 'The export has no profile, since nothing is to change.'
      : `Wrote ${new Intl.ListFormat('en-GB').format(written)}. The rates under them are worked out from the written codes.`,
    counts[0][0] > 0 && written.length > 1 && 'Give each port its back-off as well as its mask.',
    scores.some(
      ({ settings, binder }) =>
        goalOf(settings.goal).needsMinRates && binder.lines.some((line) => !line.minRateBitPerS),
    ) && "A line without a minimum rate in a direction has no mask there, and keeps today's spectrum.",
    judged &&
      `${missed > 0 ? `${missed} of ${countOf(promises.length, 'promised rate')} missed. To hold, each must be met` : 'Every promised rate holds'} ` +
        `in the file's own crosstalk, and in at least ${100 - judged.percentile}% of ${countOf(judged.draws, 'other draw')}.`,
  ];
  return [...scores.map((each) => directionTable(each, result)), notes.filter(Boolean).join('\n')].join('\n\n');
}

export function exportSummaryJson({ rates, scores, judged }: Export): string {
  const directions = scores.map((each) => {
    const { direction } = each.binder.profile;
    const totals = (score?: Score): object | undefined =>
      score && { weighted_sum_mbps: score.objective / 1e6, watts: score.watts, goal_value: score.goalValue };
    const lines = rates
      .filter((line) => line.direction === direction)
      .map(({ line, optimised, masks, backOff, promised, holds, shareHeld, atPercentile }) => ({
        name: line,
        optimised_mbps: optimised,
        masks_mbps: masks,
        back_off_mbps: backOff,
        promised_mbps: promised,
        at_percentile_mbps: atPercentile,
        share_of_draws_held: shareHeld,
        holds,
      }));
    const [optimised, masks, backOff] = [each.optimised, each.masks, each.today].map(totals);
    return {
      direction,
      goal: each.settings.goal,
      kept: keptOf(each),
      today_is_better: each.isTodayBetter ?? false,
      optimised,
      masks,
      back_off: backOff,
      lines,
    };
  });
  return JSON.stringify({ ...judged, directions }, null, 2);
}

export function exportWarnings({ profiles, rates, scores }: Export): string[] {
  const warnings = rates
    .filter(({ holds }) => holds === false)
    .map(({ line, direction, promised, masks, backOff, shareHeld }) => {
      const draws = `It reaches that in ${formatShare(shareHeld!)} of the draws.`;
      return `${line} gets ${formatRate(masks ?? backOff)} Mbit/s ${direction}, and misses its promised ${promised}. ${draws}`;
    });
  const { binder } = scores[0];
  const hasMasks = profiles.some((profile) => kindOf(profile) === 'mask');
  if (hasMasks && binder.lines.some(({ profile = binder.profile }) => /^adsl2?$/.test(profile.name ?? ''))) {
    warnings.push("ADSL takes no breakpoints. Its masks are for ADSL2+ ports, on ADSL's tones.");
  }
  return warnings;
}
