import { countStarved, shortfallOf } from '../../problem/goal-value.js';
import { sumOverTones } from '../../problem/score.js';
import { inWords } from '../algorithms.js';
import { type Headline, type Report, type Table, tabulate } from '../content.js';
import { countOf, formatChange, formatCount, formatNumber } from '../numbers.js';
import { convergenceChart, type Step } from './convergence-chart.js';
import { aimOf, type Answer, isWeighted, type Scenario } from './scenario.js';
import { bitLoadingChart, spectraChart } from './tone-charts.js';
import { layoutChart, ratesChart } from './user-charts.js';

function total(values: Float64Array): number {
  return values.reduce((sum, value) => sum + value, 0);
}

function targetHeadlines({ batch: { minBits }, noun }: Scenario, answer: Answer, flat: Answer): Headline[] {
  const met = ({ bits }: Answer): number =>
    minBits.filter((least, n) => least > 0 && shortfallOf(least, bits[n]) === 0).length;
  const targets = minBits.filter(Boolean).length;
  if (targets === 0) return [];
  const detail = `${met(flat)} with flat spectra`;
  return [{ figure: `${met(answer)} of ${targets}`, label: `${noun}s meet their target`, detail }];
}

function starvedHeadlines({ noun }: Scenario, { bits }: Answer, flat: Answer): Headline[] {
  if (countStarved(bits) === 0) return [];
  const detail = `under 1% of the mean rate; ${countStarved(flat.bits)} with flat spectra`;
  return [{ figure: `${countStarved(bits)} of ${bits.length}`, label: `${noun}s are starved`, detail }];
}

export function solveHeadlines(scenario: Scenario, answer: Answer, flat: Answer): Headline[] {
  const { rateOf, rateUnit } = scenario;
  const beside = (label: string, unit: string, measure: (of: Answer) => number): Headline => ({
    figure: `${formatNumber(measure(answer))} ${unit}`,
    label,
    detail: `${formatNumber(measure(flat))} ${unit} with flat spectra`,
  });
  const aim = aimOf(scenario, answer.settings);
  const first =
    answer.settings.goal === 'weighted-sum'
      ? { figure: formatChange(aim.of(flat), aim.of(answer)), label: `${aim.name} over flat spectra` }
      : beside(aim.name, aim.unit, aim.of);
  const others = [
    beside('total rate', rateUnit, ({ bits }) => rateOf(total(bits))),
    beside('lowest rate', rateUnit, ({ bits }) => rateOf(Math.min(...bits))),
    ...starvedHeadlines(scenario, answer, flat),
    ...targetHeadlines(scenario, answer, flat),
    beside('total power', 'mW', ({ power }) => 1000 * total(power)),
  ];
  return [first, ...others.filter(({ label }) => label !== first.label)];
}

export function ratesTable(scenario: Scenario, answer: Answer, flat: Answer): Table {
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
      ['Flat spectra', (n) => rate(flat.bits[n])],
      [inWords(answer.algorithm), (n) => rate(answer.bits[n])],
      ['Change', (n) => formatChange(flat.bits[n], answer.bits[n])],
      ['Power (mW)', (n) => formatNumber(1000 * spent[n])],
      ['Budget (mW)', (n) => formatNumber(1000 * budget[n])],
    ],
  );
}

/** `source` says in a sentence where the answer comes from, and `convergence` does so for the steps. */
export interface Solved {
  answer: Answer;
  flat: Answer;
  steps: Step[];
  source: string;
  convergence: string;
}

export function solveContent(title: string, scenario: Scenario, solved: Solved): Report {
  const { answer, flat, steps } = solved;
  const { binder, batch, noun } = scenario;
  return {
    title,
    subtitle: `${countOf(batch.users, noun)} on ${countOf(batch.tones, 'tone')}. ${solved.source}`,
    headlines: solveHeadlines(scenario, answer, flat),
    sections: [
      {
        title: 'Rates',
        charts: [...(binder ? [layoutChart(scenario, binder)] : []), ratesChart(scenario, answer, flat)],
        tables: [ratesTable(scenario, answer, flat)],
      },
      {
        title: 'Spectra and bit loading',
        charts: [spectraChart(scenario, [answer, flat]), bitLoadingChart(scenario, [answer, flat])],
      },
      {
        title: 'Convergence',
        text: solved.convergence,
        charts: steps.length > 0 ? [convergenceChart(scenario, steps, answer, flat)] : [],
      },
    ],
  };
}
