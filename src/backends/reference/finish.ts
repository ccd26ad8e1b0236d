import { scenarioOf } from '../../model/batch.js';
import { objectives, userBits } from '../../model/score.js';
import type { Batch } from '../../model/types.js';
import type { Score } from '../host.js';
import { trimToCap } from './loading/trim.js';

function scoreOf(batch: Batch, power: Float64Array): Score {
  const bits = userBits(batch, power);
  return { bits, objective: objectives(batch, bits) };
}

export function finish(batch: Batch, power: Float64Array, start: Float64Array, isTrimmed: boolean): Score {
  const size = batch.tones * batch.users;
  if (isTrimmed) trimToCap(batch, power);
  const [found, given] = [scoreOf(batch, power), scoreOf(batch, start)];
  if (found.objective.every((value, b) => value >= given.objective[b])) return found;
  found.objective.forEach((value, b) => {
    if (value >= given.objective[b]) return;
    power.set(start.subarray(b * size, (b + 1) * size), b * size);
    if (isTrimmed) trimToCap(scenarioOf(batch, b), power.subarray(b * size, (b + 1) * size));
  });
  return scoreOf(batch, power);
}
