import { stackProblems } from '../dsl/channels/stack.js';
import type { Problem } from '../model/types.js';
import type { Scenario } from './study.js';

/** Collecting the garbage of fresh arrays would cost more than filling them. */
let room = new Float32Array(0);

/**
 * The first of some scenarios of one shape as a batch of about `mostGains` numbers, and the problem of each.
 * Their gains last until the next call.
 */
export function drawBatch(scenarios: Scenario[], mostGains: number): { batch: Problem; problems: Problem[] } {
  const problems: Problem[] = [];
  let [used, count] = [0, 1];
  const allocate = (gains: number): Float32Array => {
    count = Math.min(scenarios.length, Math.ceil(mostGains / gains));
    if (room.length < count * gains) room = new Float32Array(count * gains);
    return room.subarray(used, (used += gains));
  };
  while (problems.length < count) problems.push(scenarios[problems.length].problem(allocate));
  return { batch: stackProblems(problems, room.subarray(0, used)), problems };
}
