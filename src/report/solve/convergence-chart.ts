import * as Plot from '@observablehq/plot';
import { COLORS, inWords, legendOf } from '../algorithms.js';
import { type Chart, textWidth } from '../chart.js';
import { formatNumber } from '../numbers.js';
import { aimOf, type Answer, type Scenario } from './scenario.js';

/** The axis spans at least this share of the rate, so that rounding does not look like progress. */
const LEAST_RANGE = 0.02;

/** Each user's bits per symbol after some rounds. */
export interface Step {
  rounds: number;
  bits: Float64Array;
}

export function convergenceChart(scenario: Scenario, steps: Step[], answer: Answer, flat: Answer): Chart {
  const { rateOf, rateUnit } = scenario;
  const { algorithm } = answer;
  const aim = aimOf(scenario, answer);
  const climb = { x: 'rounds', y: ({ bits }: Step) => rateOf(aim.of(bits)) };
  const lastRound = Math.max(1, steps.at(-1)?.rounds ?? 0);
  const flatRate = rateOf(aim.of(flat.bits));
  const rates = [flatRate, ...steps.map(climb.y)];
  const top = rates.reduce((a, b) => Math.max(a, b)) || 1;
  const bottom = rates.reduce((a, b) => Math.min(a, b), (1 - LEAST_RANGE) * top);
  return {
    name: 'convergence',
    title: `Convergence of ${inWords(algorithm)}: ${aim.name} rate`,
    legend: legendOf([algorithm, 'flat']),
    plot: (width) => ({
      marginLeft: 36 + Math.max(28, textWidth(formatNumber(top))),
      x: {
        label: algorithm === 'fipdb' ? 'Rounds' : 'Iterations',
        domain: [0, lastRound],
        ticks: Math.min(lastRound, width / 100),
      },
      y: {
        label: `Rate (${rateUnit})`,
        domain: [bottom, top],
        grid: true,
        nice: true,
        ticks: 6,
      },
      marks: [
        Plot.ruleY([flatRate], { stroke: COLORS.flat, strokeWidth: 2 }),
        Plot.line(steps, { ...climb, curve: 'step-after', stroke: COLORS[algorithm], strokeWidth: 2.5 }),
        Plot.dot(steps.slice(-1), { ...climb, r: 4, fill: COLORS[algorithm] }),
      ],
    }),
  };
}
