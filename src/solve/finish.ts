import type { Score } from '../backends/host.js';
import type { Incumbents } from './incumbents.js';
import { shortfallOf } from '../model/goal-value.js';
import { objectives } from '../model/score.js';
import type { Settings } from '../model/settings.js';
import type { Batch, Solution } from '../model/types.js';

/** What an algorithm found for a chunk. The powers are feasible watts. */
export type Answer = Pick<Solution, 'power' | 'status' | 'rounds'>;

/** The solution of a scored answer. A scenario that was cut short says so, whatever minimum rates it missed. */
export function plainSolution(batch: Batch, settings: Settings, answer: Answer, { bits, objective }: Score): Solution {
  const { scenarios, tones, users } = batch;
  const { power, rounds } = answer;
  const [shortfall, isShort] = [new Float64Array(bits.length), new Uint8Array(scenarios)];
  for (let i = 0; i < bits.length; i++) {
    shortfall[i] = shortfallOf(batch.minBits[i], bits[i]);
    if (shortfall[i] > 0) isShort[Math.floor(i / users)] = 1;
  }
  const status = answer.status.map((own, b) => {
    const ranItsCourse = own === 'converged' || (own === 'round-limit' && settings.maxRounds === null);
    return ranItsCourse && isShort[b] ? 'targets-missed' : own;
  });
  const [goalValue, heldBack] = [objective.slice(), new Float64Array(bits.length)];
  return { scenarios, tones, users, power, status, rounds, bits, objective, goalValue, shortfall, heldBack };
}

/** The solution of the best answers that were offered. */
export function finishGoals(incumbents: Incumbents, settings: Settings, ending: Omit<Answer, 'power'>): Solution {
  incumbents.offerStart();
  const { batch, power, bits } = incumbents;
  const solution = plainSolution(batch, settings, { ...ending, power }, { bits, objective: objectives(batch, bits) });
  return { ...solution, goalValue: incumbents.goalValues(), heldBack: incumbents.heldBack() };
}
