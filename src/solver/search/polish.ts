import type { Climber, Leg } from './climber.js';
import type { Ending } from './plan.js';
import { everyLane, keepHigher, type Points, type Summit, take } from './points.js';
import { rebalance } from './rebalance.js';

/** Clear of the phases that exploring uses most. */
const FIRST_PHASE = 8;

/** Rebalances and climbs, in place, for as long as that gains more than the tolerance. */
async function settle(climber: Climber, best: Summit, leg: Leg, rebalances: number): Promise<void> {
  const { problem } = climber.ground;
  // A tie goes to the rebalanced point, which leaves no stray power on tones that carry nothing.
  const favour = leg.tolerance / 4;
  let rising = everyLane(best);
  for (let pass = 1; pass <= rebalances && rising.length > 0 && !climber.isSpent; pass++) {
    const before = take(best, rising);
    const after = await climber.climb(rebalance(problem, before), { ...leg, phase: FIRST_PHASE + pass });
    keepHigher(best, after, rising, favour);
    rising = rising.filter((_, i) => after.objective[i] - before.objective[i] > leg.tolerance * after.objective[i]);
  }
  // Under a cap on bits the first rounds of every leg stir the powers up again, so it ends with no round at all.
  if (problem.maxSinr < Infinity && !climber.isSpent) {
    const tidy = await climber.climb(rebalance(problem, best), { ...leg, rounds: 0 });
    keepHigher(best, { ...tidy, converged: best.converged }, everyLane(best), favour);
  }
}

/** Climbs until each lane has converged. */
export async function polish(climber: Climber, points: Points, ending: Ending, isRamped = false): Promise<Summit> {
  const { rounds, tolerance, rebalances, quickRounds } = ending;
  const leg: Leg = { rounds, tolerance, detail: 'prices', phase: FIRST_PHASE, isFinal: true };
  const first: Leg = { ...leg, isRamped, detail: quickRounds ? 'power' : 'prices' };
  const best = await climber.climb(points, first);
  if (!quickRounds) {
    await settle(climber, best, leg, rebalances);
    return best;
  }
  const slow = everyLane(best).filter((lane) => best.rounds[lane] > quickRounds + climber.untestedRounds(first));
  if (slow.length === 0 || climber.isSpent) return best;
  const priced = await climber.climb(take(best, slow), { ...leg, rounds: 0 });
  await settle(climber, priced, leg, rebalances);
  const size = best.power.length / best.scenario.length;
  slow.forEach((lane, i) => {
    best.power.set(priced.power.subarray(i * size, (i + 1) * size), lane * size);
    best.converged[lane] |= priced.converged[i];
  });
  return best;
}
