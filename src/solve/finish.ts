import type { Host } from '../backends/host.js';
import type { Incumbents } from './goals/index.js';
import { scenarioOf } from '../model/batch.js';
import { shortfallOf } from '../model/goal-value.js';
import { objectives } from '../model/score.js';
import { type Settings, trimsToCap } from '../model/settings.js';
import type { Batch, Solution } from '../model/types.js';

/** What an algorithm found for a chunk. The powers are feasible watts. */
export type Answer = Pick<Solution, 'power' | 'status' | 'rounds'>;

/** Scores an answer to the plain weighted sum in float64. Where `start` is given and does better, it takes its place. */
export function finishPlain(
  host: Host,
  batch: Batch,
  settings: Settings,
  answer: Answer,
  start?: Float64Array,
): Solution {
  const { scenarios, tones, users } = batch;
  const { power } = answer;
  const isTrimmed = trimsToCap(batch, settings);
  if (isTrimmed) host.trimToCap(batch, power);
  const [bits, startBits] = host.bits(batch, power, start ?? power);
  const [objective, given] = [objectives(batch, bits), objectives(batch, startBits)];
  for (let b = 0; start && b < scenarios; b++) {
    if (objective[b] >= given[b]) continue;
    const [scenario, own] = [scenarioOf(batch, b), power.subarray(b * tones * users, (b + 1) * tones * users)];
    own.set(start.subarray(b * tones * users, (b + 1) * tones * users));
    if (isTrimmed) host.trimToCap(scenario, own);
    const ownBits = isTrimmed ? host.bits(scenario, own, own)[0] : startBits.subarray(b * users, (b + 1) * users);
    bits.set(ownBits, b * users);
    [objective[b]] = objectives(scenario, ownBits);
  }
  const [shortfall, heldBack] = [new Float64Array(bits.length), new Float64Array(bits.length)];
  return { scenarios, tones, users, ...answer, bits, objective, goalValue: objective.slice(), shortfall, heldBack };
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
