import { bestBaseline } from '../../solve/baselines/best.js';
import type { Algorithm } from '../../model/settings.js';
import type { Solver } from '../../solve/options.js';
import type { StudyFolder } from '../folder.js';
import { settingsFor } from '../study.js';
import type { Section } from '../../report/content.js';
import { answerOf, pickScenario } from '../../report/solve/scenario.js';
import { bitLoadingChart, spectraChart } from '../../report/solve/tone-charts.js';
import { layoutChart, ratesChart } from '../../report/solve/user-charts.js';
import { sweptInWords } from './words.js';

/** One scenario in detail. A study need not keep its spectra, so its subject and best baseline solve it again. */
export async function exampleSection(
  { draw, study, manifest: { sweep, points } }: StudyFolder,
  index: number,
  [algorithm, rival]: Algorithm[],
  solver: Solver,
): Promise<Section> {
  const { problem, settings, binder } = draw(index, algorithm);
  const scenario = { ...pickScenario(problem, 0, binder), noun: binder ? 'line' : 'link' };
  const answer = answerOf(await solver.solve(problem, settings));
  const baseline = answerOf(
    await (rival
      ? solver.solve(problem, settingsFor(study.points[index % points.length], rival))
      : bestBaseline(solver, problem, settings)),
  );
  const swept = sweep.map(({ key }, at) => `the ${sweptInWords(key)} is ${points[index % points.length][at]}`);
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
