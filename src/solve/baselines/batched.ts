// IWF, DSB, SCALE and WMMSE, as loops over a backend's operations.
import type { Population, Reading, Response } from '../../backends/backend.js';
import { flatPower } from '../../model/feasible.js';
import type { Algorithm } from '../../model/settings.js';
import { fromWatts } from '../../model/watts.js';
import { type Context, evenTermsOf } from '../search/context.js';

const IWF = { maxRounds: 100, tolerance: 1e-3 };

/** These have converged when `patience` iterations together gain less than the tolerance. */
const PRICED = { maxRounds: 1000, tolerance: 1e-6, patience: 10 };

const RESPONSE_OF: Partial<Record<Algorithm, Response>> = { dsb: 'water-fill', scale: 'scale', wmmse: 'wmmse' };

/** Iterative water-filling. It pursues no objective, so its answer is its last point. */
export async function waterFillIteratively(context: Context, one: Population, start?: Float32Array): Promise<void> {
  const { batch, chunk, settings, deadline } = context;
  if (start) chunk.write(one, start);
  else chunk.start(one, new Float32Array(batch.tones * batch.users).fill(1));
  chunk.fit(one);
  for (let round = 0; round < (settings.maxRounds ?? IWF.maxRounds); round++) {
    await deadline.breathe();
    if (deadline.reason() || !(await chunk.fillInTurn(one, settings.tolerance ?? IWF.tolerance))) return;
  }
}

/** All users answer the same prices at once. That need not ascend, so `best` keeps the highest point. */
async function answerPrices(
  context: Context,
  best: Population,
  response: Response,
  start: Float32Array,
): Promise<Omit<Reading, 'power'>> {
  const { batch, chunk, settings, deadline } = context;
  const tolerance = settings.tolerance ?? PRICED.tolerance;
  const [open, rounds] = [new Uint8Array(batch.scenarios).fill(1), new Uint32Array(batch.scenarios)];
  const one = chunk.create(best.level, 1);
  chunk.write(best, start);
  chunk.fit(best);
  chunk.copy(best, one, 0);
  const history = [await chunk.objectives(best)];
  for (let round = 1; round <= (settings.maxRounds ?? PRICED.maxRounds) && open.includes(1); round++) {
    await deadline.breathe();
    if (deadline.reason()) break;
    chunk.respond(one, response);
    chunk.keepBest(one, best);
    const reached = await chunk.objectives(best);
    const earlier = history.push(reached) > PRICED.patience ? history.shift() : undefined;
    for (let b = 0; b < open.length; b++) {
      rounds[b] += open[b];
      if (earlier && earlier[b] >= (1 - tolerance) * reached[b]) open[b] = 0;
    }
    chunk.select(open);
  }
  one.release();
  return { rounds, converged: open.map((isOpen) => 1 - isOpen) };
}

/** Runs the context's algorithm on every scenario, from `given` watts or flat spectra. Groups split their budgets evenly. */
export async function runBatched(context: Context, given?: Float64Array, room?: Float32Array): Promise<Reading> {
  const { batch, scales, chunk, plan, settings } = context;
  const inUnits = (watts: Float64Array): Float32Array => fromWatts(batch, scales.unit, watts);
  const response = RESPONSE_OF[settings.algorithm];
  chunk.setTerms(evenTermsOf(context));
  chunk.select(new Uint8Array(batch.scenarios).fill(1));
  const best = chunk.create(plan.allTones, 1);
  const ending = response
    ? await answerPrices(context, best, response, inUnits(given ?? flatPower(batch, settings.budgetMode)))
    : await waterFillIteratively(context, best, given && inUnits(given));
  return { ...(await chunk.read(best, room).finally(() => best.release())), ...ending };
}
