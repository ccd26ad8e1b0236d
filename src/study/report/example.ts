import type { Algorithm } from '../../model/settings.js';
import type { Solver } from '../../solve/options.js';
import type { StudyFolder } from '../folder.js';
import type { Section } from '../../report/content.js';
import { answerOf, baselineAnswer, pickScenario } from '../../report/solve/scenario.js';
import { bitLoadingChart, spectraChart } from '../../report/solve/tone-charts.js';
import { layoutChart, ratesChart } from '../../report/solve/user-charts.js';

/** One scenario in detail. A study need not keep its spectra, so the scenario is solved again. */
export async function exampleSection(
  { draw, manifest: { sweep, points } }: StudyFolder,
  index: number,
  algorithm: Algorithm,
  solver: Solver,
): Promise<Section> {
  const { problem, settings, binder } = draw(index, algorithm);
  const scenario = { ...pickScenario(problem, 0, binder), noun: binder ? 'line' : 'link' };
  const answer = answerOf(await solver.solve(problem, settings));
  const baseline = baselineAnswer(scenario, settings);
  const swept = sweep.map(({ key }, at) => `${key} is ${points[index % points.length][at]}`);
  return {
    title: `An example: scenario ${index}`,
    text: swept.length > 0 ? `Here ${swept.join(' and ')}.` : undefined,
    charts: [
      ...(binder ? [layoutChart(scenario, binder), ratesChart(scenario, answer, baseline)] : []),
      spectraChart(scenario, [answer, baseline]),
      bitLoadingChart(scenario, [answer, baseline]),
    ],
  };
}
