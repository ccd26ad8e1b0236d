import * as Plot from '@observablehq/plot';
import type { Region } from '../regions/region-file.js';
import { COLORS, inWords, legendOf } from './algorithms.js';
import { amountAxis, type Chart, shorten } from './chart.js';
import { type Column, type Headline, type Report, type Table, tabulate } from './content.js';
import { countOf, formatChange, formatNumber } from './numbers.js';
import { rateScale } from './rate-scale.js';

type Pair = readonly [number, number];

const NAME_PX = 200;

/** The most that `axis` gets on a boundary while the other has at least `kept`, between points as on the plot. */
function mostWhileKeeping(boundary: Pair[], axis: number, kept: number): number {
  const other = 1 - axis;
  const rising = boundary.toSorted((a, b) => a[other] - b[other]);
  const at = rising.findIndex((point) => point[other] >= kept);
  if (at <= 0) return at === 0 ? rising[0][axis] : NaN;
  const [below, above] = [rising[at - 1], rising[at]];
  return below[axis] + ((above[axis] - below[axis]) * (kept - below[other])) / (above[other] - below[other]);
}

function headlines({ axes, curves: [{ points }], baseline, symbolRateHz }: Region): Headline[] {
  const { rateOf, rateUnit } = rateScale(symbolRateHz);
  const boundary = points.map(({ bits }) => bits);
  const names = axes.map(({ name }) => shorten(name, NAME_PX));
  const rate = (bits: number): string => formatNumber(rateOf(bits));
  const gains = names.flatMap((name, axis) => {
    const most = mostWhileKeeping(boundary, axis, baseline.bits[1 - axis]);
    const label = `over ${inWords(baseline.algorithm)} for ${name}`;
    const detail = `${rate(baseline.bits[axis])} → ${rate(most)} ${rateUnit}, at no cost to the other`;
    return Number.isNaN(most) ? [] : { figure: formatChange(baseline.bits[axis], most), label, detail };
  });
  const peaks = names.map((name, axis) => ({
    figure: `${rate(mostWhileKeeping(boundary, axis, 0))} ${rateUnit}`,
    label: `the most for ${name}`,
  }));
  return [...gains, ...peaks];
}

function regionChart({ axes, curves, baseline, symbolRateHz }: Region): Chart {
  const { rateOf, rateUnit } = rateScale(symbolRateHz);
  const boundaries = curves.map(({ points }) => points.map(({ bits }) => bits.map(rateOf)));
  const closed = boundaries.map((points) => [[0, points[0][1]], ...points, [points[points.length - 1][0], 0]]);
  const colors = curves.map(({ algorithm }) => COLORS[algorithm]);
  const basePoint = [baseline.bits.map(rateOf)];
  const axis = (i: number): Plot.ScaleOptions =>
    amountAxis(
      `${shorten(axes[i].name, NAME_PX)} (${rateUnit})`,
      [...basePoint, ...boundaries.flat()].map((point) => point[i]),
    );
  return {
    name: 'region',
    isWide: true,
    title: 'Rates that can be had together',
    legend: legendOf([...new Set([...curves, baseline].map(({ algorithm }) => algorithm))]),
    plot: () => ({
      height: 500,
      x: axis(0),
      y: axis(1),
      marks: [
        Plot.areaY(closed[0], { x: '0', y: '1', fill: colors[0], fillOpacity: 0.12 }),
        curves
          .map((_, i) => [
            Plot.line(closed[i], { stroke: colors[i], strokeWidth: i ? 1.8 : 2.6 }),
            Plot.dot(boundaries[i], { r: i ? 2.2 : 3, fill: colors[i] }),
          ])
          .reverse(),
        Plot.dot(basePoint, { r: 6, fill: COLORS[baseline.algorithm], stroke: 'white' }),
      ],
    }),
  };
}

function boundaryTables({ axes, curves, symbolRateHz }: Region): Table[] {
  const { rateOf, rateUnit } = rateScale(symbolRateHz);
  return curves.map(({ algorithm, points }) =>
    tabulate(`The boundary of ${inWords(algorithm)}, in ${rateUnit}`, points, [
      ['Status', ({ status }) => status],
      ...axes.map(({ name }, i): Column<{ bits: Pair }> => [name, ({ bits }) => formatNumber(rateOf(bits[i]))]),
      ['Together', ({ bits: [x, y] }) => formatNumber(rateOf(x + y))],
    ]),
  );
}

export function regionContent(region: Region): Report {
  const { axes, curves } = region;
  const [{ algorithm, points }] = curves;
  const sums = axes.some(({ users }) => users.length > 1) ? " A group's rate is the sum over its users." : '';
  const text = `Straight lines join the ${countOf(points.length, 'point')} that ${inWords(algorithm)} found.${sums}`;
  return {
    title: 'Rate region',
    subtitle: `${axes[0].name} against ${axes[1].name}.`,
    headlines: headlines(region),
    sections: [
      { title: 'The region', text, charts: [regionChart(region)] },
      { title: 'Its boundary', tables: boundaryTables(region) },
    ],
  };
}
