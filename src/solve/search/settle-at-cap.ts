// Mends what rounds get wrong at the cap on bits.
import type { Population } from '../../backends/backend.js';
import type { Ascents } from './ascents.js';
import type { Context } from './context.js';
import { startFlat } from './starts.js';

/** A victim may have to come up to the cap before its disturber leaps. */
const KINK_LEAPS = 2;
/** Powers above the cap come down in a few rounds, or in many where users hear little but each other. The objective may dip then. */
const TRIMMINGS = [
  { rounds: 4, tolerance: 1e-5, isFalling: true },
  { rounds: 40, tolerance: 1e-5, untested: 24 },
];
/** From each start. DSB has about settled by then. */
const WATER_FILLINGS = 10;

/** Rounds swing to either side of the power at which a disturber lets a victim at its mask just reach the cap. */
export function leapToKinks({ batch, chunk }: Context, population: Population): void {
  if (batch.maxBitsPerTone === Infinity) return;
  chunk.fit(population, true);
  chunk.leap(population, 'kink', KINK_LEAPS);
}

/** Under exact budgets, water-filling puts all the power that the cap has no use for where it does least harm. */
async function spendExcess({ batch, chunk, deadline }: Context, best: Population, trial: Population): Promise<void> {
  for (const isFlat of [false, true]) {
    if (isFlat) startFlat(chunk, trial, batch.users);
    for (let i = 0; i < WATER_FILLINGS && !deadline.reason(); i++) {
      chunk.respond(trial, 'water-fill', 1, true);
      chunk.keepBest(trial, best);
      await deadline.breathe();
    }
  }
}

/** Improves `best`, which stays converged if it was. `trial` is room to work in. */
export async function settleAtCap(context: Context, best: Population, trial: Population): Promise<void> {
  context.chunk.copy(best, trial, 0);
  if (context.settings.budgetMode === 'exact') return spendExcess(context, best, trial);
  leapToKinks(context, trial);
  context.chunk.keepBest(trial, best);
}

/**
 * The host takes off an answer's power above the cap, which raises other users' rates. This does the same for the answer of
 * a lower effort, so that it is not undervalued.
 */
export async function trim({ chunk }: Context, ascents: Ascents, best: Population): Promise<void> {
  const own = chunk.create(best.level, 1);
  chunk.copy(best, own, 0);
  chunk.amplify(own);
  for (const trimming of TRIMMINGS) {
    await ascents.run(own, trimming);
    chunk.keepBest(own, best);
  }
  own.release();
}
