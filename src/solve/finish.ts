import type { Score } from '../backends/host.js';
import type { Incumbents } from './goals/index.js';
import { shortfallOf } from '../model/goal-value.js';
import { objectives } from '../model/score.js';
import type { Settings } from '../model/settings.js';
import type { Shape, Solution } from '../model/types.js';

/** What an algorithm found for a chunk. The powers are feasible watts. */
export type Answer = Pick<Solution, 'power' | 'status' | 'rounds'>;

/** The solution of a scored answer to the plain weighted sum. */
export function plainSolution(
  { scenarios, tones, users }: Shape,
  answer: Answer,
  { bits, objective }: Score,
): Solution {
  const { power, status, rounds } = answer;
  const [shortfall, heldBack] = [new Float64Array(bits.length), new Float64Array(bits.length)];
  return {
    scenarios,
    tones,
    users,
    power,
    status,
    rounds,
    bits,
    objective,
    goalValue: objective.slice(),
    shortfall,
    heldBack,
  };
}

/** The solution of the best answers that were offered. A scenario that was cut short says so, whatever it missed. */
export function finishGoals(incumbents: Incumbents, settings: Settings, ending: Omit<Answer, 'power'>): Solution {
  incumbents.offerStart();
  const { batch, power, bits } = incumbents;
  const { scenarios, tones, users } = batch;
  const [shortfall, isShort] = [new Float64Array(bits.length), new Uint8Array(scenarios)];
  for (let i = 0; i < bits.length; i++) {
    shortfall[i] = shortfallOf(batch.minBits[i], bits[i]);
    if (shortfall[i] > 0) isShort[Math.floor(i / users)] = 1;
  }
  const status = ending.status.map((own, b) => {
    const ranItsCourse = own === 'converged' || (own === 'round-limit' && settings.maxRounds === null);
    return ranItsCourse && isShort[b] ? 'targets-missed' : own;
  });
  const [objective, goalValue] = [objectives(batch, bits), incumbents.goalValues()];
  const heldBack = incumbents.heldBack();
  return {
    scenarios,
    tones,
    users,
    power,
    bits,
    objective,
    goalValue,
    status,
    rounds: ending.rounds,
    shortfall,
    heldBack,
  };
}
