import * as Plot from '@observablehq/plot';
import { objectives } from '../../problem/score.js';
import { COLORS, inWords, legendOf } from '../algorithms.js';
import type { Chart } from '../chart.js';
import { type Answer, isWeighted, type Scenario } from './scenario.js';

/** The objective after some rounds. */
export interface Step {
  rounds: number;
  objective: number;
}

export function convergenceChart(scenario: Scenario, steps: Step[], { algorithm }: Answer, flat: Answer): Chart {
  const { batch, rateOf, rateUnit } = scenario;
  const climb = { x: 'rounds', y: ({ objective }: Step) => rateOf(objective) };
  const lastRound = Math.max(1, steps.at(-1)?.rounds ?? 0);
  return {
    name: 'convergence',
    title: `Convergence of ${inWords(algorithm)}`,
    legend: legendOf([algorithm, 'flat']),
    plot: (width) => ({
      marginLeft: 64,
      x: {
        label: algorithm === 'fipdb' ? 'Rounds' : 'Iterations',
        domain: [0, lastRound],
        ticks: Math.min(lastRound, width / 100),
      },
      y: { label: `${isWeighted(scenario) ? 'Weighted' : 'Total'} rate (${rateUnit})`, grid: true, nice: true },
      marks: [
        Plot.ruleY([rateOf(objectives(batch, flat.bits)[0])], { stroke: COLORS.flat, strokeWidth: 2 }),
        Plot.line(steps, { ...climb, curve: 'step-after', stroke: COLORS[algorithm], strokeWidth: 2.5 }),
        Plot.dot(steps.slice(-1), { ...climb, r: 4, fill: COLORS[algorithm] }),
      ],
    }),
  };
}
