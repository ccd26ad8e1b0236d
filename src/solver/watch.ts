import type { Planner } from '../planning/index.js';
import { scenarioOf } from '../problem/batch.js';
import { objectives, userBits } from '../problem/score.js';
import type { Batch } from '../problem/types.js';
import { toWatts } from '../problem/watts.js';
import type { Improvement } from './options.js';
import type { Ground } from './search/climber.js';
import { levelOf } from './search/levels.js';
import { pointsOf, refine, type Summit, take } from './search/points.js';

/** Reports each scenario's start, and returns a watcher that reports whatever betters the last by the goal in force. */
export function watcher(
  { problem, settings, rounds }: Pick<Ground, 'problem' | 'settings' | 'rounds'>,
  batch: Batch,
  start: Float64Array,
  onImprovement: (improvement: Improvement) => void,
  planner?: Planner,
): (summit: Summit) => void {
  const { scenarios, tones, users } = batch;
  const allTones = levelOf(tones, tones);
  const reported = new Map<number, Pick<Improvement, 'bits' | 'objective'>>();
  const offer = (b: number, power: Float64Array): void => {
    const scenario = scenarioOf(batch, b);
    const bits = userBits(scenario, power);
    const [objective] = objectives(scenario, bits);
    const last = reported.get(b);
    if (last && !(planner?.prefers(b, bits, last.bits) ?? objective > last.objective)) return;
    reported.set(b, { bits: bits.slice(), objective });
    onImprovement({ scenario: scenario.first, rounds: rounds[b], power, bits, objective });
  };
  for (let b = 0; b < scenarios; b++) offer(b, start.slice(b * tones * users, (b + 1) * tones * users));

  return (summit) => {
    const leaders = new Map<number, number>();
    summit.scenario.forEach((b, lane) => {
      if (summit.objective[lane] >= summit.objective[leaders.get(b) ?? lane]) leaders.set(b, lane);
    });
    for (const [b, lane] of leaders) {
      const { power } = refine(take(pointsOf(summit), [lane]), allTones);
      const unit = problem.unit.subarray(b * users, (b + 1) * users);
      offer(b, toWatts(scenarioOf(batch, b), settings.budgetMode, unit, power));
    }
  };
}
