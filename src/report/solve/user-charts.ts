// Plots with a bar for each user.
import * as Plot from '@observablehq/plot';
import type { Binder } from '../../dsl/channels/binder.js';
import { COLORS, legendOf, WARNING_COLOR } from '../algorithms.js';
import { amountAxis, type Chart, shorten, textWidth } from '../chart.js';
import type { Answer, ShownScenario } from './scenario.js';

/** Beyond this many, rows are thin. */
const MOST_ROOMY = 24;
const [ROW_PX, THIN_ROW_PX] = [26, 15];
/** Beyond this many, only some rows have a name. */
const MOST_NAMED = 50;
const NETWORK_COLOR = COLORS.osb;

/** The rows' scale and room. Lines too many to name each are sorted, so that the picture still has a shape. */
function userRows({ names, binder }: ShownScenario, width: number): Plot.PlotOptions {
  const users = [...names.keys()];
  const every = Math.ceil(users.length / MOST_NAMED);
  const lines = binder?.lines;
  if (lines && every > 1)
    users.sort((n, m) => lines[n].offsetM - lines[m].offsetM || lines[n].lengthM - lines[m].lengthM);
  const ticks = users.filter((_, row) => row % every === 0);
  const room = Math.min(width / 4, Math.max(...ticks.map((n) => textWidth(names[n]))));
  const tickFormat = (n: number): string => shorten(names[n], room);
  return {
    height: 54 + (users.length > MOST_ROOMY ? THIN_ROW_PX : ROW_PX) * Math.max(ticks.length, 3),
    marginTop: 10,
    marginLeft: room + 14,
    y: { type: 'band', domain: users, ticks, tickFormat, tickSize: 0, label: null, round: false, padding: 0.3 },
  };
}

function dotRadius({ names }: ShownScenario): number {
  return names.length > MOST_NAMED ? 2 : names.length > MOST_ROOMY ? 4 : 5;
}

export function layoutChart(scenario: ShownScenario, { lines, profile }: Binder): Chart {
  const stretches = lines.map(({ offsetM, lengthM }, user) => ({ user, from: offsetM, to: offsetM + lengthM }));
  const r = dotRadius(scenario);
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

export function ratesChart(scenario: ShownScenario, answer: Answer, baseline: Answer): Chart {
  const { names, noun, batch, rateOf, rateUnit } = scenario;
  const users = [...names.keys()];
  const targeted = users.filter((n) => batch.minBits[n] > 0);
  const of = (bits: Float64Array): { x: (n: number) => number; y: (n: number) => number } => ({
    x: (n) => rateOf(bits[n]),
    y: (n) => n,
  });
  const r = dotRadius(scenario);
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
