// Plots with a bar for each user.
import * as Plot from '@observablehq/plot';
import type { Binder } from '../../dsl/channels/binder.js';
import { COLORS, legendOf, WARNING_COLOR } from '../algorithms.js';
import { amountAxis, type Chart, shorten, textWidth } from '../chart.js';
import type { Answer, Scenario } from './scenario.js';

/** Beyond this, rows are too thin for names. */
const MOST_NAMED = 24;
const ROW_PX = 26;
const NETWORK_COLOR = COLORS.osb;

/** The rows' scale and room. Lines too many to name are sorted, so that the picture still has a shape. */
function userRows({ names, noun, binder }: Scenario, width: number): Plot.PlotOptions {
  const users = [...names.keys()];
  if (users.length > MOST_NAMED) {
    const lines = binder?.lines;
    if (lines) users.sort((n, m) => lines[n].offsetM - lines[m].offsetM || lines[n].lengthM - lines[m].lengthM);
    const label = `${users.length} ${noun}s${lines ? ', by offset and length' : ''}`;
    const y: Plot.ScaleOptions = { type: 'band', domain: users, ticks: [], label, round: false, padding: 0.2 };
    return { height: 440, marginTop: 10, marginLeft: 28, y };
  }
  const room = Math.min(width / 4, Math.max(...names.map((name) => textWidth(name))));
  const tickFormat = (n: number): string => shorten(names[n], room);
  return {
    height: 54 + ROW_PX * Math.max(users.length, 3),
    marginTop: 10,
    marginLeft: room + 14,
    y: { type: 'band', domain: users, tickFormat, tickSize: 0, label: null, padding: 0.3 },
  };
}

export function layoutChart(scenario: Scenario, { lines, profile }: Binder): Chart {
  const stretches = lines.map(({ offsetM, lengthM }, user) => ({ user, from: offsetM, to: offsetM + lengthM }));
  const r = lines.length > MOST_NAMED ? 1.5 : 5;
  return {
    name: 'layout',
    title: `The binder, ${profile.direction}stream`,
    legend: [
      { label: 'network end', color: NETWORK_COLOR },
      { label: 'customer', color: COLORS.fipdb },
    ],
    plot: (width) => ({
      ...userRows(scenario, width),
      x: { label: 'Distance along the cable (m)', zero: true, grid: true, ticks: width / 100, inset: 6 },
      marks: [
        Plot.ruleY(stretches, { y: 'user', x1: 'from', x2: 'to', stroke: COLORS.flat, strokeWidth: r / 2.5 }),
        Plot.dot(stretches, { y: 'user', x: 'from', r, symbol: 'square', fill: NETWORK_COLOR }),
        Plot.dot(stretches, { y: 'user', x: 'to', r, fill: COLORS.fipdb }),
      ],
    }),
  };
}

export function ratesChart(scenario: Scenario, answer: Answer, baseline: Answer): Chart {
  const { names, noun, batch, rateOf, rateUnit } = scenario;
  const users = [...names.keys()];
  const targeted = users.filter((n) => batch.minBits[n] > 0);
  const of = (bits: Float64Array): { x: (n: number) => number; y: (n: number) => number } => ({
    x: (n) => rateOf(bits[n]),
    y: (n) => n,
  });
  const r = users.length > MOST_NAMED ? 2 : 5;
  return {
    name: 'rates',
    title: `Rate of each ${noun}`,
    legend: [
      ...legendOf([answer.algorithm, baseline.algorithm]),
      ...(targeted.length > 0 ? [{ label: 'target', color: WARNING_COLOR }] : []),
    ],
    plot: (width) => ({
      ...userRows(scenario, width),
      x: {
        ...amountAxis(`Rate (${rateUnit})`, [...answer.bits, ...baseline.bits, ...batch.minBits].map(rateOf)),
        ticks: width / 100,
      },
      marks: [
        Plot.barX(users, { ...of(answer.bits), fill: COLORS[answer.algorithm] }),
        Plot.tickX(targeted, { ...of(batch.minBits), stroke: WARNING_COLOR, strokeWidth: 3, inset: -r / 2 }),
        Plot.dot(users, {
          ...of(baseline.bits),
          r,
          fill: COLORS[baseline.algorithm],
          stroke: 'white',
          strokeWidth: r / 3,
        }),
      ],
    }),
  };
}
