import { directGain } from '../../model/gains.js';
import { finish } from './finish.js';
import { trimToCap } from './loading/trim.js';
import { loadWholeBits } from './loading/whole-bits.js';
import { heap } from '../../model/arena.js';
import { readBatch } from '../../model/batch.js';
import { flatPower } from '../../model/feasible.js';
import { marginsDb } from '../../model/goal-value.js';
import { type UserScales, userScales } from '../../model/scales.js';
import { sinr, userBits, wholeBitsOf } from '../../model/score.js';
import type { Batch, BudgetMode } from '../../model/types.js';
import { toWatts } from '../../model/watts.js';
import type { Host } from '../host.js';
import { termsOf } from './terms.js';

function survey(batch: Batch, budgetMode: BudgetMode): UserScales {
  const { tones, users, noise, budget } = batch;
  const room = new Float64Array(budget.length);
  const reach = new Float64Array(budget.length);
  batch.mask.forEach((mask, i) => {
    const user = Math.floor(i / (tones * users)) * users + (i % users);
    const limit = Math.min(mask, budget[user]);
    room[user] += limit;
    if (limit > 0) reach[user] = Math.max(reach[user], directGain(batch, i) / noise[i]);
  });
  return userScales(batch, room, reach, budgetMode === 'exact');
}

/** The host's work in plain TypeScript. It leaves all checking of values to model/validate.ts. */
export const referenceHost: Host = {
  arena: heap,
  read: (problem) => readBatch(problem),
  survey: (batch, budgetMode) => ({ scales: survey(batch, budgetMode), isSuspect: true }),
  suspectsGains: () => true,
  termsOf,
  flatPower,
  toWatts,
  sinr,
  bits(batch, first, second, wholeBits) {
    const score = wholeBits ? wholeBitsOf : userBits;
    return [score(batch, first), score(batch, second)];
  },
  finish,
  marginsDb,
  trimToCap,
  loadWholeBits,
};
