// Plots over frequency, with a row for each user. The first answer is filled in, and the others are outlines.
import * as Plot from '@observablehq/plot';
import { bitsAt } from '../../model/score.js';
import { wattsToDbm } from '../../model/units.js';
import { COLORS, legendOf } from '../algorithms.js';
import { type Chart, shorten } from '../chart.js';
import type { Answer, ShownScenario } from './scenario.js';

const MOST_ROWS = 10;
const MOST_POINTS = 300;
const ROW_PX = 66;
const NAME_PX = 96;
/** Up to this many tones, each is wide enough to be seen as a step. */
const STEPPED_TONES = 128;

/** Tones from `first` up to but not including `end`, averaged into one point. A span with no tones is a gap. */
interface Span {
  x: number;
  first: number;
  end: number;
}

interface Point {
  user: number;
  x: number;
  y: number;
}

interface ToneAxis {
  label: string;
  spans: Span[];
}

/** Divides the tones into few enough spans to draw, and leaves a gap between bands. */
function toneAxis({ problem: { frequencyHz, toneSpacingHz }, batch: { tones } }: ShownScenario): ToneAxis {
  const hasFrequencies = frequencyHz?.length === tones && Array.from(frequencyHz).every(isAboveLast);
  const at = (k: number): number => (hasFrequencies ? frequencyHz[k] / 1e6 : k);
  const spacing = hasFrequencies ? (toneSpacingHz ?? 0) / 1e6 : 1;
  const endsBand = (k: number): boolean => k + 1 === tones || (spacing > 0 && at(k + 1) - at(k) > 1.5 * spacing);
  const spans: Span[] = [];
  for (let first = 0, end = 1; end <= tones; end++) {
    if (end - first < tones / MOST_POINTS && !endsBand(end - 1)) continue;
    if (first === 0 || endsBand(first - 1)) spans.push({ x: at(first) - spacing / 2, first, end });
    spans.push({ x: (at(first) + at(end - 1)) / 2, first, end });
    const edge = at(end - 1) + spacing / 2;
    if (endsBand(end - 1)) spans.push({ x: edge, first, end }, { x: edge, first: end, end });
    first = end;
  }
  return { label: hasFrequencies ? 'Frequency (MHz)' : 'Tone', spans };
}

function isAboveLast(value: number, i: number, values: number[]): boolean {
  return i === 0 || value > values[i - 1];
}

/** Every user, or of many a sample from the shortest line to the longest. */
function shownUsers({ names, binder }: ShownScenario): number[] {
  const users = [...names.keys()];
  if (users.length <= MOST_ROWS) return users;
  if (binder) users.sort((n, m) => binder.lines[n].lengthM - binder.lines[m].lengthM);
  return Array.from({ length: MOST_ROWS }, (_, row) => users[Math.round((row * (users.length - 1)) / (MOST_ROWS - 1))]);
}

/** The mean of `valueAt`, of a place in [K,N], over each span, for each user shown. It is NaN in a gap. */
function meanPoints(scenario: ShownScenario, { spans }: ToneAxis, valueAt: (i: number) => number): Point[] {
  const { users } = scenario.batch;
  return shownUsers(scenario).flatMap((user) =>
    spans.map(({ x, first, end }) => {
      let sum = 0;
      for (let k = first; k < end; k++) sum += valueAt(k * users + user);
      return { user, x, y: sum / (end - first) };
    }),
  );
}

interface Rows {
  name: string;
  title: string;
  axis: ToneAxis;
  /** The points of each answer. */
  series: Point[][];
  domain: [number, number];
}

function rowChart(scenario: ShownScenario, answers: Answer[], { name, title, axis, series, domain }: Rows): Chart {
  const { names, noun, batch } = scenario;
  const users = shownUsers(scenario);
  const [floor, ceiling] = domain;
  const y = (point: Point): number => Math.max(floor, point.y);
  const shape = { x: 'x', fy: 'user', curve: batch.tones > STEPPED_TONES ? 'linear' : 'step' } as const;
  const colors = answers.map(({ algorithm }) => COLORS[algorithm]);
  return {
    name,
    title: users.length < names.length ? `${title}, ${users.length} of ${names.length} ${noun}s` : title,
    legend: legendOf(answers.map(({ algorithm }) => algorithm)),
    plot: (width) => ({
      height: 60 + ROW_PX * Math.max(users.length, 3),
      marginTop: 12,
      marginLeft: 46,
      marginRight: Math.min(NAME_PX, width / 5),
      x: { label: axis.label, ticks: Math.min(width / 100, batch.tones) },
      y: { domain, ticks: [floor, (floor + ceiling) / 2, ceiling], tickSize: 3, grid: true, label: null },
      fy: { domain: users, label: null, padding: 0.28, axis: null },
      marks: [
        Plot.axisFy({ anchor: 'right', text: (n: number) => shorten(names[n], Math.min(NAME_PX, width / 5) - 10) }),
        Plot.areaY(series[0], { ...shape, y1: floor, y2: y, fill: colors[0], fillOpacity: 0.22 }),
        series.map((points, i) => Plot.line(points, { ...shape, y, stroke: colors[i], strokeWidth: 1.3 })).reverse(),
      ],
    }),
  };
}

/** A range in steps of 20 dB that holds the peak, and all but the faintest tones in use. */
function levelDomain(series: Point[][]): [number, number] {
  const levels = Float64Array.from(series.flat(), ({ y }) => y)
    .filter(Number.isFinite)
    .sort();
  const ceiling = 10 * Math.ceil((levels.at(-1) ?? 0) / 10);
  const depth = ceiling - (levels[Math.floor(levels.length / 50)] ?? 0) + 5;
  return [ceiling - Math.min(80, Math.max(40, 20 * Math.ceil(depth / 20))), ceiling];
}

export function spectraChart(scenario: ShownScenario, answers: Answer[]): Chart {
  const { toneSpacingHz } = scenario.problem;
  const axis = toneAxis(scenario);
  const series = answers.map(({ power }) =>
    meanPoints(scenario, axis, (i) => power[i]).map((point) => ({
      ...point,
      y: wattsToDbm(point.y / (toneSpacingHz ?? 1)),
    })),
  );
  const title = `Transmit spectra (${toneSpacingHz ? 'dBm/Hz' : 'dBm per tone'})`;
  return rowChart(scenario, answers, { name: 'spectra', title, axis, series, domain: levelDomain(series) });
}

export function bitLoadingChart(scenario: ShownScenario, answers: Answer[]): Chart {
  const axis = toneAxis(scenario);
  const series = answers.map(({ power }) => meanPoints(scenario, axis, (i) => bitsAt(scenario.batch, power, i)));
  const most = series.flat().reduce((bits, { y }) => (y > bits ? y : bits), 1);
  const domain: Rows['domain'] = [0, 2 * Math.ceil(most / 2)];
  return rowChart(scenario, answers, { name: 'bit-loading', title: 'Bits per tone', axis, series, domain });
}
