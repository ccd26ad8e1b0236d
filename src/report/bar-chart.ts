import * as Plot from '@observablehq/plot';
import { type Chart, shorten, textWidth } from './chart.js';

const ROW_PX = 30;

export interface Bar {
  label: string;
  value: number;
  /** The value as it is printed at the end of the bar. */
  text: string;
  color: string;
}

/** Labelled bars, which need no axis. */
export function barChart(name: string, title: string, bars: Bar[]): Chart {
  const place = { x: 'value', y: (_: Bar, i: number) => i };
  const widest = (key: 'label' | 'text'): number => Math.max(...bars.map((bar) => textWidth(bar[key])));
  return {
    name,
    title,
    plot(width) {
      const room = Math.min(widest('label'), width / 2.5);
      return {
        height: 12 + ROW_PX * bars.length,
        marginTop: 8,
        marginBottom: 4,
        marginLeft: room + 10,
        marginRight: widest('text') + 12,
        x: { axis: null, domain: [0, Math.max(...bars.map(({ value }) => value)) || 1] },
        y: { type: 'band', tickFormat: (i) => shorten(bars[i].label, room), tickSize: 0, label: null, padding: 0.25 },
        color: { type: 'identity' },
        marks: [
          Plot.barX(bars, { ...place, fill: 'color' }),
          Plot.text(bars, { ...place, text: 'text', textAnchor: 'start', dx: 6 }),
        ],
      };
    },
  };
}
