// Goals, minimum rates and limits. The solver loads this only for a chunk that has one, or whole bits.
import type { Reading } from '../../backends/backend.js';
import { goalOf } from '../../model/goals/index.js';
import { type Goal, GOALS } from '../../model/settings.js';
import type { Incumbents } from '../incumbents.js';
import type { Context } from '../search/context.js';
import { isSmall } from './efforts.js';
import { Iterates, where } from './iterates.js';
import { Planner } from './planner.js';

export { Incumbents } from '../incumbents.js';

/** Another goal may meet minimum rates that a margin misses by this share of the bits. */
const NEAR_MISS = 0.003;

/**
 * Solves some scenarios for every other goal too. Each goal then goes on from the best first answer by its own measure.
 * The steps are the same whichever goal was asked for, so all choose among the same answers: none misses minimum rates
 * that another meets, or loses to another by its own measure.
 */
async function poolGoals(iterates: Iterates, own: Planner, doubtful: Uint8Array): Promise<void> {
  const { batch, settings, deadline } = iterates.context;
  const pool = [];
  // A margin is the surest test of minimum rates, and spares a large scenario the rest unless it misses narrowly. A small
  // one has it last, since moving the gap there and back changes the last digits of the gains.
  const rankOf = (goal: Goal): number => (goalOf(goal).widensGap ? (isSmall(batch) ? 1 : -1) : 0);
  let open = doubtful;
  for (const goal of GOALS.toSorted((a, b) => rankOf(a) - rankOf(b))) {
    const isOwn = goal === settings.goal;
    if (!isOwn && (!open.includes(1) || deadline.reason())) continue;
    const planner = isOwn ? own : new Planner(iterates, own.incumbents.forGoal(goal));
    const among = isOwn ? doubtful : where(open, (b) => planner.appliesTo(b));
    if (!among.includes(1)) continue;
    if (!isOwn) await planner.solve(among);
    pool.push({ planner, among, power: planner.incumbents.power.slice() });
    if (rankOf(goal) < 0) open = where(open, (b) => !own.incumbents.isShort(b) || planner.misses(b, NEAR_MISS));
  }
  for (const { planner, among } of pool) await planner.takeOver(pool, among);
  for (const { planner, among } of pool)
    if (planner !== own) own.incumbents.offerAnswers(planner.incumbents.power, among);
}

/** Pursues each scenario's goal, and leaves the answers in `incumbents`. The plain search begins from `given` watts. */
export async function pursueGoals(
  context: Context,
  incumbents: Incumbents,
  given?: Float64Array,
): Promise<Omit<Reading, 'power'>> {
  const iterates = new Iterates(context);
  const own = new Planner(iterates, incumbents);
  const looped = await own.solve(new Uint8Array(context.batch.scenarios).fill(1), given);
  const doubtful = where(looped, (b) => own.isInDoubt(b));
  await poolGoals(iterates, own, doubtful);
  const converged = Uint8Array.from(own.state.progress, ({ isConverged }) => Number(isConverged));
  return { converged, rounds: iterates.rounds };
}
