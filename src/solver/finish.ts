import type { Host } from '../backends/host.js';
import { objectives } from '../problem/score.js';
import type { Settings } from '../problem/settings.js';
import type { Batch, Solution } from '../problem/types.js';

/** What an algorithm found for a chunk. The powers are feasible watts. */
export type Answer = Pick<Solution, 'power' | 'status' | 'rounds'>;

/** Scores an answer in float64. Where `start` is given and does better, it takes the answer's place. */
export function finish(host: Host, batch: Batch, _settings: Settings, answer: Answer, start?: Float64Array): Solution {
  const { scenarios, tones, users } = batch;
  const { power } = answer;
  const [bits, startBits] = host.bits(batch, power, start ?? power);
  const objective = objectives(batch, bits);
  const startObjective = objectives(batch, startBits);
  for (let b = 0; start && b < scenarios; b++) {
    if (objective[b] >= startObjective[b]) continue;
    power.set(start.subarray(b * tones * users, (b + 1) * tones * users), b * tones * users);
    bits.set(startBits.subarray(b * users, (b + 1) * users), b * users);
    objective[b] = startObjective[b];
  }
  const shortfall = batch.minBits.map((wanted, i) => Math.max(0, wanted - bits[i]));
  return { scenarios, tones, users, ...answer, bits, objective, shortfall };
}
