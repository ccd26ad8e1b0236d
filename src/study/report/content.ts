import type { Solver } from '../../solve/options.js';
import type { Manifest, StudyFolder } from '../folder.js';
import type { AlgorithmSummary } from '../summary.js';
import { inWords } from '../../report/algorithms.js';
import { barChart } from '../../report/bar-chart.js';
import { boundHeadlines } from '../../report/bound.js';
import type { Headline, Report, Section, Table } from '../../report/content.js';
import { losersHeadline } from '../../report/losers.js';
import { countOf, formatChange, formatNumber, formatShare } from '../../report/numbers.js';
import { energyHeadline, kwhAYear, tierTable } from '../../report/service.js';
import { algorithmBars, changeChart, distributionChart, RATE_LABEL, reachCharts, sweepChart } from './charts.js';
import { exampleSection } from './example.js';
import type { Findings } from './findings.js';
import { goalHeadlines, starvedHeadlines } from './goals.js';
import type { Summary } from './summary.js';
import { lossTable, partsTable, percentileTable } from './tables.js';
import { sweptInWords } from './words.js';

const WORDS = {
  binder: { noun: 'line', plural: 'Lines', length: 'Length' },
  wireless: { noun: 'link', plural: 'Links', length: 'Distance' },
};
type Words = (typeof WORDS)['binder'];

/** A study's lines are a sample, so energy is stated for this many. */
const ENERGY_LINES = 1000;

const SWEPT_QUANTITIES = [
  { quantity: 'rate', axis: RATE_LABEL, sums: 'rateMbps' },
  { quantity: 'power', axis: 'Power (mW)', sums: 'powerMw' },
] as const;

function headlines({ algorithms, all, isWeighted }: Summary, best: AlgorithmSummary, { noun }: Words): Headline[] {
  const { lines, rateMbps, weightedMbps, powerMw, targets, targetsMet } = all;
  const names = algorithms.map(inWords);
  const mean = (totals: Float64Array, i: number): string => formatNumber(totals[i] / lines);
  const met = (i: number): string => formatShare(targetsMet[i] / targets);
  const isAlone = algorithms.length === 1;
  const target = { figure: met(0), label: `of ${noun}s with a target meet it` };
  const targeted = targets > 0 ? [isAlone ? target : { ...target, detail: `${met(1)} with ${names[1]}` }] : [];
  if (isAlone) {
    const rate = { figure: `${mean(rateMbps, 0)} Mbit/s`, label: `mean rate with ${names[0]}` };
    return [rate, ...targeted, { figure: `${mean(powerMw, 0)} mW`, label: `mean power of a ${noun}` }];
  }
  const totals = isWeighted ? weightedMbps : rateMbps;
  const rates = `${mean(rateMbps, 1)} → ${mean(rateMbps, 0)} Mbit/s`;
  return [
    {
      figure: formatChange(totals[1], totals[0]),
      label: `${isWeighted ? 'weighted' : 'mean'} rate${best.othersLines > 0 ? ' on our lines' : ''} over ${names[1]}${names.length > 2 ? ', the best baseline' : ''}`,
      detail: isWeighted ? `mean rate of all ${noun}s ${rates}` : rates,
    },
    losersHeadline(best.losses, lines, noun),
    ...targeted,
    {
      figure: formatShare(Math.abs(1 - powerMw[0] / powerMw[1])),
      label: `${powerMw[0] > powerMw[1] ? 'more power than' : 'power saved against'} ${names[1]}`,
      detail: `${mean(powerMw, 1)} → ${mean(powerMw, 0)} mW a ${noun}`,
    },
  ];
}

/** A line that is studied in both directions sends in both. */
function energyHeadlines({ algorithms, all, tiers }: Summary): Headline[] {
  const watts = Array.from(all.powerMw, (sum) => (ENERGY_LINES * tiers.length * sum) / all.lines / 1000);
  if (algorithms.length === 1) return [];
  const headline = energyHeadline(watts[1], watts[0], ENERGY_LINES);
  const modems = algorithms.indexOf('back-off');
  const today = modems > 1 ? `; ${formatNumber(kwhAYear(watts[modems]))} with back-off` : '';
  return [{ ...headline, detail: `${headline.detail}${today}` }];
}

function tierTables({ algorithms, tiers }: Summary, { sweep }: Manifest): Table[] {
  return tiers.map((counts, side) =>
    tierTable(
      `Share of lines that reach each tier${tiers.length > 1 ? `, ${sweep.at(-1)!.values[side]}stream` : ''}`,
      counts.map((count, i) => [inWords(algorithms[i]), count]),
    ),
  );
}

function rateSection(summary: Summary, { noun, plural, length }: Words): Section {
  const [reach, ...reachByGroup] = reachCharts(summary, length);
  const groups = [...summary.groups].map(([name, { totals }]) => ({ labels: [name], totals }));
  return {
    title: 'Rates',
    charts: [reach, distributionChart(summary, noun), ...reachByGroup],
    tables: [percentileTable(summary), ...(groups.length > 1 ? [partsTable(summary, ['Group'], groups, plural)] : [])],
  };
}

function sweepSection(summary: Summary, { sweep, points }: Manifest, { plural }: Words): Section {
  const { algorithms } = summary;
  const parts = points.map((labels, point) => ({ labels, totals: summary.points[point] }));
  const charts = sweep.flatMap(({ key, values }, at) =>
    SWEPT_QUANTITIES.map(({ quantity, axis, sums }) => {
      const meanAt = (value: string, i: number): number => {
        const pooled = parts.filter(({ labels }) => labels[at] === value).map(({ totals }) => totals);
        return pooled.reduce((sum, each) => sum + each[sums][i], 0) / pooled.reduce((sum, each) => sum + each.lines, 0);
      };
      const means = algorithms.map((_, i) => values.map((value) => meanAt(value, i)));
      return sweepChart(`sweep-${at + 1}-${quantity}`, algorithms, {
        key: sweptInWords(key),
        values,
        quantity,
        axis,
        means,
      });
    }),
  );
  const keys = sweep.map(({ key }) => sweptInWords(key).replace(/^./, (letter) => letter.toUpperCase()));
  return {
    title: 'The sweep',
    text: `The headlines and the sections below pool all ${countOf(points.length, 'point')} of the sweep.`,
    charts,
    tables: [partsTable(summary, keys, parts, plural)],
  };
}

function powerSection({ algorithms, all }: Summary, { noun }: Words): Section {
  const power = Array.from(all.powerMw, (sum) => sum / all.lines);
  const powerBars = algorithmBars(algorithms, power, (mw) => `${formatNumber(mw)} mW`);
  const powerChart = barChart('power', `Mean transmit power of a ${noun}`, powerBars);
  if (all.targets === 0) return { title: 'Power', text: `No ${noun} has a target rate.`, charts: [powerChart] };
  const shares = Array.from(all.targetsMet, (met) => met / all.targets);
  const title = `Share of ${noun}s meeting their target`;
  return {
    title: 'Targets and power',
    text: `A target rate is set for ${countOf(all.targets, noun)}.`,
    charts: [barChart('targets', title, algorithmBars(algorithms, shares, formatShare)), powerChart],
  };
}

function lossSection(summary: Summary, { noun, plural, length }: Words): Section {
  const { algorithms, all } = summary;
  const [subject, before] = algorithms.map(inWords);
  const losers = all.losers[1];
  return {
    title: `${plural} that lose`,
    text: `With ${subject}, the rate is more than 1% lower than with ${before} on ${losers > 0 ? countOf(losers, noun) : `no ${noun}`}.`,
    charts: [changeChart(summary, 1, noun)],
    tables: losers > 0 ? [lossTable(summary, length)] : [],
  };
}

function subtitle({ scenarios, all, algorithms, unconverged }: Summary, manifest: Manifest, { noun }: Words): string {
  const limited = unconverged > 0 ? ` It stopped at the round limit in ${countOf(unconverged, 'scenario')}.` : '';
  return (
    `The results of ${inWords(algorithms[0])} on ${countOf(all.lines, noun)} in ${countOf(scenarios, 'scenario')}, ` +
    `drawn with seed ${manifest.seed}.${limited}`
  );
}

/** `example` is the scenario to show in detail. */
export async function studyContent(
  folder: StudyFolder,
  { summary, ranked }: Findings,
  example: number,
  solver: Solver,
): Promise<Report> {
  const { manifest } = folder;
  const words = WORDS[manifest.kind];
  const isDsl = manifest.kind === 'binder';
  return {
    title: manifest.name,
    subtitle: subtitle(summary, manifest, words),
    headlines: [
      ...goalHeadlines(summary, manifest),
      ...headlines(summary, ranked[1], words),
      ...(isDsl ? energyHeadlines(summary) : []),
      ...(ranked[0].verdict ? boundHeadlines(ranked[0].verdict, manifest.settings.certify!) : []),
      ...starvedHeadlines(summary, manifest, words.noun),
    ],
    sections: [
      ...(manifest.sweep.length > 0 ? [sweepSection(summary, manifest, words)] : []),
      rateSection(summary, words),
      ...(isDsl ? [{ title: 'Tiers', tables: tierTables(summary, manifest) }] : []),
      powerSection(summary, words),
      ...(summary.algorithms.length > 1 ? [lossSection(summary, words)] : []),
      await exampleSection(folder, example, summary.algorithms, solver),
    ],
  };
}
