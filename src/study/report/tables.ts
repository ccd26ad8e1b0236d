import { inWords } from '../../report/algorithms.js';
import { type Column, type Table, tabulate } from '../../report/content.js';
import { formatChange, formatCount, formatNumber, formatShare } from '../../report/numbers.js';
import type { Loss } from './changes.js';
import type { Summary, Totals } from './summary.js';

const PERCENTILES = [1, 5, 25, 50, 75, 95];
const MOST_ROWS = 50;

export function percentileTable(summary: Summary): Table {
  const { algorithms, all, rates, lowestMbps, scenarios, isWeighted } = summary;
  const percentiles = rates.map((each) => each.at(PERCENTILES.map((percent) => percent / 100)));
  const subject = inWords(algorithms[0]);
  const gain = (totals: Float64Array) => (i: number) => (i ? formatChange(totals[i], totals[0]) : '');
  return tabulate(
    'Rates in Mbit/s, with their percentiles',
    [...algorithms.keys()],
    [
      ['Algorithm', (i) => inWords(algorithms[i])],
      ['Mean', (i) => formatNumber(all.rateMbps[i] / all.lines)],
      ...PERCENTILES.map((percent, at): Column<number> => [`${percent}%`, (i) => formatNumber(percentiles[i][at])]),
      ["A scenario's lowest, on average", (i) => formatNumber(lowestMbps[i] / scenarios)],
      ['Starved', (i) => formatShare(all.starved[i] / all.lines), all.starved.some(Boolean)],
      [`Gain of ${subject}`, gain(all.rateMbps), algorithms.length > 1],
      [`Weighted gain of ${subject}`, gain(all.weightedMbps), algorithms.length > 1 && isWeighted],
    ],
  );
}

/** Some lines of the study, and the words that say which. */
export interface Part {
  labels: string[];
  totals: Totals;
}

/** A row for each group, or for each point of a sweep. */
export function partsTable({ algorithms, all }: Summary, headings: string[], parts: Part[], counted: string): Table {
  const names = algorithms.map(inWords);
  const against = [...algorithms.keys()].slice(1, 3);
  const column = (heading: string, cell: (totals: Totals) => string, isShown = true): Column<Part> => [
    heading,
    ({ totals }) => cell(totals),
    isShown,
  ];
  const cut = parts.length > MOST_ROWS ? `: the first ${MOST_ROWS} rows of ${formatCount(parts.length)}` : '';
  return tabulate(
    `Mean rates in Mbit/s${cut}`,
    parts.slice(0, MOST_ROWS),
    [
      ...headings.map((heading, at): Column<Part> => [heading, ({ labels }) => labels[at]]),
      column(counted, ({ lines }) => formatCount(lines)),
      ...names.map((name, i) => column(name, ({ rateMbps, lines }) => formatNumber(rateMbps[i] / lines))),
      ...against.map((i) => column(`Gain over ${names[i]}`, ({ rateMbps }) => formatChange(rateMbps[i], rateMbps[0]))),
      column(`Lose against ${names[1]}`, ({ losers, lines }) => formatShare(losers[1] / lines), names.length > 1),
      column('Starved', ({ starved, lines }) => formatShare(starved[0] / lines), all.starved[0] > 0),
      column('Meet target', ({ targetsMet, targets }) => formatShare(targetsMet[0] / targets), all.targets > 0),
      column('Power (mW)', ({ powerMw, lines }) => formatNumber(powerMw[0] / lines)),
    ],
    headings.length,
  );
}

export function lossTable({ algorithms, changes: [{ worst }] }: Summary, length: string): Table {
  const [subject, before] = algorithms.map(inWords);
  const hasOffsets = worst.some(({ row }) => row.offsetM > 0);
  return tabulate<Loss>(`The largest losses against ${before}, in Mbit/s`, worst, [
    ['Name', ({ row }) => row.name],
    ['Scenario', ({ row }) => String(row.scenario)],
    ['Offset (m)', ({ row }) => formatCount(row.offsetM), hasOffsets],
    [`${length} (m)`, ({ row }) => formatCount(row.lengthM)],
    [before, ({ beforeMbps }) => formatNumber(beforeMbps)],
    [subject, ({ row }) => formatNumber(row.rateMbps)],
    ['Change', ({ beforeMbps, row }) => formatChange(beforeMbps, row.rateMbps)],
  ]);
}
