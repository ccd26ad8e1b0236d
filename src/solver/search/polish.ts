import type { Climber, Leg } from './climber.js';
import type { Plan } from './plan.js';
import { everyLane, keepHigher, type Points, type Summit, take } from './points.js';
import { rebalance } from './rebalance.js';

/** Clear of the phases that exploring uses most. */
const FIRST_PHASE = 8;

/** Climbs until each lane has converged, and neither a round nor rebalancing gains more than the tolerance. */
export async function polish(
  climber: Climber,
  points: Points,
  { finalRounds, rebalances, tolerance }: Plan,
): Promise<Summit> {
  const leg: Leg = {
    rounds: finalRounds,
    tolerance,
    detail: rebalances ? 'prices' : 'power',
    phase: FIRST_PHASE,
    isFinal: true,
  };
  const best = await climber.climb(points, leg);
  let rising = everyLane(best);
  for (let pass = 1; pass <= rebalances && rising.length > 0 && !climber.isSpent; pass++) {
    const before = take(best, rising);
    const after = await climber.climb(rebalance(climber.ground.problem, before), { ...leg, phase: FIRST_PHASE + pass });
    // A tie goes to the rebalanced point, which leaves no stray power on tones that carry nothing.
    keepHigher(best, after, rising, tolerance / 4);
    rising = rising.filter((_, i) => after.objective[i] - before.objective[i] > tolerance * after.objective[i]);
  }
  // Under a cap on bits the first rounds of every leg stir the powers up again, so it ends with no round at all.
  if (rebalances > 0 && climber.ground.problem.maxSinr < Infinity && !climber.isSpent) {
    const tidy = await climber.climb(rebalance(climber.ground.problem, best), { ...leg, rounds: 0 });
    keepHigher(best, { ...tidy, converged: best.converged }, everyLane(best), tolerance / 4);
  }
  return best;
}
