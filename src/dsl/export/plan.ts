// Finds masks that keep their promises. The solver and the search for masks work on one problem, which stands for all
// draws of the crosstalk. Their answers are judged over the draws, and the problem is corrected by what they miss.
import { readBatch } from '../../model/batch.js';
import { InputError } from '../../model/errors.js';
import { goalOf } from '../../model/goals/index.js';
import { sumOverTones } from '../../model/score.js';
import type { Result, Settings } from '../../model/settings.js';
import { shapeProblem } from '../../model/shape.js';
import type { Problem } from '../../model/types.js';
import { dbmToWatts } from '../../model/units.js';
import type { Solver } from '../../solve/options.js';
import { keptAsToday } from '../channels/as-today.js';
import type { Binder } from '../channels/binder.js';
import type { PortProfile } from '../channels/ports/codes.js';
import { MaskSearch } from './fit-masks.js';
import { maskGroups, maskProfile } from './profiles.js';
import type { Held, Promises } from './promises.js';

const MOST_CORRECTIONS = 6;
/** The solver's answer is near enough within this share of each promise, since the masks are corrected again. */
const NEAR = 0.003;
/** A floor that masks missed is raised by this share more than they missed it by. */
const SPARE = 5e-4;

/** One direction of a binder, with what it takes to plan its masks. */
export interface Planning {
  binder: Binder;
  problem: Problem;
  settings: Settings;
  promises: Promises;
  solver: Solver;
  signal?: AbortSignal;
  /** What modems send under some masks, as reading the export back gives it. Watts, [K,N]. */
  sentUnder(masks: PortProfile[]): Promise<Float64Array>;
}

export interface Plan {
  masks: PortProfile[];
  /** Watts, [K,N]: what the solver found, and what modems send under the masks. */
  optimised: Float64Array;
  sent: Float64Array;
  /** If there are promises. */
  held?: Held;
}

/** Solves until the promises hold. A line that has missed its own hears the crosstalk of its percentile from then on. */
async function optimise(planning: Planning, given: Problem): Promise<{ posed: Problem; result: Result }> {
  const { promises, settings, solver, signal } = planning;
  const { minBits } = promises.batch;
  const guarded = new Set(promises.options.ignoresOwnDraw ? minBits.keys() : []);
  let [posed, floors] = [given, minBits];
  let result = await solver.solve(posed, { ...settings, signal });
  for (let round = 0; round < MOST_CORRECTIONS && promises.lines.length > 0 && !signal?.aborted; round++) {
    const held = promises.judge(result.power);
    const met = promises.lines.filter((n) => result.shortfall[n] === 0);
    const short = met.filter((n) => held.least[n] < (1 - NEAR) * minBits[n]);
    const isOverServed = (n: number): boolean =>
      guarded.has(n) && result.bits[n] < (1 + NEAR) * floors[n] && held.least[n] > (1 + NEAR) * minBits[n];
    if (short.length === 0 && !met.some(isOverServed) && (posed !== given || guarded.size === 0)) break;
    for (const n of short) guarded.add(n);
    floors = minBits.map((bits, n) =>
      guarded.has(n) && held.least[n] > 0 ? (bits * held.bits[n]) / held.least[n] : bits,
    );
    // The floor that stands for a promise may lie above a ceiling that the promise itself is within.
    const ceilingBits = promises.batch.ceilingBits?.map((most, n) =>
      minBits[n] > most ? most : Math.max(most, floors[n]),
    );
    posed = { ...given, coupling: promises.couplingFor(guarded, held), minBits: floors, ceilingBits };
    result = await solver.solve(posed, { ...settings, signal, start: result });
  }
  return { posed, result };
}

/** A port knows nothing of a shared budget, so each line gets a part of its own, in proportion to what it would send. */
function withGroupsDivided(posed: Problem, { lines }: Binder, power: Float64Array): Problem {
  const batch = readBatch(shapeProblem(posed));
  const watts = sumOverTones(batch, power);
  const budget = lines.map(({ budgetGroup, groupBudgetDbm }, n) => {
    if (budgetGroup === undefined || batch.fixed[n]) return batch.budget[n];
    const sent = (fixed: number): number =>
      watts.reduce(
        (sum, own, m) => sum + (lines[m].budgetGroup === budgetGroup && batch.fixed[m] === fixed ? own : 0),
        0,
      );
    return Math.min(batch.budget[n], (watts[n] / sent(0) || 0) * (dbmToWatts(groupBudgetDbm!) - sent(1)));
  });
  return { ...posed, budget, budgetGroup: undefined, groupBudget: undefined };
}

/** Undefined if no line is to have a mask. A goal that counts only minimum rates leaves lines without one as they are. */
export async function planMasks(planning: Planning, per: 'line' | 'group'): Promise<Plan | undefined> {
  const { binder, problem, settings, promises, signal } = planning;
  const { minBits } = promises.batch;
  const isKept = Array.from(minBits, (bits) => bits === 0 && Boolean(goalOf(settings.goal).needsMinRates));
  const groups = maskGroups(binder, per, isKept);
  if (groups.length === 0) return undefined;
  if (problem.limit)
    throw new InputError("No port can hold the file's limit. Give budgets or a group-budget in its place.");
  const { posed, result } = await optimise(planning, keptAsToday(problem, isKept));
  const batch = readBatch(shapeProblem(withGroupsDivided(posed, binder, result.power)));
  const channel = { batch, frequencyHz: problem.frequencyHz!, toneSpacingHz: problem.toneSpacingHz! };
  const search = new MaskSearch(channel, groups, result.power, settings, signal);
  const reachable = promises.lines.filter((n) => result.shortfall[n] < NEAR * minBits[n]);

  let best: (Plan & { missed: number }) | undefined;
  let fit = await search.fit();
  for (let round = 0; ; round++) {
    const masks = fit.masks.map((mask, g) => maskProfile(binder, groups[g], mask));
    const sent = await planning.sentUnder(masks);
    const held = promises.heldUnder(sent);
    const short = reachable.filter((n) => !promises.holds(held!, n));
    if (!best || short.length < best.missed)
      best = { masks, optimised: result.power, sent, held, missed: short.length };
    if (short.length === 0 || round === MOST_CORRECTIONS || signal?.aborted) break;
    if (round > 0 && fit.shortfall > 0) break;
    fit = await search.raise(
      fit,
      short.map((n) => [n, (1 + SPARE) * fit.bits[n] * (minBits[n] / held!.least[n] || 1)]),
    );
  }
  return best;
}
