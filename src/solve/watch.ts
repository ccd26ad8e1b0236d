import type { Host } from '../backends/host.js';
import type { Incumbents } from './incumbents.js';
import { isAbove, type Merit } from '../model/goal-value.js';
import { scenarioOf } from '../model/batch.js';
import { objectives } from '../model/score.js';
import type { Settings } from '../model/settings.js';
import type { Batch } from '../model/types.js';
import { toWatts } from '../model/watts.js';
import type { Context } from './search/context.js';
import type { Improvement } from './options.js';

/** Reports each scenario's start, and returns a watcher that reports whatever betters the last by the goal in force. */
export function watcher(
  host: Host,
  batch: Batch,
  unit: Float64Array,
  { budgetMode }: Settings,
  start: Float64Array,
  onImprovement: (improvement: Improvement) => void,
  incumbents?: Incumbents,
): Context['watch'] {
  const { scenarios, tones, users } = batch;
  const reported = new Map<number, Merit>();
  const offer = (b: number, power: Float64Array, rounds: number): void => {
    const scenario = scenarioOf(batch, b);
    const [bits] = host.bits(scenario, power, power);
    const [objective] = objectives(scenario, bits);
    const merit = incumbents?.meritOf(b, power, bits) ?? { isMet: true, score: objective };
    if (!isAbove(merit, reported.get(b))) return;
    reported.set(b, merit);
    onImprovement({ scenario: scenario.first, rounds, power, bits, objective });
  };
  for (let b = 0; b < scenarios; b++) offer(b, start.slice(b * tones * users, (b + 1) * tones * users), 0);

  let roundsSeen = 0;
  return async (chunk, population, counted) => {
    const { level } = population;
    const highest = chunk.create(level, 1);
    chunk.keepBest(population, highest);
    const { power, rounds } = await chunk.read(highest).finally(() => highest.release());
    const onAllTones = new Float32Array(tones * users);
    for (let b = 0; b < scenarios; b++) {
      level.nearest.forEach((t, k) => {
        const first = (b * level.tones.length + t) * users;
        onAllTones.set(power.subarray(first, first + users), k * users);
      });
      const own = unit.subarray(b * users, (b + 1) * users);
      offer(b, toWatts(scenarioOf(batch, b), budgetMode, own, onAllTones), (counted ?? rounds)[b]);
    }
    const before = roundsSeen;
    roundsSeen = rounds.reduce((sum, ofScenario) => sum + ofScenario, 0);
    return roundsSeen !== before;
  };
}
