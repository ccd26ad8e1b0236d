import * as Plot from '@observablehq/plot';
import { type Builder, setAttributes, SVG_NAMESPACE } from './dom.js';

export interface LegendEntry {
  label: string;
  color: string;
  opacity?: number;
}

/** A plot that can be drawn at any width. */
export interface Chart {
  /** The stem of its SVG file. */
  name: string;
  title: string;
  legend?: LegendEntry[];
  /** Whether it takes a whole row of the page, and not half of one. */
  isWide?: boolean;
  plot(width: number): Plot.PlotOptions;
}

const INK = '#1c2530';
const FONT_PX = 13;
const TITLE_PX = 15;
/** Bold letters are wider. */
const TITLE_LETTER_PX = 1.12 * TITLE_PX;
/** The least room for each tick that a horizontal axis asks for. Plot may give it half as many again. */
const TICK_PX = 90;
const ROW_PX = 22;
const SWATCH_PX = 12;
const AXIS_DEFAULTS = { labelAnchor: 'center', labelArrow: 'none' } as const;
const PLOT_DEFAULTS = { height: 300, marginTop: 16, marginRight: 24, marginBottom: 46, marginLeft: 64 };

function letterEm(letter: string): number {
  if (/[ ,.:'()fijlrt]/.test(letter)) return 0.36;
  if (/[mwMW%@…]|[^\0-\u2e7f]/u.test(letter)) return 1;
  return /\p{Lu}/u.test(letter) ? 0.76 : 0.6;
}

/** Node cannot measure text, so this errs on the wide side. */
export function textWidth(text: string, fontPx = FONT_PX): number {
  return [...text].reduce((ems, letter) => ems + letterEm(letter), 0) * fontPx;
}

/** Cuts a name to fit beside a plot. */
export function shorten(text: string, widthPx: number): string {
  if (textWidth(text) <= widthPx) return text;
  const letters = [...text].slice(0, Math.floor(widthPx / textWidth('i')));
  while (letters.length > 1 && textWidth(`${letters.join('')}…`) > widthPx) letters.pop();
  return `${letters.join('')}…`;
}

/** An axis from 0, which keeps a length even if every amount is 0. */
export function amountAxis(label: string, amounts: Iterable<number>): Plot.ScaleOptions {
  const most = [...amounts].reduce((most, amount) => (amount > most ? amount : most), 0);
  return { label, domain: [0, most || 1], grid: true, nice: true, ticks: 6 };
}

/** Deals items into rows no wider than `width`, and gives each its distance from the left. */
function wrap<Item>(items: Item[], widthOf: (item: Item) => number, width: number): [Item, number][][] {
  const rows: [Item, number][][] = [];
  let x = Infinity;
  for (const item of items) {
    if (x + widthOf(item) > width) {
      rows.push([]);
      x = 0;
    }
    rows[rows.length - 1].push([item, x]);
    x += widthOf(item);
  }
  return rows;
}

/** The title and the legend, a row at a time. They are part of the picture, so that a saved plot explains itself. */
function headerRows({ svg }: Builder, { title, legend = [] }: Chart, width: number): SVGElement[][] {
  const titleRows = wrap(title.split(' '), (word) => textWidth(`${word} `, TITLE_LETTER_PX), width).map((row) => [
    svg('text', { 'font-size': TITLE_PX, 'font-weight': 600 }, row.map(([word]) => word).join(' ')),
  ]);
  const legendRows = wrap(legend, ({ label }) => textWidth(label) + 2.5 * SWATCH_PX, width).map((row) =>
    row.flatMap(([{ label, color, opacity = 1 }, x]) => [
      svg('rect', { x, y: 1 - SWATCH_PX, width: SWATCH_PX, height: SWATCH_PX, rx: 2, fill: color, opacity }),
      svg('text', { x: x + 1.5 * SWATCH_PX }, label),
    ]),
  );
  return [...titleRows, ...legendRows];
}

/** Draws a chart as one SVG element that needs no style sheet. */
export function drawChart(builder: Builder, chart: Chart, width: number): Element {
  const { svg, document } = builder;
  const header = headerRows(builder, chart, width);
  const options = { ...PLOT_DEFAULTS, ...chart.plot(width) };
  const ticks = options.x?.ticks;
  const fewer = typeof ticks === 'number' && { ticks: Math.min(ticks, width / TICK_PX) };
  const picture = Plot.plot({
    ...options,
    document,
    width,
    height: options.height + header.length * ROW_PX,
    marginTop: options.marginTop + header.length * ROW_PX,
    x: { ...AXIS_DEFAULTS, labelOffset: 40, ...options.x, ...fewer },
    y: { ...AXIS_DEFAULTS, ...options.y },
  });
  picture.querySelector('style')?.remove();
  picture.removeAttribute('class');
  picture.setAttributeNS('http://www.w3.org/2000/xmlns/', 'xmlns', SVG_NAMESPACE);
  setAttributes(picture, {
    role: 'img',
    color: INK,
    'font-size': FONT_PX,
    'font-family': 'Helvetica, Arial, sans-serif',
  });
  picture.prepend(
    svg('title', {}, chart.title),
    svg('rect', { width: '100%', height: '100%', fill: 'white' }),
    ...header.map((row, i) =>
      svg('g', { 'text-anchor': 'start', transform: `translate(3,${(i + 0.75) * ROW_PX})` }, ...row),
    ),
  );
  return picture;
}
