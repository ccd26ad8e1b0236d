// The headlines that depend on a study's goal, which its sweep may vary.
import { goalOf } from '../../model/goals/index.js';
import { type Goal, GOALS } from '../../model/settings.js';
import type { Manifest } from '../folder.js';
import { inWords } from '../../report/algorithms.js';
import type { Headline } from '../../report/content.js';
import { formatNumber, formatShare } from '../../report/numbers.js';
import type { Summary } from './summary.js';

/** The goals that a study pursues, each with its points of the sweep. */
function pointsByGoal({ sweep, points, settings }: Manifest): [Goal, number[]][] {
  const axis = sweep.findIndex(({ key }) => key === 'goal');
  const goalAt = (point: number): string => (axis < 0 ? settings.goal : points[point][axis].toLowerCase());
  const all = GOALS.map((goal): [Goal, number[]] => [goal, [...points.keys()].filter((at) => goalAt(at) === goal)]);
  return all.filter(([, own]) => own.length > 0);
}

function sumOver(points: number[], of: (point: number) => number): number {
  return points.reduce((sum, point) => sum + of(point), 0);
}

/** The mean value of each goal but the weighted sum, whose gain has headlines of its own. */
export function goalHeadlines({ algorithms, goals }: Summary, manifest: Manifest): Headline[] {
  const pursued = pointsByGoal(manifest);
  return pursued
    .filter(([goal]) => !goalOf(goal).isObjective)
    .map(([goal, points]) => {
      const { name, unit } = goalOf(goal);
      const shown = (i: number): string => {
        const sum = sumOver(points, (at) => goals[at][unit === 'bits' ? 'mbps' : 'value'][i]);
        const mean = sum / sumOver(points, (at) => goals[at].scenarios);
        return `${formatNumber(unit === 'W' ? 1000 * mean : mean)} ${unit === 'bits' ? 'Mbit/s' : unit === 'W' ? 'mW' : unit}`;
      };
      return {
        figure: shown(0),
        label: `${name} of a scenario${pursued.length > 1 ? ` under ${goal}` : ''}`,
        detail: `on average${algorithms.length > 1 ? `; ${shown(1)} with ${inWords(algorithms[1])}` : ''}`,
      };
    });
}

/** The share of starved lines under the first goal, beside that under the others or with another algorithm. */
export function starvedHeadlines({ algorithms, all, points }: Summary, manifest: Manifest, noun: string): Headline[] {
  if (!all.starved.some(Boolean)) return [];
  const [[goal, first], ...others] = pointsByGoal(manifest);
  const share = (own: number[], i: number): string =>
    formatShare(sumOver(own, (at) => points[at].starved[i]) / sumOver(own, (at) => points[at].lines));
  const rivals = algorithms.slice(1, 2).map((rival) => `${share(first, 1)} with ${inWords(rival)}`);
  const beside = others.length > 0 ? others.map(([other, own]) => `${share(own, 0)} under ${other}`) : rivals;
  return [
    {
      figure: share(first, 0),
      label: `of ${noun}s are starved${others.length > 0 ? ` under ${goal}` : ''}`,
      detail: ['under 1% of the mean rate', ...beside].join('; '),
    },
  ];
}
