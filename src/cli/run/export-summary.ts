import { kindOf, KINDS } from '../../dsl/channels/ports/codes.js';
import type { LineRates } from '../../dsl/channels/ports/export-file.js';
import type { Export, Score, Scores } from '../../dsl/export/export.js';
import { countOf, formatNumber } from '../../report/numbers.js';
import { goalOf } from '../../model/goals/index.js';
import { formatTable } from '../table.js';

const SPECTRA = { optimised: 'Optimised', masks: 'Masks', backOff: 'Back-off' };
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

function directionTable(scores: Scores, rates: LineRates[]): string {
  const { direction } = scores.binder.profile;
  const shown = (Object.keys(SPECTRA) as Spectra[]).filter((name) => scores[name]);
  const own = rates.filter((line) => line.direction === direction);
  const hasPromises = own.some(({ promised }) => promised);
  const rows = own.map((line) => [
    line.line,
    ...shown.map((name) => formatRate(line[name])),
    ...(line.promised ? [formatRate(line.promised), line.holds ? 'holds' : 'MISSED'] : []),
  ]);
  const total = (label: string, text: (score: Score) => string): number =>
    rows.push([label, ...shown.map((name) => text(scores[name]!))]);
  total('Weighted sum', ({ objective }) => formatRate(objective / 1e6));
  total('Power, mW', ({ watts }) => formatNumber(1e3 * watts));
  const { goal } = scores.settings;
  const { name, unit } = goalOf(goal);
  if (!goalOf(goal).isObjective && unit !== 'W') {
    const label = `${name[0].toUpperCase()}${name.slice(1)}${unit === 'dB' ? ', dB' : ''}`;
    total(label, ({ goalValue }) => formatRate(unit === 'dB' ? goalValue : goalValue / 1e6));
  }
  const header = [
    `Mbit/s ${direction}`,
    ...shown.map((each) => SPECTRA[each]),
    ...(hasPromises ? ['Promised', ''] : []),
  ];
  const kept = keptOf(scores);
  const keeps = kept === undefined ? '' : `\nThe masks keep ${(100 * kept).toFixed(1)}% of the ${name}.`;
  return formatTable(header, rows) + keeps;
}

export function exportSummary({ profiles, rates, scores }: Export): string {
  const counts = KINDS.map(
    (kind) => [profiles.filter((each) => kindOf(each) === kind).length, KIND_NOUNS[kind]] as const,
  );
  const written = counts.filter(([count]) => count > 0).map(([count, noun]) => countOf(count, noun));
  const promises = rates.filter(({ promised }) => promised);
  const notes = [
    `Wrote ${new Intl.ListFormat('en-GB').format(written)}. The rates under them are worked out from the written codes.`,
    scores[0].masks &&
      scores[0].backOff &&
      'Give a port its mask or its back-off, not both: the masks already hold the shaping.',
    promises.length > 0 && promises.every(({ holds }) => holds) && 'Every promised rate holds.',
  ];
  return [...scores.map((each) => directionTable(each, rates)), notes.filter(Boolean).join('\n')].join('\n\n');
}

export function exportSummaryJson({ rates, scores }: Export): string {
  const directions = scores.map((each) => {
    const { direction } = each.binder.profile;
    const totals = (score?: Score): object | undefined =>
      score && { weighted_sum_mbps: score.objective / 1e6, watts: score.watts, goal_value: score.goalValue };
    const lines = rates
      .filter((line) => line.direction === direction)
      .map(({ line, optimised, masks, backOff, promised, holds }) => ({
        name: line,
        optimised_mbps: optimised,
        masks_mbps: masks,
        back_off_mbps: backOff,
        promised_mbps: promised,
        holds,
      }));
    const [optimised, masks, backOff] = [each.optimised, each.masks, each.backOff].map(totals);
    return { direction, goal: each.settings.goal, kept: keptOf(each), optimised, masks, back_off: backOff, lines };
  });
  return JSON.stringify({ directions }, null, 2);
}

export function exportWarnings({ rates, scores }: Export): string[] {
  const warnings = rates
    .filter(({ holds }) => holds === false)
    .map(({ line, direction, promised = 0, optimised = Infinity, masks, backOff }) => {
      const cause = optimised < promised * (1 - 1e-6) ? ' The optimised spectra miss it too.' : '';
      return `${line} gets ${formatRate(masks ?? backOff)} Mbit/s ${direction}, and misses its promised ${promised}.${cause}`;
    });
  const { binder, masks } = scores[0];
  if (!binder.profile.technology) {
    warnings.push(
      'The file is of version 1, so its rates are gross and its lines send at the peak mask. Add "version: 2" for those of real modems.',
    );
  }
  if (masks && binder.lines.some(({ profile = binder.profile }) => profile.name === 'adsl')) {
    warnings.push("ADSL takes no breakpoints. Its masks are for ADSL2+ ports, on ADSL's tones.");
  }
  return warnings;
}
