import { type Verdict, verdictSentences } from '../../solve/bound/verdict.js';
import { goalOf } from '../../model/goals/index.js';
import { countStarved, shortfallOf } from '../../model/goal-value.js';
import { sumOverTones } from '../../model/score.js';
import { inWords } from '../algorithms.js';
import { boundHeadlines } from '../bound.js';
import { type Headline, type Report, type Table, tabulate } from '../content.js';
import { losersHeadline } from '../losers.js';
import { lossesOf } from '../losses.js';
import { countOf, formatChange, formatCount, formatNumber } from '../numbers.js';
import { energyHeadline, TierCount, tierTable } from '../service.js';
import { convergenceChart, type Step } from './convergence-chart.js';
import { aimOf, type Answer, isWeighted, type ShownScenario } from './scenario.js';
import { bitLoadingChart, spectraChart } from './tone-charts.js';
import { layoutChart, ratesChart } from './user-charts.js';

function capitalised(words: string): string {
  return words[0].toUpperCase() + words.slice(1);
}

function total(values: Float64Array): number {
  return values.reduce((sum, value) => sum + value, 0);
}

function targetHeadlines({ batch: { minBits }, noun }: ShownScenario, answer: Answer, baseline: Answer): Headline[] {
  const met = ({ bits }: Answer): number =>
    minBits.filter((least, n) => least > 0 && shortfallOf(least, bits[n]) === 0).length;
  const targets = minBits.filter(Boolean).length;
  if (targets === 0) return [];
  const detail = `${met(baseline)} with ${inWords(baseline.algorithm)}`;
  return [{ figure: `${met(answer)} of ${targets}`, label: `${noun}s meet their target`, detail }];
}

function starvedHeadlines({ noun }: ShownScenario, { bits }: Answer, baseline: Answer): Headline[] {
  if (countStarved(bits) === 0) return [];
  const detail = `under 1% of the mean rate; ${countStarved(baseline.bits)} with ${inWords(baseline.algorithm)}`;
  return [{ figure: `${countStarved(bits)} of ${bits.length}`, label: `${noun}s are starved`, detail }];
}

export function solveHeadlines(scenario: ShownScenario, answer: Answer, baseline: Answer): Headline[] {
  const { rateOf, rateUnit, names, noun } = scenario;
  const beside = (label: string, unit: string, measure: (of: Answer) => number): Headline => ({
    figure: `${formatNumber(measure(answer))} ${unit}`,
    label,
    detail: `${formatNumber(measure(baseline))} ${unit} with ${inWords(baseline.algorithm)}`,
  });
  const aim = aimOf(scenario, answer.settings);
  const first = goalOf(answer.settings.goal).isObjective
    ? {
        figure: formatChange(aim.of(baseline), aim.of(answer)),
        label: `${aim.name} over ${inWords(baseline.algorithm)}`,
      }
    : beside(aim.name, aim.unit, aim.of);
  const others = [
    losersHeadline(lossesOf(names, baseline.bits, answer.bits), names.length, noun),
    beside('total rate', rateUnit, ({ bits }) => rateOf(total(bits))),
    beside('lowest rate', rateUnit, ({ bits }) => rateOf(Math.min(...bits))),
    ...starvedHeadlines(scenario, answer, baseline),
    ...targetHeadlines(scenario, answer, baseline),
    beside('total power', 'mW', ({ power }) => 1000 * total(power)),
  ];
  return [first, ...others.filter(({ label }) => label !== first.label)];
}

export function ratesTable(scenario: ShownScenario, answer: Answer, baseline: Answer): Table {
  const { names, noun, batch, binder, rateOf, rateUnit } = scenario;
  const { minBits, weight, budget, fixed } = batch;
  const spent = sumOverTones(batch, answer.power);
  const rate = (bits: number): string => formatNumber(rateOf(bits));
  return tabulate(
    `Rates in ${rateUnit}`,
    [...names.keys()],
    [
      ['Name', (n) => (fixed[n] ? `${names[n]} (fixed ${noun})` : names[n])],
      ['Length (m)', (n) => formatCount(binder?.lines[n].lengthM ?? 0), binder !== undefined],
      ['Weight', (n) => formatNumber(weight[n]), isWeighted(scenario)],
      ['Target', (n) => (minBits[n] > 0 ? rate(minBits[n]) : ''), minBits.some(Boolean)],
      [capitalised(inWords(baseline.algorithm)), (n) => rate(baseline.bits[n])],
      [inWords(answer.algorithm), (n) => rate(answer.bits[n])],
      ['Change', (n) => formatChange(baseline.bits[n], answer.bits[n])],
      ['Power (mW)', (n) => formatNumber(1000 * spent[n])],
      ['Budget (mW)', (n) => formatNumber(1000 * budget[n])],
    ],
  );
}

function tiersOf({ rateOf }: ShownScenario, answers: Answer[]): Table {
  return tierTable(
    'Share of lines that reach each tier',
    answers.map(({ algorithm, bits }) => [inWords(algorithm), new TierCount(bits.map(rateOf))]),
  );
}

/** `source` says in a sentence where the answer comes from, and `convergence` does so for the steps. */
export interface Solved {
  answer: Answer;
  baseline: Answer;
  steps: Step[];
  source: string;
  convergence: string;
  verdict?: Verdict;
}

export function solveContent(title: string, scenario: ShownScenario, solved: Solved): Report {
  const { answer, baseline, steps, verdict } = solved;
  const { binder, batch, noun } = scenario;
  const proved = verdict ? verdictSentences(verdict, answer.settings.certify!) : [];
  return {
    title,
    subtitle: `${countOf(batch.users, noun)} on ${countOf(batch.tones, 'tone')}. ${[solved.source, ...proved].join(' ')}`,
    headlines: [
      ...solveHeadlines(scenario, answer, baseline),
      ...(binder ? [energyHeadline(total(baseline.power), total(answer.power), batch.users)] : []),
      ...(verdict ? boundHeadlines(verdict, answer.settings.certify!) : []),
    ],
    sections: [
      {
        title: 'Rates',
        charts: [...(binder ? [layoutChart(scenario, binder)] : []), ratesChart(scenario, answer, baseline)],
        tables: [ratesTable(scenario, answer, baseline), ...(binder ? [tiersOf(scenario, [baseline, answer])] : [])],
      },
      {
        title: 'Spectra and bit loading',
        charts: [spectraChart(scenario, [answer, baseline]), bitLoadingChart(scenario, [answer, baseline])],
      },
      {
        title: 'Convergence',
        text: solved.convergence,
        charts: steps.length > 0 ? [convergenceChart(scenario, steps, answer, baseline)] : [],
      },
    ],
  };
}
