import type { Host } from '../backends/host.js';
import type { Planner } from '../planning/index.js';
import { goalValues } from '../problem/goal-value.js';
import { objectives } from '../problem/score.js';
import type { Settings } from '../problem/settings.js';
import type { Batch, Solution } from '../problem/types.js';

/** What an algorithm found for a chunk. The powers are feasible watts. */
export type Answer = Pick<Solution, 'power' | 'status' | 'rounds'>;

/** Scenario b's part of an array. */
function partOf(values: Float64Array, { scenarios }: Batch, b: number): Float64Array {
  const size = values.length / scenarios;
  return values.subarray(b * size, (b + 1) * size);
}

/**
 * Scores an answer in float64, after the planner's last steps. Where `start` is given and does better by the goal in
 * force, it takes the answer's place.
 */
export function finish(
  host: Host,
  batch: Batch,
  settings: Settings,
  planner: Planner | undefined,
  answer: Answer,
  start?: Float64Array,
): Solution {
  const { scenarios, tones, users } = batch;
  const { power, status } = answer;
  for (let b = 0; planner && b < scenarios; b++) planner.conform(b, partOf(power, batch, b));
  const [bits, startBits] = planner?.wholeBits(power, start) ?? host.bits(batch, power, start ?? power);
  const [found, given] = [objectives(batch, bits), objectives(batch, startBits)];
  for (let b = 0; start && b < scenarios; b++) {
    const isStartBetter =
      planner?.prefers(b, partOf(startBits, batch, b), partOf(bits, batch, b)) ?? !(found[b] >= given[b]);
    if (!isStartBetter) continue;
    const own = partOf(power, batch, b);
    own.set(partOf(start, batch, b));
    planner?.conform(b, own);
    bits.set(planner?.bitsOf(b, own) ?? partOf(startBits, batch, b), b * users);
  }
  const shortfall = planner?.shortfall(bits) ?? new Float64Array(bits.length);
  for (let b = 0; planner && b < scenarios; b++) {
    const ranItsCourse = status[b] === 'converged' || (status[b] === 'round-limit' && settings.maxRounds === null);
    if (ranItsCourse && partOf(shortfall, batch, b).some(Boolean)) status[b] = 'targets-missed';
  }
  const goalValue = goalValues(batch, settings, bits, power);
  return { scenarios, tones, users, ...answer, bits, objective: objectives(batch, bits), goalValue, shortfall };
}
