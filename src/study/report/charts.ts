import * as Plot from '@observablehq/plot';
import type { Algorithm } from '../../model/settings.js';
import { COLORS, inWords, legendOf, WARNING_COLOR } from '../../report/algorithms.js';
import { type Bar, barChart } from '../../report/bar-chart.js';
import { amountAxis, type Chart, shorten, textWidth } from '../../report/chart.js';
import { formatShare } from '../../report/numbers.js';
import { CHANGE_BANDS } from './changes.js';
import type { ReachBin } from './reach.js';
import { MOST_PLOTTED_GROUPS, type Summary } from './summary.js';

export const RATE_LABEL = 'Rate (Mbit/s)';
const CURVE_SHARES = Array.from({ length: 101 }, (_, i) => i / 100);

/** The first algorithm is drawn last, and boldest. Flat spectra are dashed, because IWF often lies just beneath. */
function eachAlgorithm(
  algorithms: Algorithm[],
  marks: (i: number, style: Plot.LineOptions) => Plot.Markish,
): Plot.Markish[] {
  const style = (algorithm: Algorithm, i: number): Plot.LineOptions => ({
    stroke: COLORS[algorithm],
    strokeWidth: i ? 1.8 : 2.6,
    strokeDasharray: algorithm === 'flat' ? '4 6' : undefined,
  });
  return algorithms.map((algorithm, i) => marks(i, style(algorithm, i))).reverse();
}

function reachChart(name: string, title: string, algorithms: Algorithm[], bins: ReachBin[], length: string): Chart {
  const series = algorithms.map((_, i) =>
    bins.map(({ lines, totalLengthM, rates }) => {
      const [low, median, high] = rates[i].at([0.1, 0.5, 0.9]);
      return { lengthM: totalLengthM / lines, low, median, high };
    }),
  );
  const range = { x: 'lengthM', y1: 'low', y2: 'high' };
  const color = COLORS[algorithms[0]];
  return {
    name,
    title,
    legend: [...legendOf(algorithms), { label: `${inWords(algorithms[0])}, middle 80%`, color, opacity: 0.16 }],
    plot: (width) => ({
      x: { label: `${length} (m)`, ticks: width / 100, tickFormat: ',~f', inset: 6 },
      y: amountAxis(
        RATE_LABEL,
        series.flatMap((points, i) => points.map(({ median, high }) => (i ? median : high))),
      ),
      marks: [
        bins.length > 1
          ? Plot.areaY(series[0], { ...range, fill: color, fillOpacity: 0.16 })
          : Plot.ruleX(series[0], { ...range, stroke: color, strokeOpacity: 0.16, strokeWidth: 30 }),
        eachAlgorithm(algorithms, (i, style) =>
          Plot.line(series[i], { x: 'lengthM', y: 'median', ...style, marker: bins.length < 10 && 'dot' }),
        ),
      ],
    }),
  };
}

/** One plot for all lines and, if the groups are few, one for each: at one length they can differ widely. */
export function reachCharts({ algorithms, reach, groups }: Summary, length: string): Chart[] {
  const plotted = groups.size > 1 && groups.size <= MOST_PLOTTED_GROUPS ? [...groups] : [];
  return [
    reachChart('rate-reach', 'Median rate against reach', algorithms, reach.finish(), length),
    ...plotted.flatMap(([name, group], i) => {
      const title = `Median rate against reach: ${shorten(name, 200)}`;
      const bins = group.reach?.finish() ?? [];
      return bins.length > 1 ? reachChart(`rate-reach-group-${i + 1}`, title, algorithms, bins, length) : [];
    }),
  ];
}

export function distributionChart({ algorithms, rates }: Summary, noun: string): Chart {
  const curves = rates.map((each) => each.at(CURVE_SHARES).map((rate, i) => [rate, 100 * (1 - CURVE_SHARES[i])]));
  return {
    name: 'rate-distribution',
    title: `Share of ${noun}s with at least a given rate`,
    legend: legendOf(algorithms),
    plot: (width) => ({
      x: {
        ...amountAxis(
          RATE_LABEL,
          curves.flat().map(([rate]) => rate),
        ),
        grid: false,
        ticks: width / 100,
      },
      y: { label: `Share of ${noun}s (%)`, grid: true, domain: [0, 100], ticks: 5 },
      marks: eachAlgorithm(algorithms, (i, style) => Plot.line([[0, 100], ...curves[i]], style)),
    }),
  };
}

/** A bar for each algorithm. */
export function algorithmBars(algorithms: Algorithm[], values: number[], format: (value: number) => string): Bar[] {
  return algorithms.map((algorithm, i) => ({
    label: inWords(algorithm),
    value: values[i],
    text: format(values[i]),
    color: COLORS[algorithm],
  }));
}

/** How the lines fare on moving from algorithm `i` to the first. */
export function changeChart({ algorithms, changes, all }: Summary, i: number, noun: string): Chart {
  const bars = CHANGE_BANDS.map(({ label, isLoss }, band) => {
    const value = changes[i - 1].counts[band] / all.lines;
    return { label, value, text: formatShare(value), color: isLoss ? WARNING_COLOR : COLORS[algorithms[0]] };
  });
  const title = `From ${inWords(algorithms[i])} to ${inWords(algorithms[0])}: share of ${noun}s that…`;
  return barChart(`changes-from-${algorithms[i]}`, title, bars.reverse());
}

/** The mean of a quantity at each value of one swept setting, over the values of the others. */
export interface Swept {
  key: string;
  values: string[];
  quantity: string;
  axis: string;
  /** [algorithm][value]. */
  means: number[][];
}

export function sweepChart(
  name: string,
  algorithms: Algorithm[],
  { key, values, quantity, axis, means }: Swept,
): Chart {
  return {
    name,
    title: `Mean ${quantity} against ${shorten(key, 280)}`,
    legend: legendOf(algorithms),
    plot(width) {
      const labelPx = Math.min(width / 4, Math.max(...values.map((value) => textWidth(value))));
      const stride = Math.ceil((values.length * (labelPx + 8)) / (width - 70));
      const ticks = [...values.keys()].filter((i) => i % stride === 0);
      return {
        x: { type: 'point', label: shorten(key, width), ticks, tickFormat: (i) => shorten(values[i], labelPx) },
        y: amountAxis(axis, means.flat()),
        marks: eachAlgorithm(algorithms, (i, style) => Plot.lineY(means[i], { ...style, marker: stride < 3 && 'dot' })),
      };
    },
  };
}
