import * as Plot from '@observablehq/plot';
import { COLORS, inWords, legendOf } from '../algorithms.js';
import { type Chart, textWidth } from '../chart.js';
import { formatNumber } from '../numbers.js';
import { aimOf, type Answer, type ShownScenario } from './scenario.js';

/** The axis spans at least this share of the value, so that rounding does not look like progress. */
const LEAST_RANGE = 0.02;

const QUANTITIES: Record<string, string | undefined> = { mW: 'Power', dB: 'Margin', 'bits/W': 'Efficiency' };

/** The goal's value after some rounds, as its `Aim` shows it. */
export interface Step {
  rounds: number;
  value: number;
}

export function convergenceChart(scenario: ShownScenario, steps: Step[], answer: Answer, baseline: Answer): Chart {
  const { algorithm } = answer;
  const aim = aimOf(scenario, answer.settings);
  const climb = { x: 'rounds', y: 'value' };
  const lastRound = Math.max(1, steps.at(-1)?.rounds ?? 0);
  const baselineValue = aim.of(baseline);
  const values = [baselineValue, ...steps.map(({ value }) => value)];
  const top = values.reduce((a, b) => Math.max(a, b)) || 1;
  const bottom = values.reduce((a, b) => Math.min(a, b), top - LEAST_RANGE * Math.abs(top));
  return {
    name: 'convergence',
    title: `Convergence of ${inWords(algorithm)}: ${aim.name}`,
    legend: legendOf([algorithm, baseline.algorithm]),
    plot: (width) => ({
      marginLeft: 36 + Math.max(28, textWidth(formatNumber(top))),
      x: {
        label: algorithm === 'fipdb' ? 'Rounds' : 'Iterations',
        domain: [0, lastRound],
        ticks: Math.min(lastRound, width / 100),
      },
      y: {
        label: `${QUANTITIES[aim.unit] ?? 'Rate'} (${aim.unit})`,
        domain: [bottom, top],
        grid: true,
        nice: true,
        ticks: 6,
      },
      marks: [
        Plot.ruleY([baselineValue], { stroke: COLORS[baseline.algorithm], strokeWidth: 2 }),
        Plot.line(steps, { ...climb, curve: 'step-after', stroke: COLORS[algorithm], strokeWidth: 2.5 }),
        Plot.dot(steps.slice(-1), { ...climb, r: 4, fill: COLORS[algorithm] }),
      ],
    }),
  };
}
