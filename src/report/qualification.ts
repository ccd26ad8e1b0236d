import * as Plot from '@observablehq/plot';
import { type Direction, DIRECTIONS } from '../dsl/channels/profiles.js';
import { megabits, roundedDown } from '../dsl/qualify/output.js';
import { byBinder } from '../dsl/qualify/binders.js';
import type { Qualification, QualifiedLine } from '../dsl/qualify/qualify.js';
import type { Question, Service, Verdict } from '../dsl/qualify/verdicts.js';
import { COLORS, WARNING_COLOR } from './algorithms.js';
import { barChart } from './bar-chart.js';
import { amountAxis, type Chart } from './chart.js';
import { type Column, type Report, type Section, type Table, tabulate } from './content.js';
import { countOf, formatCount, formatNumber } from './numbers.js';
import {
  countSold,
  countWith,
  judgedLines,
  meanRate,
  qualificationHeadlines,
  qualificationSubject,
  tierText,
} from './qualification-summary.js';
import { TierCount, tierTable } from './service.js';

/** A page stays small whatever the inventory. The table that `qualify` writes has every line. */
const MOST_ROWS = 500;
const MOST_DOTS = 1500;

const VERDICTS: Record<Verdict, [words: string, color: string]> = {
  holds: ['Holds today', COLORS.dsb],
  'holds-if-optimised': ['Holds if optimised', COLORS.fipdb],
  fails: ['Fails', WARNING_COLOR],
  'no-tier': ['No tier', COLORS.flat],
  withheld: ['Withheld', COLORS.iwf],
};

function marginText({ marginDb }: Service): string {
  return roundedDown(marginDb, 10)?.toFixed(1).replace('-', '−') ?? '–';
}

function reachChart(lines: QualifiedLine[], direction: Direction): Chart {
  const shown = lines.filter((_, i) => i % Math.ceil(lines.length / MOST_DOTS) === 0);
  const lengths = shown.map(({ lengthM }) => lengthM);
  const series = (['today', 'optimised'] as const).map((label, i) => ({
    label,
    color: [COLORS.flat, COLORS.fipdb][i],
    rates: shown.map((line) => line[label].rates[direction] / 1e6),
  }));
  return {
    name: `reach-${direction}`,
    title: `Rate ${direction} against length${shown.length < lines.length ? `, for ${countOf(shown.length, 'line')}` : ''}`,
    legend: series,
    plot: () => ({
      x: amountAxis('Length (m)', lengths),
      y: amountAxis(
        'Net rate (Mbit/s)',
        series.flatMap(({ rates }) => rates),
      ),
      marks: series.map(({ rates, color }) =>
        Plot.dot(rates, { x: lengths, y: rates, r: 2, fill: color, fillOpacity: 0.6 }),
      ),
    }),
  };
}

function verdictChart(lines: QualifiedLine[]): Chart {
  const bars = Object.entries(VERDICTS).map(([verdict, [label, color]]) => {
    const value = countWith(lines, verdict as Verdict);
    return { label, color, value, text: formatCount(value) };
  });
  const shown = bars.filter(({ value }) => value > 0);
  return barChart('verdicts', 'Lines by verdict', shown);
}

function reachTable(lines: QualifiedLine[], direction: Direction): Table {
  const count = (service: (line: QualifiedLine) => Pick<Service, 'rates'>): TierCount =>
    new TierCount(lines.map((line) => service(line).rates[direction] / 1e6));
  return tierTable(`Share of lines that reach the usual tiers, ${direction}`, [
    ['Today', count(({ today }) => today)],
    ['Optimised', count(({ optimised }) => optimised)],
  ]);
}

function firstRows<Item>(caption: string, items: Item[], columns: Column<Item>[], textColumns: number): Table {
  const cut = items.length > MOST_ROWS ? `: the first ${MOST_ROWS} of ${formatCount(items.length)}` : '';
  return tabulate(caption + cut, items.slice(0, MOST_ROWS), columns, textColumns);
}

function binderTable(lines: QualifiedLine[], isSelling: boolean): Table {
  const atRisk = (own: QualifiedLine[]): number => countWith(own, 'fails') + countWith(own, 'holds-if-optimised');
  const binders = [...byBinder(lines).values()].sort((a, b) => atRisk(b) - atRisk(a));
  const count = (verdict: Verdict): Column<QualifiedLine[]> => [
    VERDICTS[verdict][0],
    (own) => formatCount(countWith(own, verdict)),
  ];
  const mean = (direction: Direction): Column<QualifiedLine[]> => [
    `Mean ${direction}, Mbit/s`,
    (own) =>
      `${formatNumber(meanRate(own, 'today', direction))} → ${formatNumber(meanRate(own, 'optimised', direction))}`,
  ];
  const columns: Column<QualifiedLine[]>[] = [
    ['Binder', ([{ binder }]) => binder],
    ['Lines', (own) => formatCount(own.length)],
    count('holds'),
    count('holds-if-optimised'),
    count('fails'),
    ['Withheld', (own) => formatCount(countWith(own, 'withheld')), countWith(lines, 'withheld') > 0],
    ['Can be sold', (own) => formatCount(countSold(own)), isSelling],
    mean('down'),
    mean('up'),
  ];
  return firstRows('Binders, those with the most missed tiers first', binders, columns, 1);
}

function lineTable(lines: QualifiedLine[], isSelling: boolean): Table {
  const order: Verdict[] = ['fails', 'holds-if-optimised', 'withheld', 'holds', 'no-tier'];
  const rates = (direction: Direction): Column<QualifiedLine> => [
    `Rate ${direction}, Mbit/s`,
    ({ today, optimised }) => [today, optimised].map((each) => megabits(each.rates[direction]).toFixed(2)).join(' → '),
  ];
  const columns: Column<QualifiedLine>[] = [
    ['Line', ({ id }) => id],
    ['Binder', ({ binder }) => binder],
    ['Verdict', ({ verdict }) => VERDICTS[verdict][0]],
    ['Sell', ({ sale }) => sale?.answer.replace('-', ' ') ?? '', isSelling],
    ['Length, m', ({ lengthM }) => formatCount(lengthM)],
    ['Tier', ({ tier }) => tierText(tier)],
    rates('down'),
    rates('up'),
    [
      'After the sale, Mbit/s',
      ({ sale }) => DIRECTIONS.map((way) => megabits(sale!.rates[way]).toFixed(2)).join(' / '),
      isSelling,
    ],
    ['Margin, dB', ({ today, optimised }) => `${marginText(today)} → ${marginText(optimised)}`],
  ];
  const sorted = lines.toSorted((a, b) => order.indexOf(a.verdict) - order.indexOf(b.verdict));
  return firstRows('Lines, those that miss their tier first', sorted, columns, isSelling ? 4 : 3);
}

function badRowSections({ badRows }: Qualification): Section[] {
  const columns: Column<(typeof badRows)[number]>[] = [
    ['Row', ({ row }) => String(row)],
    ['Line', ({ id }) => id],
    ['Binder', ({ binder }) => binder],
    ['Why', ({ fault }) => fault],
  ];
  const text =
    "Their crosstalk counts against their neighbours. Where one has no length, its neighbours' verdicts are withheld.";
  return badRows.length > 0
    ? [{ title: 'Rows not qualified', text, tables: [firstRows('Rows', badRows, columns, 4)] }]
    : [];
}

export function qualificationContent(name: string, qualification: Qualification, options: Question): Report {
  const [{ lines }, judged] = [qualification, judgedLines(qualification)];
  const isSelling = options.sell !== undefined;
  return {
    title: `Qualification of ${name}`,
    subtitle: qualificationSubject(qualification, options),
    headlines: qualificationHeadlines(qualification, options),
    sections: [
      ...badRowSections(qualification),
      {
        title: 'Tiers and rates',
        text: 'Optimised spectra first hold as many tiers as they can, which may take rate from lines that have more than their tier.',
        charts: [reachChart(lines, 'down'), reachChart(lines, 'up'), verdictChart(lines)],
        tables: judged.length > 0 ? DIRECTIONS.map((direction) => reachTable(judged, direction)) : [],
      },
      { title: 'Binders', text: 'Arrows lead from today to optimised.', tables: [binderTable(lines, isSelling)] },
      { title: 'Lines', tables: [lineTable(lines, isSelling)] },
    ],
  };
}
